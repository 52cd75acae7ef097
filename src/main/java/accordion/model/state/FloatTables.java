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
}
