package accordion.tune;

import accordion.Estimate;
import accordion.Internal;

/** A mean with its standard error. */
public record Measurement(double mean, double sem) {
  /** The 95% interval. */
  public Estimate interval() {
    return Estimate.normal(mean, sem);
  }

  /** The mean of independent values; its error is unknown if there is only one. */
  @Internal
  public static Measurement of(double[] values) {
    double sum = 0;
    for (double value : values) {
      sum += value;
    }
    double mean = sum / values.length;
    double squares = 0;
    for (double value : values) {
      squares += (value - mean) * (value - mean);
    }
    return new Measurement(mean, Math.sqrt(squares / (values.length - 1) / values.length));
  }
}
