package accordion.core;

import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Each group's mean less the mean of all rows, shrunk by how few rows the group has. A one-way
 * analysis of variance gives how far groups really differ. If they do not, every mean is zero.
 */
public final class GroupMeans {
  private final int[] count;
  private final double[] sums;
  private final double total;
  private final double rows;
  private final double priorRows;

  /** Row {@code i} has {@code value[i]}, and is in {@code group[i]}. */
  public GroupMeans(int groups, int[] group, float[] value) {
    count = new int[groups];
    sums = new double[groups];
    rows = group.length;
    double sum = 0;
    double squares = 0;
    for (int row = 0; row < group.length; row++) {
      add(group[row], value[row]);
      sum += value[row];
      squares += (double) value[row] * value[row];
    }
    total = sum;
    int[] seen = seen();
    double ofMeans = Arrays.stream(seen).mapToDouble(g -> sums[g] * sums[g] / count[g]).sum();
    double within = Math.max(0, squares - ofMeans) / (rows - seen.length);
    double between =
        (ofMeans - total * total / rows - (seen.length - 1) * within)
            / (rows - Arrays.stream(count).mapToDouble(n -> (double) n * n).sum() / rows);
    boolean differ = seen.length >= 2 && seen.length < rows && between > 0;
    priorRows = differ ? within / between : Double.POSITIVE_INFINITY;
  }

  /** The groups that have a row. */
  public int[] seen() {
    return IntStream.range(0, count.length).filter(g -> count[g] > 0).toArray();
  }

  /** A later row moves its group's mean, but neither the mean of all nor the shrinkage. */
  public void add(int group, double value) {
    count[group]++;
    sums[group] += value;
  }

  public double of(int group) {
    return count[group] == 0 || Double.isInfinite(priorRows)
        ? 0
        : (sums[group] - count[group] * total / rows) / (count[group] + priorRows);
  }
}
