package accordion.regimes;

import java.util.Arrays;
import org.hipparchus.special.Gamma;

/**
 * The baseline. An item's positives are Poisson, at the log's rate times a gamma factor of mean 1,
 * whose standard deviation has a flat prior up to 1.5.
 */
final class GammaPoisson {
  private static final int GRID = 150;
  private static final double STEP = 0.01;

  private final double[] shown;
  // The posterior mean of each item's factor.
  private final double[] factors;

  GammaPoisson(int[] shown, int[] liked) {
    this.shown = Arrays.stream(shown).asDoubleStream().toArray();
    double rate = (double) Arrays.stream(liked).sum() / Arrays.stream(shown).sum();
    double[] logEvidence = new double[GRID];
    for (int point = 0; point < GRID; point++) {
      double shape = shape(point);
      for (int item = 0; item < shown.length; item++) {
        logEvidence[point] +=
            Gamma.logGamma(shape + liked[item])
                - Gamma.logGamma(shape)
                + shape * Math.log(shape)
                - (shape + liked[item]) * Math.log(shape + rate * shown[item]);
      }
    }
    double highest = Arrays.stream(logEvidence).max().orElseThrow();
    double[] weights = Arrays.stream(logEvidence).map(value -> Math.exp(value - highest)).toArray();
    double total = Arrays.stream(weights).sum();
    factors = new double[shown.length];
    for (int point = 0; point < GRID; point++) {
      double shape = shape(point);
      for (int item = 0; item < shown.length; item++) {
        factors[item] +=
            weights[point] / total * (shape + liked[item]) / (shape + rate * shown[item]);
      }
    }
  }

  private static double shape(int point) {
    return Math.pow(STEP * (point + 1), -2);
  }

  /** The lift in positives from showing the items in these proportions in place of the log's. */
  double lift(double[] impressions) {
    return meanFactor(impressions) / meanFactor(shown) - 1;
  }

  private double meanFactor(double[] impressions) {
    double sum = 0;
    for (int item = 0; item < factors.length; item++) {
      sum += impressions[item] * factors[item];
    }
    return sum / Arrays.stream(impressions).sum();
  }
}
