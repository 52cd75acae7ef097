package accordion.train.factors;

import accordion.train.regression.LogWeights;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * A normal likelihood for a variance, whose centre may be below zero. Its square root has a
 * half-normal prior.
 */
record VarianceReading(double centre, double error) {
  private static final int NODES = 48;
  // In standard errors.
  private static final int REACH = 5;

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

  /** The log posterior mass of each node. */
  private double[] logMasses(double[] deviations, double scale) {
    double step = Math.log((deviations[1] - deviations[0]) / scale * Math.sqrt(2 / Math.PI));
    return Arrays.stream(deviations)
        .map(node -> step + logLikelihood(node) - node * node / (2 * scale * scale))
        .toArray();
  }

  double logEvidence(double scale) {
    return scale == 0 ? logLikelihood(0) : LogWeights.logSum(logMasses(deviations(), scale));
  }

  /** The variance's posterior median. */
  double median(double scale) {
    if (scale == 0) {
      return 0;
    }
    double[] deviations = deviations();
    double[] masses = LogWeights.normalised(logMasses(deviations, scale));
    int node = LogWeights.middle(masses);
    double beyond = (Arrays.stream(masses, 0, node + 1).sum() - 0.5) / masses[node];
    return Math.pow(deviations[node] + (0.5 - beyond) * (deviations[1] - deviations[0]), 2);
  }
}
