package accordion.experiment.inference;

import accordion.Estimate;
import accordion.simulate.engine.Scenario;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.hipparchus.distribution.continuous.TDistribution;
import org.hipparchus.stat.StatUtils;

/**
 * One figure in each cell of a design whose replicates come in pairs, as {@link Scenario} plays
 * them, and the analysis of its variance. Each variance is that of the cells' mean, widened by
 * Student's quantile over the normal one.
 *
 * @param values [replicates, groups] by rows
 */
public record Cells(double[] values, int groups) {
  private static final Map<Integer, Double> WIDENINGS = new ConcurrentHashMap<>();

  double mean() {
    return StatUtils.mean(values);
  }

  int replicates() {
    return values.length / groups;
  }

  private double at(int replicate, int group) {
    return values[replicate * groups + group];
  }

  /**
   * Each cell's estimate of this mean over the control's, less one, where that ratio is about
   * {@code ratio}.
   */
  Cells liftOver(Cells control, double ratio, double base) {
    return map(cell -> ratio - 1 + (values[cell] - ratio * control.values[cell]) / base);
  }

  Cells minus(Cells other) {
    return map(cell -> values[cell] - other.values[cell]);
  }

  private Cells map(IntToDoubleFunction value) {
    return new Cells(IntStream.range(0, values.length).mapToDouble(value).toArray(), groups);
  }

  /** The variance of one cell between replicates that share their users' hidden states. */
  private double withinPairs() {
    if (replicates() == 1) {
      return betweenPairs();
    }
    double sum = 0;
    for (int second = 1; second < replicates(); second += 2) {
      for (int group = 0; group < groups; group++) {
        sum += Math.pow(at(second, group) - at(second - 1, group), 2) / 2;
      }
    }
    return sum / pairsOfCells();
  }

  private int pairsOfCells() {
    return Math.max(1, replicates() / 2) * groups;
  }

  /**
   * The same between replicates that do not. With one pair, the other groups stand in for those.
   */
  private double betweenPairs() {
    int count = replicates();
    if (count <= 2) {
      return IntStream.range(0, count)
          .mapToDouble(replicate -> StatUtils.variance(values, replicate * groups, groups))
          .average()
          .orElseThrow();
    }
    double allPairs = count * (count - 1) / 2.0;
    double variance =
        IntStream.range(0, groups)
            .mapToDouble(
                group ->
                    StatUtils.variance(
                        IntStream.range(0, count)
                            .mapToDouble(replicate -> at(replicate, group))
                            .toArray()))
            .average()
            .orElseThrow();
    int mates = count / 2;
    return (allPairs * variance - mates * withinPairs()) / (allPairs - mates);
  }

  /** From the doubt about these very users, which no number of replicates removes. */
  double userVariance() {
    return Math.max(0, betweenPairs() - withinPairs()) / groups * widening(pairsOfCells() - 1);
  }

  /** From the simulation's own random numbers. */
  double noiseVariance() {
    double variance =
        replicates() == 1
            ? betweenPairs()
            : Math.max(withinPairs(), 2 * betweenPairs() - withinPairs());
    return variance / values.length * widening(pairsOfCells() - 1);
  }

  /**
   * The mean square, over the sets of parameters, of what a set adds to every cell. A set's two
   * halves have independent noise, so that leaves their product's mean alone.
   */
  SetVariance setVariance(Scenario drawn) {
    double[][] sums = new double[Scenario.SETS][2];
    int[][] counts = new int[Scenario.SETS][2];
    for (int cell = 0; cell < values.length; cell++) {
      int set = drawn.set(cell % groups, cell / groups);
      int half = drawn.half(cell % groups, cell / groups);
      sums[set][half] += values[cell];
      counts[set][half]++;
    }
    int[] used = IntStream.range(0, sums.length).filter(set -> counts[set][1] > 0).toArray();
    Arrays.stream(used)
        .forEach(set -> Arrays.setAll(sums[set], half -> sums[set][half] / counts[set][half]));
    double[] products =
        Arrays.stream(used).mapToDouble(set -> sums[set][0] * sums[set][1]).toArray();
    double[] gaps =
        Arrays.stream(used)
            .mapToDouble(set -> Math.pow(sums[set][0] - sums[set][1], 2) / 2)
            .toArray();
    // Noise can hide it, so it is taken as at least about half of its own standard error.
    double mean = StatUtils.mean(products);
    double byNoise = StatUtils.mean(gaps) / Math.sqrt(products.length);
    return new SetVariance(
        (mean + Math.hypot(mean, byNoise)) / 2 * widening(products.length), byNoise);
  }

  /** {@code byNoise} is the standard error that the cells' noise gives the estimate. */
  record SetVariance(double estimate, double byNoise) {}

  private static double widening(int freedom) {
    return WIDENINGS.computeIfAbsent(
        Math.max(1, freedom),
        own ->
            Math.pow(new TDistribution(own).inverseCumulativeProbability(0.975) / Estimate.Z95, 2));
  }

  /** The mean of independent values, with Student's interval. */
  public static Estimate estimate(double[] values) {
    return Estimate.normal(
        StatUtils.mean(values),
        Math.sqrt(StatUtils.variance(values) / values.length * widening(values.length - 1)));
  }
}
