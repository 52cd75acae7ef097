package accordion.experiment;

import static accordion.InputException.require;

import accordion.Estimate;
import accordion.Internal;

/**
 * One metric of a live test, beside what was predicted for it.
 *
 * @param name of the prediction, and of its arm if it had several
 * @param predicted with its own 95% interval, and no calibration
 * @param lift as the live test measured it
 * @param se that lift's standard error
 */
public record PastTest(String name, String metric, Estimate predicted, double lift, double se) {
  public PastTest {
    require(
        lift >= -1 && Double.isFinite(lift),
        "A lift is -1 or more, as in -0.04 for -4%%, not %s.",
        lift);
    require(se >= 0 && Double.isFinite(se), "A standard error is 0 or more, not %s.", se);
    require(
        predicted.contains(predicted.estimate())
            && Double.isFinite(predicted.high() - predicted.low()),
        "The prediction of %s has no finite interval.",
        metric);
  }

  /** The prediction's standard error, on the side where the live lift fell. */
  @Internal
  public double predictedError() {
    return Math.abs(
            (lift > predicted.estimate() ? predicted.high() : predicted.low())
                - predicted.estimate())
        / Estimate.Z95;
  }
}
