package accordion.train.imitator;

import accordion.tensor.Loops;
import accordion.tensor.RowTable;
import accordion.tensor.WeightedSampler;
import java.util.Arrays;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;

/** Clusters {@link ItemVectors} by their cosines, with k-means from a k-means++ start. */
final class SphericalMeans {
  private static final int POINTS_PER_CLUSTER = 64;
  private static final int POINTS_PER_ITEM = 4;
  private static final int ITERATIONS = 8;

  private SphericalMeans() {}

  /** [items] each one's cluster. Items that nobody saw are dealt out in turn. */
  static int[] cluster(ItemVectors items, int clusters, UniformRandomProvider random) {
    WeightedSampler byAudience = new WeightedSampler(items.audience.length);
    byAudience.fill(items.audience);
    float[][] points =
        new float[Math.min(clusters * POINTS_PER_CLUSTER, items.vectors.length * POINTS_PER_ITEM)]
            [];
    Arrays.setAll(points, point -> items.vectors[byAudience.find(random.nextDouble())]);
    float[][] centres = start(points, clusters, random);
    for (int iteration = 0; iteration < ITERATIONS; iteration++) {
      float[][] sums = new float[clusters][points[0].length];
      ToIntFunction<float[]> nearest = nearest(centres);
      for (float[] point : points) {
        Loops.add(sums[nearest.applyAsInt(point)], point, point.length);
      }
      Arrays.stream(sums).forEach(ItemVectors::normalise);
      System.arraycopy(sums, 0, centres, 0, clusters);
    }
    ToIntFunction<float[]> nearest = nearest(centres);
    return IntStream.range(0, items.vectors.length)
        .map(
            item ->
                items.audience[item] == 0
                    ? item % clusters
                    : nearest.applyAsInt(items.vectors[item]))
        .toArray();
  }

  private static float[][] start(float[][] points, int clusters, UniformRandomProvider random) {
    float[][] centres = new float[clusters][];
    float[] distance = new float[points.length];
    Arrays.fill(distance, 1);
    WeightedSampler byDistance = new WeightedSampler(points.length);
    for (int c = 0; c < clusters; c++) {
      byDistance.fill(distance);
      centres[c] = points[byDistance.find(random.nextDouble())];
      for (int point = 0; point < points.length; point++) {
        float own = 1 - Loops.dot(points[point], centres[c], centres[c].length);
        distance[point] = Math.min(distance[point], Math.max(1e-6f, own * own));
      }
    }
    return centres;
  }

  /** Finds the nearest of some centres. */
  private static ToIntFunction<float[]> nearest(float[][] centres) {
    RowTable table = RowTable.of(centres);
    int[] all = IntStream.range(0, centres.length).toArray();
    float[] padded = table.newRow();
    float[] cosines = RowTable.newResults(all.length);
    return point -> {
      System.arraycopy(point, 0, padded, 0, point.length);
      table.dots(padded, all, 0, all.length, cosines);
      int best = 0;
      for (int c = 1; c < all.length; c++) {
        best = cosines[c] > cosines[best] ? c : best;
      }
      return best;
    };
  }
}
