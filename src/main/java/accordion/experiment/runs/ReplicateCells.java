package accordion.experiment.runs;

import accordion.Estimate;
import accordion.experiment.readout.Breakdown;
import accordion.experiment.readout.UserSpread;
import accordion.experiment.readout.Variety;
import accordion.simulate.engine.RunResult;
import accordion.simulate.engine.Scenario;
import accordion.simulate.engine.TermUse;
import accordion.simulate.metrics.Metric;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.hipparchus.distribution.continuous.TDistribution;
import org.hipparchus.stat.StatUtils;

/**
 * One arm's replicates, cut into independent cells. A cell is a group of users in one replicate, or
 * a whole replicate if a learning policy ties its users together. The spread of the cells that
 * share a set of parameters is the simulation's noise, and what the sets add to it is the model's
 * error.
 */
public final class ReplicateCells {
  final long[] shown;
  final long[] liked;
  final TermUse termUse;
  final UserSpread spread;
  private final List<Metric> metrics;

  /** [replicates, each {@link Variety}]. */
  final List<double[]> variety = new ArrayList<>();

  /** [replicates] the users for whom the policy had no scores. */
  final List<Integer> unscored = new ArrayList<>();

  /** What held-out rows say of this arm's lifts over the control. The cells do not hold it. */
  final Map<Metric, Correction> corrections;

  private final Scenario scenario;
  private final int groups;
  private final Breakdown breakdown;
  private final List<ReplicateCells> slices = new ArrayList<>();

  /** [metrics, 2]: the sums of the users' values and weights. */
  private record Cell(int set, double[] sums) {}

  private final List<Cell> cells = new ArrayList<>();

  /**
   * A figure that the cells estimate.
   *
   * @param noise the half-width of Student's interval for the simulation's noise
   * @param modelError the standard deviation over sets of parameters
   */
  record Figure(double value, double noise, double modelError) {
    double halfWidth() {
      return Math.hypot(noise, Estimate.Z95 * modelError);
    }
  }

  ReplicateCells(
      List<Metric> metrics,
      int items,
      boolean wholeReplicates,
      Scenario scenario,
      Breakdown breakdown) {
    this.metrics = metrics;
    spread = new UserSpread(metrics);
    this.breakdown = breakdown;
    termUse = new TermUse();
    corrections = new HashMap<>();
    this.scenario = scenario;
    shown = new long[items];
    liked = new long[items];
    groups = wholeReplicates ? 1 : Scenario.GROUPS;
    IntStream.range(0, breakdown.slices()).forEach(slice -> slices.add(new ReplicateCells(this)));
  }

  /** A slice has cells of its own, and is as far from the log as the whole. */
  private ReplicateCells(ReplicateCells whole) {
    scenario = whole.scenario;
    metrics = whole.metrics;
    spread = whole.spread;
    groups = whole.groups;
    shown = whole.shown;
    liked = whole.liked;
    termUse = whole.termUse;
    corrections = whole.corrections;
    breakdown = Breakdown.NONE;
  }

  ReplicateCells slice(int slice) {
    return slices.get(slice);
  }

  Correction correction(Metric metric) {
    return corrections.getOrDefault(metric, Correction.NONE);
  }

  int replicates() {
    return cells.size() / groups;
  }

  private void addCells(double[][] sums) {
    int replicate = replicates();
    IntStream.range(0, groups)
        .forEach(group -> cells.add(new Cell(scenario.set(group, replicate), sums[group])));
  }

  /** Replicates come in order, from 0. */
  void add(RunResult result) {

    double[][] sums = new double[groups][2 * metrics.size()];
    for (int m = 0; m < metrics.size(); m++) {
      float[] values = result.values(metrics.get(m));
      float[] weights = result.weights(metrics.get(m));
      for (int user = 0; user < result.users(); user++) {
        double[] own = sums[Scenario.group(user) % groups];
        own[2 * m] += values[user];
        own[2 * m + 1] += weights[user];
      }
    }
    addCells(sums);
    double[][][] sliced = breakdown.sums(result, groups);
    IntStream.range(0, sliced.length).forEach(slice -> slices.get(slice).addCells(sliced[slice]));
    spread.add(result);
    unscored.add(result.unscoredUsers());
    variety.add(Variety.of(IntStream.range(0, shown.length).mapToLong(result::shown).toArray()));
    Arrays.setAll(shown, item -> shown[item] + result.shown(item));
    Arrays.setAll(liked, item -> liked[item] + result.liked(item));
    termUse.add(result.termUse());
  }

  /** Each cell's estimate of the metric, to first order. */
  private double[] values(Metric metric) {
    int at = 2 * metrics.indexOf(metric);
    double weight =
        Math.max(1e-9, cells.stream().mapToDouble(cell -> cell.sums[at + 1]).average().orElse(0));
    double mean = cells.stream().mapToDouble(cell -> cell.sums[at]).average().orElse(0) / weight;
    return cells.stream()
        .mapToDouble(cell -> mean + (cell.sums[at] - mean * cell.sums[at + 1]) / weight)
        .toArray();
  }

  double mean(Metric metric) {
    return StatUtils.mean(values(metric));
  }

  Figure level(Metric metric) {
    return figure(values(metric));
  }

  /**
   * This arm's mean over the control's, less one. Their cells are paired by their random numbers.
   */
  Figure liftOver(ReplicateCells whole, Metric metric) {
    ReplicateCells control = whole.cells.size() > cells.size() ? whole.pairedWith(this) : whole;
    double base = control.mean(metric);
    if (base == 0) {
      return new Figure(0, 0, 0);
    }
    double ratio = mean(metric) / base;
    double[] own = values(metric);
    double[] other = control.values(metric);
    Arrays.setAll(own, cell -> ratio - 1 + (own[cell] - ratio * other[cell]) / base);
    return figure(own);
  }

  /** A one-way analysis of variance. */
  private Figure figure(double[] values) {
    Map<Integer, List<Double>> bySet = new TreeMap<>();
    for (int cell = 0; cell < values.length; cell++) {
      bySet.computeIfAbsent(cells.get(cell).set, set -> new ArrayList<>()).add(values[cell]);
    }
    double mean = StatUtils.mean(values);
    double within = 0;
    double between = 0;
    for (List<Double> set : bySet.values()) {
      double own = set.stream().mapToDouble(Double::doubleValue).average().orElse(0);
      within += set.stream().mapToDouble(value -> (value - own) * (value - own)).sum();
      between += set.size() * (own - mean) * (own - mean);
    }
    int sets = bySet.size();
    int freedom = Math.max(1, values.length - sets);
    double noise = within / freedom;
    double model = sets == 1 ? 0 : Math.max(0, between / (sets - 1) - noise) * sets / values.length;
    // The mean itself is over only so many sets.
    return new Figure(
        mean,
        quantile(freedom) * Math.sqrt(noise / values.length),
        Math.sqrt(model * (1 + 1.0 / sets)));
  }

  private static double quantile(int freedom) {
    return new TDistribution(freedom).inverseCumulativeProbability(0.975);
  }

  /** The mean of independent values, with Student's interval. */
  public static Estimate estimate(double[] values) {
    double mean = StatUtils.mean(values);
    double half =
        quantile(Math.max(1, values.length - 1))
            * Math.sqrt(StatUtils.variance(values) / values.length);
    return new Estimate(mean, mean - half, mean + half);
  }

  /** The cells that have the same luck as those of an arm with fewer replicates. */
  ReplicateCells pairedWith(ReplicateCells fewer) {
    ReplicateCells some = new ReplicateCells(metrics, 0, groups == 1, scenario, Breakdown.NONE);
    some.cells.addAll(cells.subList(0, fewer.cells.size()));
    return some;
  }
}
