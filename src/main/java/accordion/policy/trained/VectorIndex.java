package accordion.policy.trained;

import accordion.policy.slate.BestKeys;
import accordion.tensor.Loops;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;

/**
 * Items' vectors, for exact searches by dot product. They are in order of length, so a search stops
 * where no shorter vector could reach its best. No table of all pairs is made.
 */
final class VectorIndex {
  // Items at a time, so that their running sums stay in the fastest cache.
  private static final int BLOCK = 1024;
  // More than a float's sum of products can gain by rounding.
  private static final double ROUNDING = 1.001;

  private final int[] items;
  private final float[][] vectors;
  // [blocks, rank, items of the block]
  private final float[][][] factors;
  private final double[] longest;

  /** {@code vectors} is [items], and empty for an item that has none. */
  VectorIndex(float[][] vectors, int rank) {
    this.vectors = vectors;
    double[] lengths = Arrays.stream(vectors).mapToDouble(VectorIndex::length).toArray();
    items =
        IntStream.range(0, vectors.length)
            .filter(item -> vectors[item].length > 0)
            .boxed()
            .sorted(Comparator.comparingDouble(item -> -lengths[item]))
            .mapToInt(Integer::intValue)
            .toArray();
    factors = new float[(items.length + BLOCK - 1) / BLOCK][][];
    Arrays.setAll(factors, block -> new float[rank][Math.min(BLOCK, items.length - block * BLOCK)]);
    for (int place = 0; place < items.length; place++) {
      for (int k = 0; k < rank; k++) {
        factors[place / BLOCK][k][place % BLOCK] = vectors[items[place]][k];
      }
    }
    longest = new double[factors.length];
    Arrays.setAll(longest, block -> lengths[items[block * BLOCK]]);
  }

  private static double length(float[] vector) {
    double square = 0;
    for (float value : vector) {
      square += (double) value * value;
    }
    return Math.sqrt(square);
  }

  /** NaN for an item with no vector. */
  float score(float[] user, int item) {
    return vectors[item].length == 0 ? Float.NaN : Loops.dot(user, vectors[item], user.length);
  }

  /** Writes every product, and NaN for an item with no vector. */
  void score(float[] user, float[] scores) {
    Arrays.fill(scores, Float.NaN);
    float[] sums = new float[BLOCK];
    for (int block = 0; block < factors.length; block++) {
      int count = multiply(user, block, sums);
      for (int i = 0; i < count; i++) {
        scores[items[block * BLOCK + i]] = sums[i];
      }
    }
  }

  /** As {@link accordion.policy.slate.Ranking#top}. */
  long[] top(float[] user, int wanted) {
    BestKeys best = new BestKeys(wanted, -Float.MAX_VALUE);
    double reach = ROUNDING * length(user);
    float[] sums = new float[BLOCK];
    for (int block = 0; block < factors.length && reach * longest[block] >= best.floor(); block++) {
      int count = multiply(user, block, sums);
      for (int i = 0; i < count; i++) {
        best.offer(sums[i], items[block * BLOCK + i]);
      }
    }
    return best.sorted();
  }

  private int multiply(float[] user, int block, float[] sums) {
    int count = factors[block][0].length;
    Arrays.fill(sums, 0);
    for (int k = 0; k < user.length; k++) {
      Loops.add(sums, user[k], factors[block][k], count);
    }
    return count;
  }
}
