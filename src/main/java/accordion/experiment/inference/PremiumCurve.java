package accordion.experiment.inference;

/**
 * How a lift changes as the targeting premium grows.
 *
 * @param logLifts the log of one plus the lift, at the premium {@code from} and after each step
 */
public record PremiumCurve(double from, double step, double[] logLifts) {
  static final int STEPS = 2;

  public double to() {
    return from + STEPS * step;
  }

  /** The premium at which the log lift is this, by a line through the nearest two points. */
  public double premiumAt(double logLift) {
    int at = (logLift - logLifts[1]) * (logLifts[2] - logLifts[0]) > 0 ? 1 : 0;
    return from + step * (at + (logLift - logLifts[at]) / (logLifts[at + 1] - logLifts[at]));
  }

  public double slopeAt(double premium) {
    int at = premium > from + step ? 1 : 0;
    return (logLifts[at + 1] - logLifts[at]) / step;
  }
}
