package accordion.features;

import static accordion.InputException.require;
import static java.util.Objects.requireNonNull;

import accordion.log.cell.ColumnNames;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.datavec.api.transform.analysis.counter.StatCounter;

/**
 * A vector, centred and clipped. All positions share one scale, which keeps its distances.
 *
 * @param separator of the lists that have no brackets; empty if training had none
 * @param flagged whether a last position marks a missing cell
 */
record VectorEncoder(
    String column, String separator, List<Double> mean, double deviation, boolean flagged)
    implements ColumnEncoder {
  VectorEncoder {
    requireNonNull(column);
    requireNonNull(separator);
    mean = List.copyOf(mean);
  }

  /** The one length of all lists that are not empty; 0 unless there is one, and all are numbers. */
  static int length(CodedColumn cells, String separator) {
    int[] lengths =
        cells.values().stream()
            .map(text -> ColumnLists.vector(text, separator))
            .filter(vector -> vector.length > 0)
            .mapToInt(
                vector ->
                    Arrays.stream(vector).allMatch(x -> Float.isFinite((float) x))
                        ? vector.length
                        : 0)
            .distinct()
            .toArray();
    return lengths.length == 1 ? lengths[0] : 0;
  }

  static VectorEncoder fit(CodedColumn cells) {
    String separator = ColumnLists.separator(cells);
    List<StatCounter> positions = new ArrayList<>();
    int[] counts = cells.counts();
    for (int value = 0; value < counts.length; value++) {
      double[] vector = ColumnLists.vector(cells.values().get(value), separator);
      for (int i = 0; i < vector.length; i++) {
        if (i == positions.size()) {
          positions.add(new StatCounter());
        }
        for (int row = 0; row < counts[value]; row++) {
          positions.get(i).add(vector[i]);
        }
      }
    }
    double variance = positions.stream().mapToDouble(p -> p.getVariance(true)).average().orElse(0);
    return new VectorEncoder(
        cells.name(),
        separator,
        positions.stream().map(StatCounter::getMean).toList(),
        variance > 0 ? Math.sqrt(variance) : 1,
        positions.get(0).getCount() < cells.rows());
  }

  @Override
  public List<String> names() {
    return Stream.concat(
            IntStream.range(0, mean.size()).mapToObj(i -> column + "[" + i + "]"),
            Stream.of(column + "=" + MISSING).filter(s -> flagged))
        .toList();
  }

  @Override
  public float[][] encode(CodedColumn cells) {
    String split = separator.isEmpty() ? ColumnLists.separator(cells) : separator;
    return cells.values().stream().map(text -> encode(text, split)).toArray(float[][]::new);
  }

  private float[] encode(String text, String split) {
    double[] vector = ColumnLists.vector(text, split);
    if (vector.length == 0) {
      return missing();
    }
    require(
        vector.length == mean.size() && Arrays.stream(vector).noneMatch(Double::isNaN),
        "The column %s held lists of %s numbers in training, but now has %s. Correct it, or leave"
            + " the cell empty.",
        ColumnNames.quote(column),
        mean.size(),
        ColumnNames.quote(text));
    float[] row = new float[vector.length + (flagged ? 1 : 0)];
    for (int i = 0; i < vector.length; i++) {
      row[i] = (float) Math.max(-CLIP, Math.min(CLIP, (vector[i] - mean.get(i)) / deviation));
    }
    return row;
  }

  @Override
  public float[] missing() {
    return ColumnEncoder.flag(mean.size() + (flagged ? 1 : 0), flagged);
  }

  @Override
  public boolean wellFormed() {
    return !mean.isEmpty()
        && mean.size() <= EncodingFit.NUMBERS
        && mean.stream().allMatch(Double::isFinite)
        && Double.isFinite(deviation)
        && deviation > 0
        && separator.length() <= 1;
  }
}
