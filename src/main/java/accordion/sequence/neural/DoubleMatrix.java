package accordion.sequence.neural;

import accordion.tensor.Backend;
import java.nio.DoubleBuffer;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.api.concurrency.AffinityManager.Location;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.factory.Nd4j;

/** A row-major matrix of doubles that ND4J multiplies and plain loops fill and read. */
final class DoubleMatrix implements AutoCloseable {
  private final boolean onGpu = Backend.isGpu();
  private final int columns;
  // BLAS is column-major, so it sees these numbers as the transpose.
  private final INDArray transposed;

  DoubleMatrix(int rows, int columns) {
    this.columns = columns;
    transposed = Nd4j.create(DataType.DOUBLE, new long[] {columns, rows}, 'f');
  }

  INDArray array() {
    return transposed;
  }

  /** Takes all its values from {@code values}, starting at {@code offset}. */
  void set(double[] values, int offset) {
    host().put(values, offset, (int) transposed.length());
    markWritten();
  }

  void set(double[][] rows) {
    DoubleBuffer host = host();
    for (double[] row : rows) {
      host.put(row, 0, columns);
    }
    markWritten();
  }

  void get(double[] values, int offset) {
    host().get(values, offset, (int) transposed.length());
  }

  void get(double[][] rows) {
    DoubleBuffer host = host();
    for (double[] row : rows) {
      host.get(row, 0, columns);
    }
  }

  void clear() {
    transposed.assign(0);
  }

  /** {@code this = a b}. */
  void setProduct(DoubleMatrix a, DoubleMatrix b) {
    Nd4j.gemm(b.transposed, a.transposed, transposed, false, false, 1, 0);
  }

  /** {@code this = a b'}. */
  void setProductWithTranspose(DoubleMatrix a, DoubleMatrix b) {
    Nd4j.gemm(b.transposed, a.transposed, transposed, true, false, 1, 0);
  }

  /** {@code this += a' b}. */
  void addTransposedProduct(DoubleMatrix a, DoubleMatrix b) {
    Nd4j.gemm(b.transposed, a.transposed, transposed, false, true, 1, 1);
  }

  private void markWritten() {
    if (onGpu) {
      Nd4j.getAffinityManager().tagLocation(transposed, Location.HOST);
    }
  }

  private DoubleBuffer host() {
    if (onGpu) {
      Nd4j.getAffinityManager().ensureLocation(transposed, Location.HOST);
    }
    return transposed.data().asNioDouble().rewind();
  }

  @Override
  public void close() {
    transposed.close();
  }
}
