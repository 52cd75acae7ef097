package accordion.experiment.offpolicy;

import accordion.Estimate;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * What the off-policy estimators need, summed by user, or by slate in a log with no users, because
 * those are the independent units of an interval.
 */
public final class UnitSums {
  public enum Sum {
    ROWS,
    REWARD,
    WEIGHT,
    /** Before clipping. */
    FULL_WEIGHT,
    SQUARED_WEIGHT,
    WEIGHTED_REWARD,
    DIRECT,
    ROBUST,
    CLIPPED
  }

  private final double[][] sums;

  UnitSums(int units) {
    sums = new double[Sum.values().length][units];
  }

  int units() {
    return sums[0].length;
  }

  void add(Sum sum, int unit, double value) {
    sums[sum.ordinal()][unit] += value;
  }

  public double total(Sum sum) {
    return Arrays.stream(sums[sum.ordinal()]).sum();
  }

  /** The ratio of two totals, with the delta method's interval. */
  public Estimate ratio(Sum top, Sum bottom) {
    double ratio = total(top) / total(bottom);
    int units = units();
    double squares =
        IntStream.range(0, units)
            .mapToDouble(
                unit ->
                    Math.pow(sums[top.ordinal()][unit] - ratio * sums[bottom.ordinal()][unit], 2))
            .sum();
    return Estimate.normal(
        ratio, Math.sqrt(squares * units / Math.max(1, units - 1)) / total(bottom));
  }
}
