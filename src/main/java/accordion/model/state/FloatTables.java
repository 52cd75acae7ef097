package accordion.model.state;

import java.nio.FloatBuffer;
import java.util.Arrays;

/** Tables of numbers as model files hold them: row after row. */
public final class FloatTables {
  private FloatTables() {}

  /** The inverse of {@link #flat}, for rows of one length. */
  public static float[][] rows(float[] flat, int count) {
    float[][] rows = new float[count][count == 0 ? 0 : flat.length / count];
    Arrays.stream(rows).forEach(FloatBuffer.wrap(flat)::get);
    return rows;
  }

  public static float[] flat(float[][] rows) {
    FloatBuffer flat = FloatBuffer.allocate(Arrays.stream(rows).mapToInt(row -> row.length).sum());
    Arrays.stream(rows).forEach(flat::put);
    return flat.array();
  }

  /** The tables side by side. One with no rows is left out. */
  public static float[][] beside(int count, float[][]... tables) {
    float[][] joined = new float[count][];
    Arrays.setAll(
        joined,
        row ->
            flat(
                Arrays.stream(tables)
                    .filter(table -> table.length > 0)
                    .map(table -> table[row])
                    .toArray(float[][]::new)));
    return joined;
  }

  /** Rows become columns. There must be a row. */
  public static float[][] transposed(float[][] rows) {
    float[][] columns = new float[rows[0].length][rows.length];
    for (int row = 0; row < rows.length; row++) {
      for (int column = 0; column < columns.length; column++) {
        columns[column][row] = rows[row][column];
      }
    }
    return columns;
  }
}
