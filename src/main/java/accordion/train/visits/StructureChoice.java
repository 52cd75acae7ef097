package accordion.train.visits;

import accordion.model.posterior.Priors.Discrepancy;
import accordion.model.posterior.Priors.Visits;
import accordion.model.response.LogisticNormal;
import accordion.train.visits.VisitParameters.Structure;
import java.util.function.BiFunction;
import java.util.function.ToDoubleFunction;

/**
 * Fits the visit model with and without each hidden state. The estimate takes the likelier of each
 * two, and the error of the visits per positive averages over both.
 */
final class StructureChoice {

  private final BiFunction<Optimum, Structure, Optimum> fit;
  private final ToDoubleFunction<Optimum> amplitudeError;
  private final double days;
  private final int visits;
  private double variance;

  /**
   * @param variance what the other structures add to that of the visits per positive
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
    Optimum coarse = withMood(noMood, 1, Visits.STARTING_MOOD, Visits.STARTING_MOOD);
    Optimum withChurn = noMood;
    if (prefer(coarse, noMood, logOddsOfMood(coarse, noMood))) {
      // The same variance takes a wider range.
      Optimum smooth =
          withMood(
              coarse,
              2,
              coarse.x()[VisitParameters.MOOD_SWING] * Math.sqrt(2),
              coarse.x()[VisitParameters.MOOD_AMPLITUDE] * Math.sqrt(2));
      boolean smoother =
          prefer(
              smooth,
              coarse,
              logOddsOfMood(smooth, noMood) > 0
                  ? coarse.loss() - smooth.loss()
                  : Double.NEGATIVE_INFINITY);
      withChurn = smoother ? smooth : coarse;
    }
    int mood = withChurn.values().mood().parts();
    Optimum noChurn = fit.apply(withChurn, new Structure(mood, false));
    boolean churn =
        prefer(
            withChurn,
            noChurn,
            noChurn.loss() - withChurn.loss() - Visits.LOG_ODDS_AGAINST_A_STATE);
    return new Chosen(new Structure(mood, churn), churn ? withChurn : noChurn, variance);
  }

  private Optimum withMood(Optimum from, int parts, double swing, double amplitude) {
    double[] x = from.x().clone();
    x[VisitParameters.MOOD_SWING] = swing;
    x[VisitParameters.MOOD_AMPLITUDE] = amplitude;
    return fit.apply(new Optimum(from.likelihood(), x, Double.NaN), new Structure(parts, true));
  }

  /**
   * A mood must beat both no state at all and one that leaves liking alone, which habit can stand
   * for. The prior has none that outlasts the log, since that is a user's own liking.
   */
  private double logOddsOfMood(Optimum found, Optimum without) {
    double gain = without.loss() - found.loss() - Visits.MOOD_NATS_PER_VISIT * visits;
    if (found.values().mood().switching() * days < 1 || gain < 0) {
      return Math.min(gain, 0) - Visits.LOG_ODDS_AGAINST_A_STATE;
    }
    double z = Math.max(0, found.values().amplitude()) / amplitudeError.applyAsDouble(found);
    return Math.min(gain, z * z / 2) - Visits.LOG_ODDS_AGAINST_A_STATE;
  }

  /**
   * No structure is true, so the one that loses never counts for less than the model's error does.
   */
  private boolean prefer(Optimum richer, Optimum plainer, double logOdds) {
    double chance =
        Math.max(LogisticNormal.sigmoid(-Math.abs(logOdds)), Discrepancy.SCALE * Discrepancy.SCALE);
    variance += chance * Math.pow(richer.boost() - plainer.boost(), 2);
    return logOdds > 0;
  }
}
