package accordion.train.factors;

import accordion.core.GroupMeans;
import java.util.Arrays;
import java.util.function.DoubleConsumer;
import java.util.function.DoubleSupplier;

/**
 * For each user the mean level of the items that they were shown, or for each item that of its
 * audience. A recommender does not pair them at random, so that mean is evidence on their own level
 * (Mundlak 1978). It is a covariate of the level's prior, and is zero where pairs are at random.
 */
final class PartnerLevels {

  /** [entities] centred, and shrunk by how few rows each has. */
  private final double[] means;

  double slope;

  PartnerLevels(int entities) {
    means = new double[entities];
  }

  /** What this adds to the mean of the entity's prior. */
  double effect(int entity) {
    return slope * means[entity];
  }

  /** The variance of that over the entities. */
  double explained() {
    return Arrays.stream(means).map(mean -> slope * slope * mean * mean).average().orElse(0);
  }

  /** Row {@code i} pairs {@code entity[i]} with a partner of level {@code level[i]}. */
  void update(int[] entity, float[] level) {
    GroupMeans found = new GroupMeans(means.length, entity, level);
    Arrays.setAll(means, found::of);
    int[] seen = found.seen();
    double centre = Arrays.stream(means).sum() / seen.length;
    Arrays.stream(seen).forEach(e -> means[e] -= centre);
  }

  double mean(int entity) {
    return means[entity];
  }

  void save(DoubleConsumer out) {
    out.accept(slope);
    Arrays.stream(means).forEach(out);
  }

  void restore(DoubleSupplier in) {
    slope = in.getAsDouble();
    Arrays.setAll(means, entity -> in.getAsDouble());
  }
}
