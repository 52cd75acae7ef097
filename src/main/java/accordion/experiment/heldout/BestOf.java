package accordion.experiment.heldout;

import java.util.Comparator;
import java.util.stream.IntStream;
import org.hipparchus.distribution.discrete.HypergeometricDistribution;

/**
 * A ranker that shows the best {@code shown} of {@code candidates} rows, drawn from n without
 * replacement. With one shown, the row of rank r from the bottom is it with probability C(r - 1, N
 * - 1) / C(n, N).
 */
record BestOf(int shown, int candidates) {
  /**
   * Each row's expected share of the slots. Tied rows share theirs equally. A row with NaN or minus
   * infinity is never shown, so the shares may sum to less than one.
   */
  double[] shares(float[] scores) {
    int[] order =
        IntStream.range(0, scores.length)
            .filter(row -> scores[row] > Float.NEGATIVE_INFINITY)
            .boxed()
            .sorted(Comparator.comparingDouble(row -> -scores[row]))
            .mapToInt(Integer::intValue)
            .toArray();
    double[] shares = new double[scores.length];
    int to;
    for (int from = 0; from < order.length; from = to) {
      double sum = 0;
      for (to = from; to < order.length && scores[order[to]] == scores[order[from]]; to++) {
        sum += share(to, scores.length);
      }
      for (int place = from; place < to; place++) {
        shares[order[place]] = sum / (to - from);
      }
    }
    return shares;
  }

  /**
   * A row is shown if it is a candidate, and too few of the others are better to fill the slate.
   */
  private double share(int better, int rows) {
    double room =
        candidates == shown
            ? 1
            : new HypergeometricDistribution(rows - 1, better, candidates - 1)
                .cumulativeProbability(shown - 1);
    return room * candidates / rows / shown;
  }

  @Override
  public String toString() {
    return (shown == 1 ? "the best" : "the best " + shown) + " of " + candidates;
  }
}
