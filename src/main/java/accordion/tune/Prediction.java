package accordion.tune;

import accordion.Estimate;

/** The posterior of a metric's true online value, without the noise of measuring it. */
public record Prediction(double mean, double sd) {
  /** The 95% interval. */
  public Estimate interval() {
    return Estimate.normal(mean, sd);
  }
}
