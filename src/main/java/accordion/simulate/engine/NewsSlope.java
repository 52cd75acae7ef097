package accordion.simulate.engine;

import accordion.core.Seeds;
import accordion.model.parts.ScoredRows;
import accordion.model.posterior.OneSidedEffect;
import accordion.model.posterior.Priors;
import accordion.model.response.LogisticNormal;
import accordion.policy.slate.CandidateKnowledge;
import java.util.Arrays;
import org.hipparchus.stat.StatUtils;

/**
 * The slope of logged responses on one covariate, beyond what the model says of each row without
 * it: a logistic regression with an intercept. The covariate is centred, with a mean square of one.
 *
 * @param centre the covariate's mean, in its own unit
 * @param unit its standard deviation
 * @param draws [sets] standard normal errors. They give each user a random sign, so two candidates
 *     that the same rows flatter err together
 */
public record NewsSlope(double slope, double error, double centre, double unit, double[] draws) {
  private static final int STEPS = 8;

  /**
   * {@code places} are in {@code rows}, in order of their user, and {@code news} has an entry for
   * every row.
   */
  public static NewsSlope fit(ScoredRows rows, int[] places, float[] news) {
    double[] values = Arrays.stream(places).mapToDouble(row -> news[row]).toArray();
    double centre = StatUtils.mean(values);
    double unit = Math.sqrt(StatUtils.populationVariance(values, centre));
    if (!(unit > Float.MIN_NORMAL)) {
      return new NewsSlope(0, Double.POSITIVE_INFINITY, 0, 1, new double[Scenario.SETS]);
    }
    LogisticNormal link = new LogisticNormal();
    double[] scores = new double[places.length];
    double intercept = 0;
    double slope = 0;
    double information = 0;
    for (int step = 0; step < STEPS; step++) {
      // The gradient and information of the intercept, and then of the slope. Both have a standard
      // normal prior.
      double[] sums = {-intercept, 1, -slope, 1, 0};
      for (int i = 0; i < places.length; i++) {
        double x = (values[i] - centre) / unit;
        link.at(rows.logOdds()[places[i]] + intercept + slope * x, rows.variance()[places[i]]);
        double gain = link.slope / Math.max(1e-12, link.probability * (1 - link.probability));
        double residual = gain * (rows.positive()[places[i]] - link.probability);
        scores[i] = residual * x;
        sums[0] += residual;
        sums[1] += gain * link.slope;
        sums[2] += scores[i];
        sums[3] += gain * link.slope * x * x;
        sums[4] += gain * link.slope * x;
      }
      information = sums[3] - sums[4] * sums[4] / sums[1];
      double change =
          Math.max(-1, Math.min(1, (sums[2] - sums[4] * sums[0] / sums[1]) / information));
      slope += change;
      intercept += Math.max(-1, Math.min(1, (sums[0] - sums[4] * change) / sums[1]));
    }
    return new NewsSlope(
        slope, 1 / Math.sqrt(information), centre, unit, draws(rows, places, scores));
  }

  private static double[] draws(ScoredRows rows, int[] places, double[] scores) {
    double[] draws = new double[Scenario.SETS];
    for (int i = 0; i < places.length; i++) {
      long signs = Seeds.derive(0, rows.user()[places[i]]);
      for (int set = 0; set < draws.length; set++) {
        draws[set] += (1 - 2 * (signs >> set & 1)) * scores[i];
      }
    }
    double size = Math.sqrt(StatUtils.sumSq(draws) / draws.length + Double.MIN_NORMAL);
    return Arrays.stream(draws).map(draw -> draw / size).toArray();
  }

  /** The least that the slope can well be. */
  public double low() {
    return slope - Priors.Knowledge.LEAK_SIGNIFICANT * error;
  }

  /** The slope's posterior is one-sided, since honest scores take nothing away. */
  CandidateKnowledge.Credit credit(double chanceOfNone, double scale) {
    if (Double.isInfinite(error) || !(scale > 0)) {
      return CandidateKnowledge.Credit.NONE;
    }
    OneSidedEffect effect = OneSidedEffect.of(slope, error, chanceOfNone, scale);
    return new CandidateKnowledge.Credit(
        effect.median() / unit,
        centre,
        Arrays.stream(draws).map(draw -> draw * effect.error() / unit).toArray());
  }
}
