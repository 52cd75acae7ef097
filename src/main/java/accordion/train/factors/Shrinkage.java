package accordion.train.factors;

import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;

/**
 * Posteriors for the scale of an effect that may well be absent. The prior is a spike at zero and a
 * slab that is even in the logarithm of the scale. The fit takes the posterior's median, so that
 * noise gives no effect at all.
 */
final class Shrinkage {
  private static final double[] SCALES = {0.01, 0.03, 0.1, 0.3, 1, 3, 10};
  private static final double CHANCE_OF_NONE = 0.9;
  private static final int NODES = 48;
  private static final double REACH = 5;

  /** A posterior median, and the chance that there is an effect. */
  record Scale(double median, double chance) {}

  /** A normal likelihood for a variance. Its centre may be below zero. */
  record Reading(double centre, double error) {
    private double logLikelihood(double deviation) {
      return -Math.pow((deviation * deviation - centre) / error, 2) / 2;
    }

    private double[] deviations() {
      double low = Math.sqrt(Math.max(0, centre - REACH * error));
      double high = Math.sqrt(Math.max(0, centre) + REACH * error);
      return IntStream.range(0, NODES)
          .mapToDouble(i -> low + (high - low) * (i + 0.5) / NODES)
          .toArray();
    }

    /** The log posterior mass of each node, under a half-normal prior on the standard deviation. */
    private double[] logMasses(double[] deviations, double scale) {
      double step = Math.log((deviations[1] - deviations[0]) / scale * Math.sqrt(2 / Math.PI));
      return Arrays.stream(deviations)
          .map(node -> step + logLikelihood(node) - node * node / (2 * scale * scale))
          .toArray();
    }

    double logEvidence(double scale) {
      return scale == 0 ? logLikelihood(0) : logSum(logMasses(deviations(), scale));
    }

    /** The variance's posterior median. */
    double median(double scale) {
      if (scale == 0) {
        return 0;
      }
      double[] deviations = deviations();
      double[] masses = normalised(logMasses(deviations, scale));
      int node = middle(masses);
      double beyond = (Arrays.stream(masses, 0, node + 1).sum() - 0.5) / masses[node];
      return Math.pow(deviations[node] + (0.5 - beyond) * (deviations[1] - deviations[0]), 2);
    }
  }

  private Shrinkage() {}

  /** {@code logEvidence} is the log marginal likelihood at a scale, which may be zero. */
  static Scale scale(DoubleUnaryOperator logEvidence) {
    double[] logMasses = new double[SCALES.length + 1];
    logMasses[0] = Math.log(CHANCE_OF_NONE) + logEvidence.applyAsDouble(0);
    for (int i = 0; i < SCALES.length; i++) {
      logMasses[i + 1] =
          Math.log((1 - CHANCE_OF_NONE) / SCALES.length) + logEvidence.applyAsDouble(SCALES[i]);
    }
    double[] masses = normalised(logMasses);
    int median = middle(masses);
    return new Scale(median == 0 ? 0 : SCALES[median - 1], 1 - masses[0]);
  }

  private static double logSum(double[] logs) {
    double most = Arrays.stream(logs).max().orElseThrow();
    return most + Math.log(Arrays.stream(logs).map(log -> Math.exp(log - most)).sum());
  }

  private static double[] normalised(double[] logs) {
    double total = logSum(logs);
    return Arrays.stream(logs).map(log -> Math.exp(log - total)).toArray();
  }

  private static int middle(double[] masses) {
    int node = 0;
    for (double below = masses[0]; below < 0.5 && node + 1 < masses.length; below += masses[node]) {
      node++;
    }
    return node;
  }
}
