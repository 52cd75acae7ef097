package accordion.train.visits;

import accordion.model.response.LogisticNormal;
import accordion.train.visits.VisitParameters.Structure;
import java.util.function.BiFunction;
import java.util.function.ToDoubleFunction;

/** Fits a mood and leaving for good, and takes away each that the log does as well without. */
final class StructureChoice {
  // The gain in log posterior at which a hidden state is as likely to be there as not.
  private static final double EVEN_ODDS = 8;

  // A mood of a few levels takes up most of a smooth one. The rest passes for visits per positive,
  // and is allowed for as this share of what the mood took away from them.
  private static final double MOOD_LEFT_OVER = 0.15;

  // A mood of no size has no gradient, so a search starts from a mild one.
  private static final double STARTING_MOOD = 0.25;

  // In log-odds. A mood that leaves liking alone confounds nothing, and habit holds its bursts.
  private static final double LEAST_MOOD_AMPLITUDE = 0.05;
  // In standard errors. Where positives are rare, bursts of visits alone can win a mood its nats.
  private static final double SIGNIFICANT = 3;

  // Tastes that the fit has missed look like a faint mood that leaves visits alone. So such a mood
  // has to gain this many nats for each visit.
  private static final double LEAST_MOOD_SWING = 0.05;
  private static final double GAIN_WITHOUT_SWING = 1e-3;

  private final BiFunction<Optimum, Structure, Optimum> fit;
  private final ToDoubleFunction<Optimum> amplitudeError;
  private final double days;
  private final int visits;
  private double variance;

  /**
   * @param variance what the structures that were nearly as likely add to the variance of the
   *     visits per positive
   */
  record Chosen(Structure structure, Optimum optimum, double variance) {}

  private StructureChoice(
      BiFunction<Optimum, Structure, Optimum> fit,
      ToDoubleFunction<Optimum> amplitudeError,
      double days,
      int visits) {
    this.fit = fit;
    this.amplitudeError = amplitudeError;
    this.days = days;
    this.visits = visits;
  }

  /**
   * @param fit optimises a structure from a start, on this many visits of a log of this many days
   */
  static Chosen choose(
      Optimum plain,
      BiFunction<Optimum, Structure, Optimum> fit,
      ToDoubleFunction<Optimum> amplitudeError,
      double days,
      int visits) {
    return new StructureChoice(fit, amplitudeError, days, visits).from(plain);
  }

  private Chosen from(Optimum plain) {
    Optimum noMood = fit.apply(plain, new Structure(0, true));
    Optimum both = withMood(noMood, 1, STARTING_MOOD, STARTING_MOOD);
    boolean moody =
        isMood(both)
            && both.values().amplitude() > SIGNIFICANT * amplitudeError.applyAsDouble(both)
            && prefer(both, noMood, gainForMood(both));
    Optimum withChurn = moody ? withSmootherMood(both) : noMood;
    int mood = withChurn.values().mood().parts();
    variance += Math.pow(MOOD_LEFT_OVER * (noMood.boost() - withChurn.boost()), 2);
    Optimum noChurn = fit.apply(withChurn, new Structure(mood, false));
    boolean churn = prefer(withChurn, noChurn, EVEN_ODDS);
    return new Chosen(new Structure(mood, churn), churn ? withChurn : noChurn, variance);
  }

  private Optimum withMood(Optimum from, int parts, double swing, double amplitude) {
    double[] x = from.x().clone();
    x[VisitParameters.MOOD_SWING] = swing;
    x[VisitParameters.MOOD_AMPLITUDE] = amplitude;
    return fit.apply(new Optimum(from.likelihood(), x, Double.NaN), new Structure(parts, true));
  }

  /** A state that outlasts the log is a user's own liking, which their taste already holds. */
  private boolean isMood(Optimum found) {
    return found.values().amplitude() > LEAST_MOOD_AMPLITUDE
        && found.values().mood().switching() * days > 1;
  }

  private double gainForMood(Optimum found) {
    return found.values().mood().swing() > LEAST_MOOD_SWING
        ? EVEN_ODDS
        : Math.max(EVEN_ODDS, GAIN_WITHOUT_SWING * visits);
  }

  /** The likelier of a mood of one part and one of two. */
  private Optimum withSmootherMood(Optimum coarse) {
    // The same variance takes a wider range.
    Optimum smooth =
        withMood(
            coarse,
            2,
            coarse.x()[VisitParameters.MOOD_SWING] * Math.sqrt(2),
            coarse.x()[VisitParameters.MOOD_AMPLITUDE] * Math.sqrt(2));
    if (!isMood(smooth) || !prefer(smooth, coarse, 0)) {
      return coarse;
    }
    // A still finer mood might move the visits per positive as far again.
    variance += Math.pow(smooth.boost() - coarse.boost(), 2);
    return smooth;
  }

  private boolean prefer(Optimum richer, Optimum plainer, double evenOdds) {
    double chance = LogisticNormal.sigmoid(plainer.loss() - richer.loss() - evenOdds);
    variance += Math.min(chance, 1 - chance) * Math.pow(richer.boost() - plainer.boost(), 2);
    return chance > 0.5;
  }
}
