package accordion;

/** A value with its 95% interval. */
public record Estimate(double estimate, double low, double high) {
  /** The 97.5th percentile of the standard normal distribution. */
  @Internal public static final double Z95 = 1.959963984540054;

  /** The normal interval around {@code estimate}. */
  @Internal
  public static Estimate normal(double estimate, double standardError) {
    return new Estimate(estimate, estimate - Z95 * standardError, estimate + Z95 * standardError);
  }

  public boolean contains(double value) {
    return low <= value && value <= high;
  }
}
