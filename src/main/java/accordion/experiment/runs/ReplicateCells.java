package accordion.experiment.runs;

import accordion.Estimate;
import accordion.simulate.engine.RunResult;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.hipparchus.distribution.continuous.TDistribution;
import org.hipparchus.stat.StatUtils;

/**
 * One arm's replicates, cut into independent cells whose spread measures the simulation's noise. A
 * cell is a group of users in one replicate, or a whole replicate if a learning policy ties its
 * users together.
 */
public final class ReplicateCells {
  private static final int GROUPS = 16;

  final long[] shown;
  final long[] liked;

  private final int groups;
  private final List<double[]> cells = new ArrayList<>();

  ReplicateCells(int items, boolean wholeReplicates) {
    shown = new long[items];
    liked = new long[items];
    groups = wholeReplicates ? 1 : GROUPS;
  }

  void add(RunResult outcome) {
    int metrics = Metrics.ALL.size();
    double[][] sums = new double[groups][2 * metrics];
    for (int m = 0; m < metrics; m++) {
      float[] values = outcome.values(Metrics.ALL.get(m));
      float[] weights = outcome.weights(Metrics.ALL.get(m));
      for (int user = 0; user < outcome.users(); user++) {
        // Users come busiest first, so dealing them back and forth makes the groups alike.
        int turn = user % (2 * groups);
        int group = turn < groups ? turn : 2 * groups - 1 - turn;
        sums[group][2 * m] += values[user];
        sums[group][2 * m + 1] += weights[user];
      }
    }
    cells.addAll(List.of(sums));
    Arrays.setAll(shown, item -> shown[item] + outcome.shown(item));
    Arrays.setAll(liked, item -> liked[item] + outcome.liked(item));
  }

  /** Each is an estimate of the mean per user. */
  double[] values(Metric metric) {
    int at = 2 * Metrics.ALL.indexOf(metric);
    double weight =
        Math.max(1e-9, cells.stream().mapToDouble(cell -> cell[at + 1]).average().orElse(0));
    double mean = cells.stream().mapToDouble(cell -> cell[at]).average().orElse(0) / weight;
    return cells.stream()
        .mapToDouble(cell -> mean + (cell[at] - mean * cell[at + 1]) / weight)
        .toArray();
  }

  double mean(Metric metric) {
    return StatUtils.mean(values(metric));
  }

  /** The mean, with Student's interval. */
  public static Estimate estimate(double[] values) {
    double mean = StatUtils.mean(values);
    double quantile =
        new TDistribution(Math.max(1, values.length - 1)).inverseCumulativeProbability(0.975);
    double half = quantile * Math.sqrt(StatUtils.variance(values) / values.length);
    return new Estimate(mean, mean - half, mean + half);
  }

  /**
   * This arm's mean over the control's, less one. Their cells are paired by their random numbers.
   */
  Estimate liftOver(ReplicateCells control, Metric metric) {
    double base = control.mean(metric);
    if (base == 0) {
      return new Estimate(0, 0, 0);
    }
    double ratio = mean(metric) / base;
    double[] own = values(metric);
    double[] other = control.values(metric);
    Arrays.setAll(own, cell -> ratio - 1 + (own[cell] - ratio * other[cell]) / base);
    return estimate(own);
  }

  /** The first {@code count} cells alone. */
  ReplicateCells first(int count) {
    ReplicateCells some = new ReplicateCells(0, groups == 1);
    some.cells.addAll(cells.subList(0, count));
    return some;
  }

  int size() {
    return cells.size();
  }
}
