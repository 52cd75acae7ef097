package accordion.tensor;

import org.jspecify.annotations.Nullable;

/** All outputs of a trained network for a batch of bags, by one matrix product. For one thread. */
public final class Forward implements AutoCloseable {
  private static final int MAX_CELLS = 1 << 20;
  private static final int MIN_ROWS = 32;
  private static final int MAX_ROWS = 256;

  private final int width;
  private final Kernels kernels = Backend.kernels();
  private final Matrix output;
  private final Matrix hidden;
  private final Matrix logits;
  private final float[][] activations;
  private Kernels.@Nullable Download results;
  private int rows;

  /** {@code table} is [outputs, hidden]. */
  public Forward(float[][] table) {
    width = table[0].length;
    int outputs = table.length;
    output = Matrix.forKernels(outputs, width);
    kernels.upload(table, output);
    activations = new float[capacity(outputs)][width];
    hidden = Matrix.forKernels(activations.length, width);
    logits = Matrix.forKernels(activations.length, outputs);
  }

  /** How many bags a batch holds: few enough that their outputs stay in the cache. */
  public static int capacity(int outputs) {
    return Math.max(MIN_ROWS, Math.min(MAX_ROWS, MAX_CELLS / outputs));
  }

  public void clear() {
    rows = 0;
    results = null;
  }

  /** Adds a row, and returns its hidden layer for the caller to fill. */
  public float[] add() {
    return activations[rows++];
  }

  /** The outputs of one row. The first call after the last {@link #add} computes all rows. */
  public void get(int row, float[] values) {
    if (results == null) {
      kernels.upload(activations, hidden.shape(rows, width));
      kernels.product(hidden, false, output, true, logits.shape(rows, output.rows()));
      results = kernels.download(logits);
    }
    results.get(row, values);
  }

  @Override
  public void close() {
    output.close();
    hidden.close();
    logits.close();
  }
}
