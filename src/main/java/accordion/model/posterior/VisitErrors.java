package accordion.model.posterior;

import accordion.core.Archive;
import accordion.model.parts.Behaviour;
import accordion.model.response.ResponseModel;
import accordion.model.response.latent.MoodTerm;
import accordion.model.state.CheckedArchive;
import accordion.model.state.GaussianWeights;
import accordion.model.visits.Churn;
import accordion.model.visits.Mood;
import accordion.model.visits.VisitModel;
import java.util.Arrays;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;

/**
 * The joint errors of the visit model's shared parameters, each on its natural scale. On the log
 * scale, a strength near zero would seem either certain or boundless.
 *
 * @param errors with a mean of zero, in the order of the constants here
 */
public record VisitErrors(GaussianWeights errors) {
  /** The visits per positive. */
  public static final int BOOST = 0;

  public static final int BASE = 1;
  public static final int FADE = 2;

  /** One strength for each channel of habit. */
  public static final int HABIT = 3;

  /** As shares of the decays: one for each channel of habit, and one for all items. */
  public static final int DECAY = HABIT + VisitModel.HABITS;

  public static final int MOOD_SWITCHING = DECAY + VisitModel.HABITS + 1;
  public static final int MOOD_SWING = MOOD_SWITCHING + 1;
  public static final int MOOD_AMPLITUDE = MOOD_SWING + 1;
  public static final int CHURN = MOOD_AMPLITUDE + 1;
  public static final int SIZE = CHURN + Churn.FEATURES;

  private static final String FOLDER = "posterior/visits";
  // A rate that must stay above zero keeps at least this share of its estimate.
  private static final double LEAST_SHARE = 0.1;

  /** With only these two errors, and no covariance between them. */
  static VisitErrors independent(double boostError, Churn churn) {
    double[] root = new double[SIZE * SIZE];
    root[BOOST * (SIZE + 1)] = boostError;
    int size = churn.weights().size();
    for (int row = 0; row < size; row++) {
      System.arraycopy(
          churn.weights().root(), row * size, root, (CHURN + row) * SIZE + CHURN, size);
    }
    return new VisitErrors(new GaussianWeights(new double[SIZE], root));
  }

  static VisitErrors load(CheckedArchive in) {
    return new VisitErrors(GaussianWeights.load(in, FOLDER, SIZE));
  }

  void save(Archive out) {
    errors.save(out, FOLDER);
  }

  /** The standard error of the mean visits per positive. */
  public double boostError() {
    return errors.error(BOOST);
  }

  Behaviour draw(Behaviour fitted, int[] liked, UniformRandomProvider random) {
    double[] change = errors.draw(random).mean();
    VisitModel was = fitted.visits();
    double[] habit = was.habit().clone();
    Arrays.setAll(habit, c -> Math.max(0, habit[c] + change[HABIT + c]));
    double[] decay = was.decay().clone();
    Arrays.setAll(
        decay, c -> moved(decay[c], decay[c] * change[DECAY + Math.min(c, VisitModel.HABITS)]));
    double[] churn = was.churn().weights().mean().clone();
    Arrays.setAll(churn, i -> churn[i] + change[CHURN + i]);
    Mood mood = was.mood();
    VisitModel visits =
        new VisitModel(
            was.clock(),
            moved(was.base(), change[BASE]),
            was.stateShare(),
            was.state(),
            moved(was.fade(), change[FADE]),
            habit,
            decay,
            drawBoosts(was, change[BOOST], liked, random),
            was.channel(),
            was.ceiling(),
            was.newcomer(),
            new Mood(
                moved(mood.switching(), change[MOOD_SWITCHING]),
                1 - moved(1 - mood.swing(), -Math.max(change[MOOD_SWING], -Math.abs(mood.swing()))),
                mood.parts()),
            new Churn(GaussianWeights.exactly(churn)),
            was.satisfaction().draw(random));
    ResponseModel response = fitted.response();
    return fitted
        .with(visits)
        .with(
            response
                .find(MoodTerm.class)
                .map(
                    term ->
                        response.with(
                            new MoodTerm(term.amplitude() + change[MOOD_AMPLITUDE], term.parts())))
                .orElse(response));
  }

  private static double moved(double value, double change) {
    return Math.max(LEAST_SHARE * value, value + change);
  }

  /**
   * The mean is reflected at zero. An item then differs from it as far as its own positives leave
   * open.
   */
  private double[] drawBoosts(
      VisitModel visits, double change, int[] liked, UniformRandomProvider random) {
    double was = visits.meanBoost(liked);
    double mean = Math.abs(was + change);
    double ofOnePositive = Math.pow(boostError(), 2) * Arrays.stream(liked).asDoubleStream().sum();
    double prior = Math.pow(Priors.Visits.ITEM_BOOST_SPREAD * mean, 2);
    var normal = ZigguratSampler.NormalizedGaussian.of(random);
    double[] boosts = visits.boost().clone();
    for (int item = 0; item < boosts.length; item++) {
      double variance =
          prior * ofOnePositive > 0 ? 1 / (1 / prior + liked[item] / ofOnePositive) : 0;
      boosts[item] = Math.max(0, boosts[item] + mean - was + Math.sqrt(variance) * normal.sample());
    }
    return boosts;
  }
}
