package accordion.model.state;

import accordion.core.Archive;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;

/**
 * Fitted weights with their Laplace approximation.
 *
 * @param root [weights, weights] by rows: a square root of their covariance
 */
public record GaussianWeights(double[] mean, double[] root) {
  private static final double LARGEST = 1000;

  /** Weights that are known exactly. */
  public static GaussianWeights exactly(double... mean) {
    return new GaussianWeights(mean, new double[mean.length * mean.length]);
  }

  public int size() {
    return mean.length;
  }

  public GaussianWeights draw(UniformRandomProvider random) {
    double[] noise = ZigguratSampler.NormalizedGaussian.of(random).samples(size()).toArray();
    double[] drawn = mean.clone();
    for (int i = 0; i < root.length; i++) {
      drawn[i / size()] += root[i] * noise[i % size()];
    }
    return new GaussianWeights(drawn, root);
  }

  public void save(Archive out, String name) {
    out.put(name + "/weights.f64", mean);
    out.put(name + "/root.f64", root);
  }

  public static GaussianWeights load(CheckedArchive in, String name, int size) {
    return new GaussianWeights(
        in.doubles(name + "/weights.f64", size, -LARGEST, LARGEST),
        in.doubles(name + "/root.f64", (long) size * size, -LARGEST, LARGEST));
  }
}
