package accordion.model.outcomes;

import java.util.List;

/**
 * One further response. It is drawn after the reward and after the outcomes before it, and given
 * them.
 *
 * @param binary whether it is yes or no; else it is an amount
 * @param typical the median of its values above zero
 * @param unit drawn amounts are multiples of this power of two, so their sums are exact
 * @param largest its largest value in the log
 * @param baseline the mean of a yes-or-no outcome in the log, or the median of an amount
 * @param branches for impressions without a positive, and for those with one
 */
public record Outcome(
    String name,
    boolean binary,
    double typical,
    double unit,
    double largest,
    double baseline,
    List<Branch> branches) {
  public static final int FREE = -1;

  /**
   * The outcome given one value of the reward.
   *
   * @param forced [1 + 2 * earlier outcomes] whether it is sure to be zero (0) or above (1), or
   *     else {@link #FREE}: in any case, and then if each earlier outcome is zero, or above
   * @param chance the log-odds that it is above zero
   * @param amount the logarithm of its size, if it is
   * @param ratios equally likely factors on that size, in order
   * @param usualSignal the mean of {@link #signal} in the log
   */
  public record Branch(
      int[] forced, Regression chance, Regression amount, float[] ratios, double usualSignal) {
    /** What the earlier outcomes, from {@code values[at]} on, leave no doubt about. */
    public int verdict(float[] values, int at) {
      return Outcome.verdict(forced, values, at);
    }
  }

  /**
   * The shared part of a model with an effect for each item and each user.
   *
   * @param weights on {@link Outcomes#describe}; none if the log has no such row
   * @param spread the standard deviation of users' effects
   * @param noise the variance of an amount's logarithm
   */
  public record Regression(double[] weights, double spread, double noise) {
    public static final Regression NONE = new Regression(new double[0], 0, 0);
  }

  /** As {@link Branch#verdict}. */
  public static int verdict(int[] forced, float[] values, int at) {
    int verdict = forced[0];
    for (int earlier = 0; verdict == FREE && earlier < forced.length / 2; earlier++) {
      verdict = forced[1 + 2 * earlier + (values[at + earlier] > 0 ? 1 : 0)];
    }
    return verdict;
  }

  public Branch branch(boolean positive) {
    return branches.get(positive ? 1 : 0);
  }

  /** A value as later outcomes and returning see it: large amounts count by their logarithm. */
  public double signal(double value) {
    return !(value > 0) ? 0 : binary ? 1 : Math.log1p(value / typical);
  }

  /** The nearest amount that may be drawn. */
  public float rounded(double amount) {
    return (float) (unit * Math.max(1, Math.rint(Math.min(amount, largest) / unit)));
  }

  /**
   * A drawn amount times a factor. It may pass the log's largest, since cutting it off would hide
   * the factor.
   */
  public float scaled(float amount, double factor) {
    return (float) (unit * Math.max(1, Math.rint(amount * factor / unit)));
  }
}
