package accordion.experiment.runs;

import accordion.model.response.latent.TargetingTerm;

/**
 * How a lift changes as the targeting premium grows.
 *
 * @param logLifts the log of one plus the lift, with no more premium and then at each {@link #STEP}
 */
public record PremiumCurve(double[] logLifts) {
  static final int STEPS = 2;
  static final double STEP = TargetingTerm.MOST_UNKNOWN / STEPS;

  /**
   * The further premium at which the log lift is this, by a line through the nearest two points.
   */
  public double premiumAt(double logLift) {
    boolean beyondMiddle = (logLift - logLifts[1]) * (logLifts[2] - logLifts[0]) > 0;
    int from = beyondMiddle ? 1 : 0;
    return STEP * (from + (logLift - logLifts[from]) / (logLifts[from + 1] - logLifts[from]));
  }

  public double slopeAt(double premium) {
    int from = premium > STEP ? 1 : 0;
    return (logLifts[from + 1] - logLifts[from]) / STEP;
  }
}
