package accordion.tensor;

import static java.util.Objects.requireNonNull;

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
  // One of these two holds the numbers.
  private @Nullable INDArray flat;
  private @Nullable FloatPointer plain;
  private @Nullable FloatBuffer host;
  private int rows;
  private int columns;

  public Matrix(int rows, int columns) {
    this(allocate((long) rows * columns), rows, columns, true);
  }

  private Matrix(@Nullable INDArray flat, int rows, int columns, boolean owned) {
    this.flat = flat;
    this.rows = rows;
    this.columns = columns;
    this.owned = owned;
  }

  /**
   * A matrix for {@link Backend#kernels} alone, which cannot grow. The host's kernels need only
   * ND4J's BLAS, so a simulation on them is spared the seconds that the rest of ND4J takes to
   * start.
   */
  static Matrix forKernels(int rows, int columns) {
    if (Backend.usesNd4jKernels()) {
      return new Matrix(rows, columns);
    }
    Matrix matrix = new Matrix(null, rows, columns, true);
    matrix.plain = new FloatPointer((long) rows * columns);
    matrix.host = matrix.plain.asBuffer();
    return matrix;
  }

  /** A view of contiguous numbers that belong to someone else. */
  static Matrix over(INDArray values, int rows, int columns) {
    return new Matrix(values.reshape('c', new long[] {values.length()}), rows, columns, false);
  }

  @SuppressWarnings("try")
  private static INDArray allocate(long length) {
    Backend.start();
    try (MemoryWorkspace none = Nd4j.getMemoryManager().scopeOutOfWorkspaces()) {
      // ND4J gives an array of one number special treatment.
      return Nd4j.create(DataType.FLOAT, Math.max(2, length));
    }
  }

  /** Sets the shape. The content is undefined afterwards. */
  public Matrix shape(int newRows, int newColumns) {
    long length = (long) newRows * newColumns;
    if (flat != null && length > flat.length()) {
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
    return requireNonNull(flat)
        .get(NDArrayIndex.interval(0, (long) rows * columns))
        .reshape('c', rows, columns);
  }

  /** The memory itself. Only on the CPU backend. */
  FloatBuffer host() {
    if (host == null) {
      long length = requireNonNull(flat).length();
      var start = new FloatPointer(flat.data().addressPointer());
      host = start.position(0).capacity(length).limit(length).asBuffer();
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
    if (plain != null) {
      plain.close();
    } else if (owned && flat != null && flat.closeable()) {
      flat.close();
    }
  }
}
