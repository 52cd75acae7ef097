package accordion.tensor;

/** The gradient of a large table in one step: the few rows that have any. */
final class RowGradient implements AutoCloseable {
  final Matrix values = new Matrix(1, 1);

  /** Ascending. Empty if the step left the table alone. */
  int[] rows = new int[0];

  /** Starts a gradient of zeros on these rows. */
  Matrix start(int[] touched, int width) {
    shape(touched, width).array().assign(0);
    return values;
  }

  /** The same, for a caller who sets every value. */
  Matrix shape(int[] touched, int width) {
    rows = touched;
    return values.shape(rows.length, width);
  }

  @Override
  public void close() {
    values.close();
  }
}
