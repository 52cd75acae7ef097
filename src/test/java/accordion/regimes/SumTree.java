package accordion.regimes;

/** Draws items in proportion to their weights, leaving out those that are hidden. */
final class SumTree {
  private final double[] weights;
  // Node n is the sum of nodes 2n and 2n + 1, and item i is node weights.length + i.
  private final double[] sums;

  SumTree(double[] weights) {
    this.weights = weights;
    sums = new double[2 * weights.length];
    System.arraycopy(weights, 0, sums, weights.length, weights.length);
    for (int node = weights.length - 1; node > 0; node--) {
      sums[node] = sums[2 * node] + sums[2 * node + 1];
    }
  }

  boolean isEmpty() {
    return sums[1] == 0;
  }

  /** The item at this quantile, from 0 to 1. */
  int find(double quantile) {
    double rest = quantile * sums[1];
    int node = 1;
    while (node < weights.length) {
      node *= 2;
      if (rest >= sums[node] && sums[node + 1] > 0) {
        rest -= sums[node++];
      }
    }
    return node - weights.length;
  }

  double probability(int item) {
    return sums[weights.length + item] / sums[1];
  }

  void hide(int item) {
    set(item, 0);
  }

  void restore(int item) {
    set(item, weights[item]);
  }

  private void set(int item, double weight) {
    sums[weights.length + item] = weight;
    for (int node = (weights.length + item) / 2; node > 0; node /= 2) {
      sums[node] = sums[2 * node] + sums[2 * node + 1];
    }
  }
}
