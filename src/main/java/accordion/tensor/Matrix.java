package accordion.tensor;

import java.nio.FloatBuffer;
import org.bytedeco.javacpp.FloatPointer;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.api.memory.MemoryWorkspace;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.factory.Nd4j;
import org.nd4j.linalg.indexing.NDArrayIndex;

/** A row-major matrix on a reused ND4J buffer, which grows as needed and is freed on close. */
public final class Matrix implements AutoCloseable {
  private final boolean owned;
  private INDArray flat;
  private @Nullable FloatBuffer host;
  private int rows;
  private int columns;

  public Matrix(int rows, int columns) {
    this(allocate((long) rows * columns), rows, columns, true);
  }

  private Matrix(INDArray flat, int rows, int columns, boolean owned) {
    this.flat = flat;
    this.rows = rows;
    this.columns = columns;
    this.owned = owned;
  }

  /** A view of contiguous numbers that belong to someone else. */
  static Matrix over(INDArray values, int rows, int columns) {
    return new Matrix(values.reshape('c', new long[] {values.length()}), rows, columns, false);
  }

  @SuppressWarnings("try")
  private static INDArray allocate(long length) {
    try (MemoryWorkspace none = Nd4j.getMemoryManager().scopeOutOfWorkspaces()) {
      // ND4J gives an array of one number special treatment.
      return Nd4j.create(DataType.FLOAT, Math.max(2, length));
    }
  }

  /** Sets the shape. The content is undefined afterwards. */
  public Matrix shape(int newRows, int newColumns) {
    long length = (long) newRows * newColumns;
    if (length > flat.length()) {
      close();
      flat = allocate(length + length / 4);
      host = null;
    }
    rows = newRows;
    columns = newColumns;
    return this;
  }

  public int rows() {
    return rows;
  }

  public int columns() {
    return columns;
  }

  /** A view for ND4J operations. */
  INDArray array() {
    return flat.get(NDArrayIndex.interval(0, (long) rows * columns)).reshape('c', rows, columns);
  }

  /** The memory itself. Only on the CPU backend. */
  FloatBuffer host() {
    if (host == null) {
      var start = new FloatPointer(flat.data().addressPointer());
      host = start.position(0).capacity(flat.length()).limit(flat.length()).asBuffer();
    }
    return host;
  }

  void get(int row, float[] values) {
    host().get(row * columns, values, 0, columns);
  }

  void put(int row, float[] values) {
    host().put(row * columns, values, 0, columns);
  }

  @Override
  public void close() {
    if (owned && flat.closeable()) {
      flat.close();
    }
  }
}
