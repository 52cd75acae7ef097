package accordion.experiment.readout;

import accordion.Estimate;
import accordion.simulate.engine.RunResult;
import accordion.simulate.metrics.Metric;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import org.hipparchus.util.CombinatoricsUtils;

/** How much one arm's users differ in each metric, which is the noise of a live test. */
public final class UserSpread {
  // The normal quantile of 80% power.
  private static final double POWER = 0.8416212335729143;
  private static final long MOST_USERS = 1_000_000_000_000_000L;
  private static final int ORDER = 4;

  // [metrics, a, b]: the sum over users of their value to the a, times their weight to the b.
  private final double[][][] sums;
  private final List<Metric> metrics;

  public UserSpread(List<Metric> metrics) {
    this.metrics = metrics;
    sums = new double[metrics.size()][ORDER + 1][ORDER + 1];
  }

  public void add(RunResult result) {
    for (int m = 0; m < sums.length; m++) {
      float[] values = result.values(metrics.get(m));
      float[] weights = result.weights(metrics.get(m));
      for (int user = 0; user < values.length; user++) {
        double power = 1;
        for (int a = 0; a <= ORDER; a++, power *= values[user]) {
          double product = power;
          for (int b = 0; a + b <= ORDER; b++, product *= weights[user]) {
            sums[m][a][b] += product;
          }
        }
      }
    }
  }

  /** The same users, scaled so that each metric's mean is the control's with this lift. */
  public UserSpread lifted(UserSpread control, ToDoubleFunction<Metric> lift) {
    UserSpread scaled = new UserSpread(metrics);
    for (int m = 0; m < sums.length; m++) {
      double ratio = control.mean(m) * (1 + lift.applyAsDouble(metrics.get(m))) / mean(m);
      for (int a = 0; a <= ORDER; a++) {
        double factor = ratio > 0 && Double.isFinite(ratio) ? Math.pow(ratio, a) : 1;
        scaled.sums[m][a] = Arrays.stream(sums[m][a]).map(sum -> factor * sum).toArray();
      }
    }
    return scaled;
  }

  private double mean(int metric) {
    return sums[metric][1][0] / sums[metric][0][1];
  }

  /** A central moment of one user's share in the metric, by the delta method. */
  private double moment(int metric, int order) {
    double[][] own = sums[metric];
    double sum = 0;
    for (int b = 0; b <= order; b++) {
      sum +=
          CombinatoricsUtils.binomialCoefficientDouble(order, b)
              * Math.pow(-mean(metric), b)
              * own[order - b][b];
    }
    return sum / own[0][0] / Math.pow(own[0][1] / own[0][0], order);
  }

  /** By metric, the users per arm with which Welch's test would detect the difference, if any. */
  public Map<String, Long> sampleSizes(UserSpread control) {
    Map<String, Long> sizes = new LinkedHashMap<>();
    for (int m = 0; m < sums.length; m++) {
      double size = sampleSize(m, control);
      if (size < MOST_USERS) {
        sizes.put(metrics.get(m).name(), Math.max(2, (long) Math.ceil(size)));
      }
    }
    return Collections.unmodifiableMap(sizes);
  }

  private double sampleSize(int m, UserSpread control) {
    double gap = mean(m) - control.mean(m);
    double variance = moment(m, 2) + control.moment(m, 2);
    // A test estimates the variance too. With skewed counts the two estimates err together, so its
    // statistic has another spread than 1, which matters in a test of a few hundred users.
    double skew = gap * (moment(m, 3) - control.moment(m, 3)) / Math.pow(variance, 2);
    double tails =
        moment(m, 4)
            - Math.pow(moment(m, 2), 2)
            + control.moment(m, 4)
            - Math.pow(control.moment(m, 2), 2);
    double spread =
        variance > 0
            ? Math.sqrt(Math.max(0, 1 - skew + gap * gap * tails / (4 * Math.pow(variance, 3))))
            : 1;
    // Rare giants inflate the fourth moment, though a small test would hold none.
    double needed = Estimate.Z95 + POWER * Math.min(1.25, spread);
    // Guenther's term, for Student's quantile in place of the normal one.
    return variance * Math.pow(needed / gap, 2) + Estimate.Z95 * Estimate.Z95 / 4;
  }
}
