package accordion.tensor;

import java.util.Arrays;

/** The sum of many rows' outer products, by the backend's matrix products. For one thread. */
public final class Gram implements AutoCloseable {
  // Single precision holds a sum over this many rows well.
  private static final int ROWS = 512;

  private final Kernels kernels = Backend.kernels();
  private final float[][] rows;
  private final Matrix batch;
  private final Matrix product;
  private final double[][] sums;
  private int size;

  public Gram(int width) {
    rows = new float[ROWS][width];
    batch = Matrix.forKernels(ROWS, width);
    product = Matrix.forKernels(width, width);
    sums = new double[width][width];
  }

  /** Adds a row of zeros, for the caller to fill before the next call. */
  public float[] add() {
    if (size == ROWS) {
      flush();
    }
    Arrays.fill(rows[size], 0);
    return rows[size++];
  }

  private void flush() {
    kernels.upload(rows, batch.shape(size, sums.length));
    kernels.product(batch, true, batch, false, product);
    Kernels.Download results = kernels.download(product);
    float[] line = new float[sums.length];
    for (int i = 0; i < sums.length; i++) {
      results.get(i, line);
      for (int j = 0; j < line.length; j++) {
        sums[i][j] += line[j];
      }
    }
    size = 0;
  }

  /** [width, width] over the rows so far. */
  public double[][] sums() {
    if (size > 0) {
      flush();
    }
    return sums;
  }

  @Override
  public void close() {
    batch.close();
    product.close();
  }
}
