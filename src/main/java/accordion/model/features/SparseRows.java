package accordion.model.features;

import accordion.core.Archive;
import accordion.model.state.CheckedArchive;
import accordion.model.state.FloatTables;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Rows of encoded features, which are mostly zero. A row lists each position that is not, followed
 * by its value.
 */
public final class SparseRows {
  private static final float LARGEST = 1e6f;

  private SparseRows() {}

  public static float[] of(float[] dense) {
    int[] kept = IntStream.range(0, dense.length).filter(i -> dense[i] != 0).toArray();
    float[] row = new float[2 * kept.length];
    for (int i = 0; i < kept.length; i++) {
      row[2 * i] = kept[i];
      row[2 * i + 1] = dense[kept[i]];
    }
    return row;
  }

  /** Writes a row into zeros, from {@code offset} on. */
  public static void spread(float[] row, float[] into, int offset) {
    for (int i = 0; i < row.length; i += 2) {
      into[offset + (int) row[i]] = row[i + 1];
    }
  }

  public static float[] dense(float[] row, int width) {
    float[] dense = new float[width];
    spread(row, dense, 0);
    return dense;
  }

  public static boolean fits(float[] row, int width) {
    return row.length % 2 == 0
        && IntStream.range(0, row.length / 2)
            .allMatch(
                i -> row[2 * i] >= 0 && row[2 * i] < width && Math.abs(row[2 * i + 1]) <= LARGEST);
  }

  static void save(float[][] rows, Archive out, String name) {
    int[] first = new int[rows.length + 1];
    IntStream.range(0, rows.length).forEach(row -> first[row + 1] = first[row] + rows[row].length);
    out.put(name + "-first.i32", first);
    out.put(name + ".f32", FloatTables.flat(rows));
  }

  static float[][] load(CheckedArchive in, String name, int count, int width) {
    float[] flat = in.floats(name + ".f32", CheckedArchive.ANY, LARGEST);
    int[] first = in.starts(name + "-first.i32", count, flat.length, 2 * width);
    float[][] rows = new float[count][];
    Arrays.setAll(rows, row -> Arrays.copyOfRange(flat, first[row], first[row + 1]));
    in.archive()
        .check(
            Arrays.stream(rows).allMatch(row -> fits(row, width)),
            name + " holds an index that is out of range");
    return rows;
  }
}
