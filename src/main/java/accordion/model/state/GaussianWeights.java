package accordion.model.state;

import accordion.core.Archive;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;
import org.hipparchus.stat.StatUtils;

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

  /** One weight's standard deviation. */
  public double error(int weight) {
    return Math.sqrt(StatUtils.sumSq(root, weight * size(), size()));
  }

  public GaussianWeights draw(UniformRandomProvider random) {
    double[] noise = ZigguratSampler.NormalizedGaussian.of(random).samples(size()).toArray();
    double[] drawn = mean.clone();
    for (int i = 0; i < root.length; i++) {
      drawn[i / size()] += root[i] * noise[i % size()];
    }
    return new GaussianWeights(drawn, root);
  }

  /** Independent normal numbers with these means and standard deviations. */
  public static float[] perturbed(float[] mean, float[] error, UniformRandomProvider random) {
    var normal = ZigguratSampler.NormalizedGaussian.of(random);
    float[] drawn = new float[mean.length];
    for (int i = 0; i < drawn.length; i++) {
      drawn[i] = (float) (mean[i] + error[i] * normal.sample());
    }
    return drawn;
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
