package accordion.train.regression;

import accordion.tensor.Loops;
import accordion.tensor.RowTable;
import accordion.train.common.TrainingContext;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;

/** The steps that every subspace iteration has. */
public final class Subspace {
  // Shares of a column's sum of squares.
  private static final float MOSTLY_CANCELLED = 1e-2f;
  private static final float DEPENDENT = 1e-11f;
  private static final int TILE = 64;

  private Subspace() {}

  /** [rows, rank] at random. */
  public static float[][] start(int rows, int rank, UniformRandomProvider random) {
    float[][] basis = new float[rows][rank];
    for (float[] row : basis) {
      IntStream.range(0, rank).forEach(k -> row[k] = random.nextFloat(-1, 1));
    }
    return basis;
  }

  /**
   * Adds a sparse matrix times a dense one. Row {@code r} of the first has the entries from {@code
   * first[r]} up to the next row's.
   */
  public static void addProduct(
      TrainingContext job,
      int[] first,
      int[] column,
      IntToDoubleFunction value,
      float[][] dense,
      float[][] sums) {
    RowTable table = RowTable.of(dense);
    job.inRanges(
        sums.length,
        (from, to) -> {
          float[] sum = table.newRow();
          float[] values = new float[RowTable.BATCH];
          for (int row = from; row < to; row++) {
            System.arraycopy(sums[row], 0, sum, 0, sums[row].length);
            for (int entry = first[row]; entry < first[row + 1]; entry += values.length) {
              int count = Math.min(values.length, first[row + 1] - entry);
              for (int i = 0; i < count; i++) {
                values[i] = (float) value.applyAsDouble(entry + i);
              }
              table.addRows(sum, column, entry, count, values);
            }
            System.arraycopy(sum, 0, sums[row], 0, sums[row].length);
          }
          return from;
        });
  }

  /**
   * Writes orthogonal columns with a mean square of one, which span those of {@code from}. A column
   * that adds nothing to those before it becomes zero.
   */
  public static void orthonormalise(float[][] from, float[][] into) {
    int rows = from.length;
    float[][] columns = new float[from[0].length][rows];
    transpose(from, columns);
    for (int k = 0; k < columns.length; k++) {
      float[] column = columns[k];
      float before = Loops.dot(column, column, rows);
      // Gram-Schmidt, and again if so much has cancelled that rounding matters.
      float left = removeEarlier(columns, k);
      left = left < MOSTLY_CANCELLED * before ? removeEarlier(columns, k) : left;
      if (left > DEPENDENT * before) {
        Loops.scale(column, (float) Math.sqrt((double) rows / left), rows);
      } else {
        Arrays.fill(column, 0);
      }
    }
    transpose(columns, into);
  }

  /** Returns the sum of squares that is left of column {@code k}. */
  private static float removeEarlier(float[][] columns, int k) {
    int rows = columns[k].length;
    for (int earlier = 0; earlier < k; earlier++) {
      Loops.add(
          columns[k],
          -Loops.dot(columns[k], columns[earlier], rows) / (float) rows,
          columns[earlier],
          rows);
    }
    return Loops.dot(columns[k], columns[k], rows);
  }

  private static void transpose(float[][] from, float[][] into) {
    for (int block = 0; block < into.length; block += TILE) {
      for (int row = 0; row < from.length; row++) {
        for (int k = block; k < Math.min(into.length, block + TILE); k++) {
          into[k][row] = from[row][k];
        }
      }
    }
  }
}
