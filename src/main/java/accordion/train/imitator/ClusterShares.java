package accordion.train.imitator;

import accordion.log.visits.Impressions;
import java.util.Arrays;
import java.util.stream.IntStream;

/** One source's popularity within and between clusters of items, and users' counts by cluster. */
final class ClusterShares {
  private static final float LEAST_SHARE = 1e-20f;

  /**
   * Absolute discounting. A user's count in each cluster loses {@code discount}, and the rest of
   * the imitator gets what they lose and {@code priorRows} more. What is kept is multiplied by
   * {@code boost}, since a slate that repeats no item holds fewer of a small cluster than its
   * chance says.
   */
  record Smoothing(double discount, double priorRows, double boost) {}

  /** A user's impressions in each of the clusters where they have any. */
  record Counts(int[] cluster, int[] rows, int total) {}

  final int[] cluster;

  /** [items] of the item's cluster. */
  final float[] within;

  private final Impressions log;
  private final int source;
  // [clusters] the coming share over that in the whole log, so that a faded cluster counts for
  // little.
  private final double[] growth;

  /** {@code logShares} are the source's coming ones. */
  ClusterShares(Impressions log, int source, int[] cluster, float[] logShares) {
    this.log = log;
    this.source = source;
    this.cluster = cluster;
    growth = new double[Arrays.stream(cluster).max().orElse(0) + 1];
    double[] past = new double[growth.length];
    IntStream.range(0, log.rows())
        .filter(row -> log.sourceOf(row) == source)
        .forEach(row -> past[cluster[log.item()[row]]]++);
    IntStream.range(0, cluster.length)
        .forEach(item -> growth[cluster[item]] += Math.exp(logShares[item]));
    within = new float[cluster.length];
    for (int item = 0; item < within.length; item++) {
      within[item] =
          (float) Math.max(LEAST_SHARE, Math.exp(logShares[item]) / growth[cluster[item]]);
    }
    double scale = Arrays.stream(past).sum() / Arrays.stream(growth).sum();
    Arrays.setAll(growth, c -> scale * growth[c] / Math.max(1, past[c]));
  }

  int clusters() {
    return growth.length;
  }

  /** In the rows {@code from} to {@code to - 1}, with the clusters in order. */
  Counts count(int from, int to) {
    int[] rows = new int[growth.length];
    IntStream.range(from, to)
        .filter(row -> log.sourceOf(row) == source)
        .forEach(row -> rows[cluster[log.item()[row]]]++);
    int[] some = IntStream.range(0, rows.length).filter(c -> rows[c] > 0).toArray();
    return new Counts(
        some, Arrays.stream(some).map(c -> rows[c]).toArray(), Arrays.stream(rows).sum());
  }

  /** The chance of each of the user's clusters. They sum to less than one. */
  double[] chances(Counts counts, Smoothing smoothing) {
    double[] chances = new double[counts.cluster.length];
    double total = smoothing.priorRows;
    for (int i = 0; i < chances.length; i++) {
      chances[i] =
          Math.max(0, counts.rows[i] - smoothing.discount)
              * growth[counts.cluster[i]]
              * smoothing.boost;
      total += chances[i] + Math.min(counts.rows[i], smoothing.discount);
    }
    for (int i = 0; i < chances.length; i++) {
      chances[i] /= total;
    }
    return chances;
  }
}
