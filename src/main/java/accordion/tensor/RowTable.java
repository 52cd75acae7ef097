package accordion.tensor;

/**
 * Short rows of floats in one array, for products with many of them in one call. A call for each
 * row would cost more to enter than to run.
 */
public final class RowTable {
  /** How many rows a caller should take at a time, so that they stay in the nearest cache. */
  public static final int BATCH = 64;

  static final int LANES = 8;

  final float[] cells;
  final int width;
  // The width, padded with zeros to whole vectors.
  final int stride;

  public RowTable(int rows, int width) {
    this.width = width;
    stride = (width + LANES - 1) & -LANES;
    cells = new float[Math.multiplyExact(rows, stride)];
  }

  public static RowTable of(float[][] rows) {
    RowTable table = new RowTable(rows.length, rows.length == 0 ? 0 : rows[0].length);
    for (int row = 0; row < rows.length; row++) {
      table.set(row, rows[row]);
    }
    return table;
  }

  /** Zeros, as many as {@link #dots} and {@link #addRows} need of a vector. */
  public float[] newRow() {
    return new float[stride];
  }

  /** Room for the results of {@link #dots} on this many rows. */
  public static float[] newResults(int count) {
    return new float[(count + 3) * LANES];
  }

  public void set(int row, float[] values) {
    System.arraycopy(values, 0, cells, row * stride, width);
  }

  public void set(int row, int column, float value) {
    cells[row * stride + column] = value;
  }

  public void get(int row, float[] values) {
    System.arraycopy(cells, row * stride, values, 0, width);
  }

  /**
   * Starts the results with the vector's product with each of {@code count} rows, from {@code
   * rows[from]} on.
   */
  public void dots(float[] vector, int[] rows, int from, int count, float[] results) {
    Loops.inUse().dots(vector, this, rows, from, count, results);
  }

  /** Adds the same rows, each times its one of the first {@code count} factors. */
  public void addRows(float[] sum, int[] rows, int from, int count, float[] factors) {
    Loops.inUse().addRows(sum, this, rows, from, count, factors);
  }
}
