package accordion.experiment.readout;

import accordion.core.Seeds;
import accordion.experiment.inference.Arms;
import accordion.experiment.inference.Inference;
import accordion.experiment.record.Calibration;
import accordion.simulate.metrics.Metric;
import java.util.Arrays;
import java.util.Comparator;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;
import org.hipparchus.linear.MatrixUtils;
import org.hipparchus.linear.RealMatrix;
import org.hipparchus.linear.SingularValueDecomposition;
import org.hipparchus.stat.StatUtils;
import org.hipparchus.util.MathArrays;
import org.jspecify.annotations.Nullable;

/** Each treatment's posterior chance of beating the control and every other treatment. */
public final class ChanceBest {
  private static final int DRAWS = 20_000;

  private ChanceBest() {}

  /**
   * [treatments] The log lifts are jointly normal, with covariances from the errors of every pair
   * of arms. A premium that the log leaves open is taken as uniform over its range.
   */
  public static double[] of(Inference inference, Metric metric, @Nullable Calibration calibration) {
    int count = inference.arms().size() - 1;
    RealMatrix covariance = MatrixUtils.createRealMatrix(count, count);
    double[][] logLifts = new double[count][];
    ToDoubleBiFunction<Integer, Integer> variance =
        (arm, other) ->
            arm.equals(other)
                ? 0
                : Math.pow(
                    inference.error(arm, other, metric, Breakdown.WHOLE).standardDeviation(), 2);
    double[] own =
        IntStream.rangeClosed(1, count)
            .mapToDouble(arm -> variance.applyAsDouble(arm, Arms.CONTROL))
            .toArray();
    for (int a = 0; a < count; a++) {
      for (int b = 0; b <= a; b++) {
        double shared = (own[a] + own[b] - variance.applyAsDouble(a + 1, b + 1)) / 2;
        covariance.setEntry(a, b, shared);
        covariance.setEntry(b, a, shared);
      }
      covariance.addToEntry(a, a, Math.pow(inference.correction(a + 1, metric).error(), 2));
      logLifts[a] =
          inference.sensitivity().premiumIsOpen()
              ? inference.premiumCurve(a + 1, Arms.CONTROL, metric).logLifts()
              : new double[] {
                Math.log1p(
                    Math.max(1e-9 - 1, inference.lift(a + 1, Arms.CONTROL, metric).estimate()))
              };
    }
    // The draws go by the arms' lifts, so that their order changes nothing.
    int[] order =
        IntStream.range(0, count)
            .boxed()
            .sorted(Comparator.comparingDouble(arm -> logLifts[arm][0]))
            .mapToInt(Integer::intValue)
            .toArray();
    double[] sorted =
        of(
            Arrays.stream(order).mapToObj(arm -> logLifts[arm]).toArray(double[][]::new),
            covariance.getSubMatrix(order, order),
            calibration);
    double[] chances = new double[count];
    IntStream.range(0, count).forEach(at -> chances[order[at]] = sorted[at]);
    return chances;
  }

  /** {@code logLifts} are [treatments, equal steps of the premium]. Arms that tie share a win. */
  static double[] of(
      double[][] logLifts, RealMatrix covariance, @Nullable Calibration calibration) {
    int count = logLifts.length;
    // Noisy variances need not make a covariance, and the nearest one stands in.
    SingularValueDecomposition parts = new SingularValueDecomposition(covariance);
    RealMatrix root = parts.getU().copy();
    for (int column = 0; column < count; column++) {
      boolean positive =
          root.getColumnVector(column).dotProduct(parts.getV().getColumnVector(column)) > 0;

      root.setColumnVector(
          column,
          root.getColumnVector(column)
              .mapMultiply(positive ? Math.sqrt(parts.getSingularValues()[column]) : 0));
    }
    UniformRandomProvider random = Seeds.stream(0, "best");
    var normal = ZigguratSampler.NormalizedGaussian.of(random);
    double[] wins = new double[count];
    for (int draw = 0; draw < DRAWS; draw++) {
      double[] errors = root.operate(normal.samples(count).toArray());
      double[] centres = new double[count];
      double step = random.nextDouble() * (logLifts[0].length - 1);
      Arrays.setAll(
          centres,
          a ->
              logLifts[a][(int) step]
                  + step % 1 * (logLifts[a][(int) Math.ceil(step)] - logLifts[a][(int) step]));
      Arrays.setAll(errors, a -> Math.exp(centres[a]) * Math.expm1(errors[a]));
      Arrays.setAll(centres, a -> Math.expm1(centres[a]));
      double[] values =
          calibration == null
              ? MathArrays.ebeAdd(centres, errors)
              : calibration.draw(centres, errors, random);
      double least = Math.max(0, StatUtils.max(values)) - 1e-7;
      long tied =
          Arrays.stream(values).filter(value -> value > least).count() + (least < 0 ? 1 : 0);
      Arrays.setAll(wins, a -> wins[a] + (values[a] > least ? 1.0 / tied : 0));
    }
    return Arrays.stream(wins).map(sum -> sum / DRAWS).toArray();
  }
}
