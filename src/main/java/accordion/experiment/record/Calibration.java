package accordion.experiment.record;

import accordion.Estimate;
import accordion.experiment.PastTest;
import accordion.experiment.Range;
import accordion.model.posterior.Priors;
import accordion.model.posterior.RecordPriors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;
import org.hipparchus.distribution.continuous.NormalDistribution;
import org.hipparchus.util.MathArrays;

/**
 * What past tests of one metric say of the next prediction. A true lift is {@code offset + slope *
 * predicted}, with an error that is a multiple of the prediction's own, and a further one. The line
 * is integrated exactly, and the two errors over a grid. Beside that stands the simulator's being
 * right.
 */
public final class Calibration {
  // The grid reaches three standard deviations each way.
  private static final int STEPS = 6;
  private static final int STEPS_PER_SD = 2;
  private static final int BISECTIONS = 24;
  private static final NormalDistribution NORMAL = new NormalDistribution();

  /** The posterior of offset and slope, given the two errors. */
  private record Line(
      double offset,
      double slope,
      double offsetVariance,
      double covariance,
      double slopeVariance,
      double factor,
      double further,
      double logWeight) {
    double mean(double predicted) {
      return offset + slope * predicted;
    }

    double variance(double predicted, double error) {
      return offsetVariance
          + predicted * (2 * covariance + predicted * slopeVariance)
          + Math.pow(factor * error, 2)
          + further * further;
    }

    /** One step of a Kalman filter. */
    Line given(PastTest test) {
      double predicted = test.predicted().estimate();
      double variance =
          variance(predicted, test.predictedError())
              + Math.pow(Math.max(test.se(), RecordPriors.LEAST_ERROR), 2);
      double gap = test.lift() - mean(predicted);
      double ofOffset = offsetVariance + predicted * covariance;
      double ofSlope = covariance + predicted * slopeVariance;
      return new Line(
          offset + ofOffset * gap / variance,
          slope + ofSlope * gap / variance,
          offsetVariance - ofOffset * ofOffset / variance,
          covariance - ofOffset * ofSlope / variance,
          slopeVariance - ofSlope * ofSlope / variance,
          factor,
          further,
          logWeight - (gap * gap / variance + Math.log(variance)) / 2);
    }
  }

  private final List<Line> wrong = new ArrayList<>();
  private final List<Line> all = new ArrayList<>();
  private final double[] weights;

  public Calibration(List<PastTest> tests) {
    double unit =
        Math.sqrt(
            tests.stream()
                .mapToDouble(
                    test ->
                        (Math.pow(test.predicted().estimate(), 2) + test.lift() * test.lift()) / 2
                            + Math.pow(test.predictedError(), 2))
                .average()
                .orElseThrow());
    double[] nodes =
        IntStream.rangeClosed(-STEPS, STEPS)
            .mapToDouble(step -> (double) step / STEPS_PER_SD)
            .toArray();
    double logShare =
        Math.log(1 - RecordPriors.RIGHT)
            - 2 * Math.log(Arrays.stream(nodes).map(z -> Math.exp(-z * z / 2)).sum());
    for (double u : nodes) {
      for (double v : nodes) {
        wrong.add(
            fitted(
                new Line(
                    0,
                    RecordPriors.SLOPE.mean(),
                    Math.pow(RecordPriors.OFFSET_SD * unit, 2),
                    0,
                    Math.pow(RecordPriors.SLOPE.sd(), 2),
                    at(RecordPriors.ERROR_FACTOR, u),
                    unit * at(RecordPriors.FURTHER_ERROR, v),
                    logShare - (u * u + v * v) / 2),
                tests));
      }
    }
    all.addAll(wrong);
    all.add(fitted(new Line(0, 1, 0, 0, 0, 1, 0, Math.log(RecordPriors.RIGHT)), tests));
    weights = weights(all);
  }

  private static double at(Priors.Normal ofLog, double z) {
    return Math.exp(ofLog.mean() + z * ofLog.sd());
  }

  private static Line fitted(Line prior, List<PastTest> tests) {
    Line line = prior;
    for (PastTest test : tests) {
      line = line.given(test);
    }
    return line;
  }

  private static double[] weights(List<Line> lines) {
    double most = lines.stream().mapToDouble(Line::logWeight).max().orElseThrow();
    return MathArrays.normalizeArray(
        lines.stream().mapToDouble(line -> Math.exp(line.logWeight - most)).toArray(), 1);
  }

  /** With no pull toward the simulator's being exactly right. */
  Estimate slope() {
    return mixture(wrong, Line::slope, Line::slopeVariance);
  }

  Estimate offset() {
    return mixture(wrong, Line::offset, Line::offsetVariance);
  }

  /** The true live lift. Each end takes the prediction's error on its own side. */
  public Estimate of(Estimate lift) {
    Estimate below = live(lift.estimate(), (lift.estimate() - lift.low()) / Estimate.Z95, 0);
    Estimate above = live(lift.estimate(), (lift.high() - lift.estimate()) / Estimate.Z95, 0);
    return new Estimate(
        Math.max(-1, below.estimate()),
        Math.max(-1, Math.min(below.estimate(), below.low())),
        Math.max(-1, Math.max(above.estimate(), above.high())));
  }

  /** What the log cannot tell moves the prediction, and so the live lift along the line. */
  public Range of(Range range, Estimate lift) {
    List<Estimate> ends =
        DoubleStream.of(range.low() - lift.low(), range.high() - lift.high())
            .mapToObj(
                shift ->
                    of(
                        new Estimate(
                            lift.estimate() + shift, lift.low() + shift, lift.high() + shift)))
            .toList();
    return new Range(
        Math.min(ends.get(0).low(), ends.get(1).low()),
        Math.max(ends.get(0).high(), ends.get(1).high()));
  }

  boolean covers(PastTest next) {
    return live(next.predicted().estimate(), next.predictedError(), next.se())
        .contains(next.lift());
  }

  /** One draw of several arms' live lifts, given their predictions and one draw of their errors. */
  public double[] draw(double[] predicted, double[] errors, UniformRandomProvider random) {
    int chosen = 0;
    for (double left = random.nextDouble();
        chosen < weights.length - 1 && left >= weights[chosen];
        chosen++) {
      left -= weights[chosen];
    }
    Line line = all.get(chosen);
    var normal = ZigguratSampler.NormalizedGaussian.of(random);
    double slope = Math.sqrt(Math.max(0, line.slopeVariance)) * normal.sample();
    double share = line.slopeVariance > 0 ? line.covariance / line.slopeVariance : 0;
    double offset =
        share * slope
            + Math.sqrt(Math.max(0, line.offsetVariance - share * line.covariance))
                * normal.sample();
    return IntStream.range(0, predicted.length)
        .mapToDouble(
            arm ->
                line.mean(predicted[arm])
                    + offset
                    + slope * predicted[arm]
                    + line.factor * errors[arm]
                    + line.further * normal.sample())
        .toArray();
  }

  private Estimate live(double predicted, double error, double noise) {
    return mixture(
        all, line -> line.mean(predicted), line -> line.variance(predicted, error) + noise * noise);
  }

  private static Estimate mixture(
      List<Line> lines, ToDoubleFunction<Line> mean, ToDoubleFunction<Line> variance) {
    double[] shares = weights(lines);
    double[] means = lines.stream().mapToDouble(mean).toArray();
    double[] sds =
        lines.stream()
            .mapToDouble(
                line -> Math.sqrt(Math.max(Double.MIN_NORMAL, variance.applyAsDouble(line))))
            .toArray();
    DoubleUnaryOperator quantile =
        z -> {
          double chance = NORMAL.cumulativeProbability(z);
          var own =
              IntStream.range(0, means.length)
                  .mapToDouble(k -> means[k] + z * sds[k])
                  .summaryStatistics();
          double low = own.getMin();
          double high = own.getMax();
          for (int step = 0; step < BISECTIONS; step++) {
            double middle = (low + high) / 2;
            boolean under =
                IntStream.range(0, means.length)
                        .mapToDouble(
                            k ->
                                shares[k]
                                    * NORMAL.cumulativeProbability((middle - means[k]) / sds[k]))
                        .sum()
                    < chance;
            low = under ? middle : low;
            high = under ? high : middle;
          }
          return low;
        };
    return new Estimate(
        MathArrays.linearCombination(shares, means),
        quantile.applyAsDouble(-Estimate.Z95),
        quantile.applyAsDouble(Estimate.Z95));
  }
}
