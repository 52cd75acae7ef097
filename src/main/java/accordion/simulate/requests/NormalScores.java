package accordion.simulate.requests;

import accordion.log.cell.Cell;
import java.util.DoubleSummaryStatistics;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.hipparchus.analysis.interpolation.LinearInterpolator;
import org.hipparchus.analysis.polynomials.PolynomialSplineFunction;
import org.hipparchus.distribution.continuous.NormalDistribution;
import org.hipparchus.stat.descriptive.StreamingStatistics;
import org.hipparchus.stat.regression.SimpleRegression;

/**
 * One column of scores on a common scale: the normal quantiles of their ranks. A score means
 * something only within its request, so each is split into the request's mean and the rest.
 *
 * @param within [candidates] A missing score counts as its request's lowest
 * @param mean [requests]
 */
public record NormalScores(float[] within, float[] mean) {
  private static final int KNOTS = 2048;
  private static final int MOST_SORTED = 500_000;
  // A score that differs less from production's is not stretched to a variance of one.
  private static final double LEAST_SPREAD = 0.05;

  /** Piecewise linear between the scores' quantiles, and NaN for NaN. Equal scores stay equal. */
  public static DoubleUnaryOperator quantiles(double[] scores) {
    int stride = 1 + scores.length / MOST_SORTED;
    double[] sorted =
        IntStream.range(0, scores.length)
            .filter(i -> stride == 1 || Long.remainderUnsigned(Cell.mix(i), stride) == 0)
            .mapToDouble(i -> scores[i] + 0.0)
            .filter(Double::isFinite)
            .sorted()
            .toArray();
    NormalDistribution normal = new NormalDistribution();
    Map<Double, DoubleSummaryStatistics> byScore = new TreeMap<>();
    for (int knot = 0; knot < KNOTS && sorted.length > 0; knot++) {
      double share = (knot + 0.5) / KNOTS;
      byScore
          .computeIfAbsent(
              sorted[(int) (share * sorted.length)], absent -> new DoubleSummaryStatistics())
          .accept(normal.inverseCumulativeProbability(share));
    }
    double[] knots = byScore.keySet().stream().mapToDouble(Double::doubleValue).toArray();
    double[] values =
        byScore.values().stream().mapToDouble(DoubleSummaryStatistics::getAverage).toArray();
    if (knots.length < 2) {
      return score -> Double.isNaN(score) ? score : 0;
    }
    PolynomialSplineFunction line = new LinearInterpolator().interpolate(knots, values);
    return score ->
        Double.isNaN(score)
            ? score
            : line.value(Math.max(knots[0], Math.min(knots[knots.length - 1], score)));
  }

  static NormalScores of(Requests requests, String column) {
    double[] scores = requests.candidates().of(column);
    DoubleUnaryOperator quantile = quantiles(scores);
    var made = new NormalScores(new float[scores.length], new float[requests.size()]);
    StreamingStatistics own = new StreamingStatistics();
    for (int request = 0; request < requests.size(); request++) {
      own.clear();
      for (int c = requests.first()[request]; c < requests.first()[request + 1]; c++) {
        made.within[c] = (float) quantile.applyAsDouble(scores[c]);
        if (!Float.isNaN(made.within[c])) {
          own.addValue(made.within[c]);
        }
      }
      boolean any = own.getN() > 0;
      made.mean[request] = any ? (float) own.getMean() : 0;

      for (int c = requests.first()[request]; c < requests.first()[request + 1]; c++) {
        boolean none = !any || requests.candidates().pinned().get(c);
        made.within[c] =
            none
                ? 0
                : (Float.isNaN(made.within[c]) ? (float) own.getMin() : made.within[c])
                    - made.mean[request];
      }
    }

    return made;
  }

  /** With the part within requests less its regression on production's, and standardised. */
  NormalScores beyond(NormalScores production) {
    SimpleRegression line = new SimpleRegression(false);
    IntStream.range(0, within.length).forEach(c -> line.addData(production.within[c], within[c]));
    double slope = Double.isFinite(line.getSlope()) ? line.getSlope() : 0;
    IntToDoubleFunction residual = c -> within[c] - slope * production.within[c];
    double spread =
        Math.max(
            LEAST_SPREAD,
            Math.sqrt(
                IntStream.range(0, within.length)
                    .mapToDouble(residual)
                    .map(value -> value * value)
                    .average()
                    .orElseThrow()));
    float[] rest = new float[within.length];
    IntStream.range(0, within.length)
        .forEach(c -> rest[c] = (float) (residual.applyAsDouble(c) / spread));
    return new NormalScores(rest, mean);
  }
}
