package accordion.tune;

import static accordion.InputException.require;

import accordion.Estimate;
import java.util.Map;

/**
 * One metric, measured at one setting.
 *
 * @param batch names the tests that ran together
 * @param sem the standard error of {@code mean}; NaN when it is unknown, and must be inferred
 */
public record Observation(
    Task task, String batch, Map<String, Double> setting, String metric, double mean, double sem) {
  /** Squares of anything larger overflow. */
  private static final double LARGEST = 1e100;

  public Observation {
    setting = Map.copyOf(setting);
    require(!metric.isBlank(), "An observation needs a metric.");
    require(
        Math.abs(mean) < LARGEST, "The mean of %s must be within ±1e100, not %s.", metric, mean);
    require(
        Double.isNaN(sem) || (sem >= 0 && sem < LARGEST),
        "The sem of %s must be from 0 to 1e100, or blank if unknown, not %s.",
        metric,
        sem);
  }

  /** The 95% interval, which has no width if the error is unknown. */
  public Estimate interval() {
    return Estimate.normal(mean, Double.isNaN(sem) ? 0 : sem);
  }
}
