package accordion.policy.slate;

import accordion.core.FastExp;

/**
 * What the logged recommender drew for a reranker, in the order of the draws.
 *
 * @param weights its own for each, or that of one drawn just before
 * @param arrival of each, as if they raced with their weights as rates: when it comes in, or is
 *     expected to
 * @param all whether it had no other item to offer
 */
@SuppressWarnings("ArrayRecordComponent")
public record Candidates(int[] items, double[] weights, double[] arrival, boolean all) {
  /**
   * How far they are the logged recommender's choice: 1 if they are as few as its own slate, and 0
   * if they are all that there is.
   */
  public double loggedShare(int slate) {
    return all || items.length == 0
        ? 0
        : Math.min(
            1, elasticity(items.length) / elasticity(Math.min(items.length, Math.max(1, slate))));
  }

  /**
   * Of an item's chance of being among the first {@code count}, by its weight. By Stein's lemma,
   * what the weights know raises the candidates' mean in proportion to this.
   */
  private double elasticity(int count) {
    double sum = Double.MIN_NORMAL;
    for (int i = 0; i < count; i++) {
      double rate = weights[i] * arrival[count - 1];
      sum +=
          rate < 0.05
              ? 1 - rate / 2 + rate * rate / 12
              : rate < 50 ? rate / (FastExp.of(rate) - 1) : 0;
    }
    return sum / count;
  }
}
