package accordion.train.visits;

import java.util.stream.IntStream;
import org.hipparchus.analysis.integration.gauss.GaussIntegrator;
import org.hipparchus.analysis.integration.gauss.GaussIntegratorFactory;
import org.hipparchus.distribution.continuous.GammaDistribution;
import org.hipparchus.distribution.continuous.NormalDistribution;
import org.hipparchus.special.Gamma;

/**
 * Integrates a function that is shaped like some density of mean zero and variance one.
 *
 * @param logWeights the logarithms of the nodes' weights over that density
 */
record QuadratureRule(double[] nodes, double[] logWeights) {
  /** Gauss-Hermite, for the normal density. */
  static QuadratureRule normal(int count) {
    GaussIntegrator rule = new GaussIntegratorFactory().hermite(count);
    double[] nodes =
        IntStream.range(0, count).mapToDouble(i -> Math.sqrt(2) * rule.getPoint(i)).toArray();
    return new QuadratureRule(
        nodes,
        IntStream.range(0, count)
            .mapToDouble(i -> Math.log(Math.sqrt(2) * rule.getWeight(i)) + nodes[i] * nodes[i] / 2)
            .toArray());
  }

  /** The same quantiles of the standardised logarithm of a gamma variable. */
  static QuadratureRule logGamma(QuadratureRule normal, double shape) {
    int count = normal.nodes.length;
    NormalDistribution standard = new NormalDistribution();
    GammaDistribution gamma = new GammaDistribution(shape, 1, 1e-14);
    double width = Math.sqrt(Gamma.trigamma(shape));
    double[] nodes = new double[count];
    double[] logWeights = new double[count];
    for (int i = 0; i < count; i++) {
      double z =
          gamma.inverseCumulativeProbability(standard.cumulativeProbability(normal.nodes[i]));
      nodes[i] = (Math.log(z) - Gamma.digamma(shape)) / width;
      double logDensity = gamma.logDensity(z) + Math.log(z * width);
      logWeights[i] = normal.logWeights[i] + standard.logDensity(normal.nodes[i]) - logDensity;
    }
    return new QuadratureRule(nodes, logWeights);
  }
}
