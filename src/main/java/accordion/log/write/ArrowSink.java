package accordion.log.write;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.Channels;
import java.util.List;
import java.util.function.Function;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.vector.BaseFixedWidthVector;
import org.apache.arrow.vector.VarCharVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.ipc.ArrowFileWriter;
import org.apache.arrow.vector.ipc.ArrowStreamWriter;
import org.apache.arrow.vector.ipc.ArrowWriter;
import org.apache.arrow.vector.types.FloatingPointPrecision;
import org.apache.arrow.vector.types.TimeUnit;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;

/** Writes the Arrow IPC file or stream format. */
final class ArrowSink implements Sink {
  private final List<ColumnBuffer> columns;
  private final BufferAllocator allocator = new RootAllocator();
  private final VectorSchemaRoot batch;
  private final ArrowWriter writer;

  private ArrowSink(List<ColumnBuffer> columns, Function<VectorSchemaRoot, ArrowWriter> format) {
    this.columns = columns;
    batch =
        VectorSchemaRoot.create(
            new Schema(columns.stream().map(c -> Field.notNullable(c.name, type(c.type))).toList()),
            allocator);
    writer = format.apply(batch);
  }

  static ArrowSink file(OutputStream out, List<ColumnBuffer> columns) {
    return new ArrowSink(
        columns, batch -> new ArrowFileWriter(batch, null, Channels.newChannel(out)));
  }

  static ArrowSink stream(OutputStream out, List<ColumnBuffer> columns) {
    return new ArrowSink(columns, batch -> new ArrowStreamWriter(batch, null, out));
  }

  private static ArrowType type(TableWriter.Type type) {
    return switch (type) {
      case TEXT -> ArrowType.Utf8.INSTANCE;
      case INT -> new ArrowType.Int(Integer.SIZE, true);
      case LONG -> new ArrowType.Int(Long.SIZE, true);
      case FLOAT -> new ArrowType.FloatingPoint(FloatingPointPrecision.SINGLE);
      case DOUBLE -> new ArrowType.FloatingPoint(FloatingPointPrecision.DOUBLE);
      case TIME -> new ArrowType.Timestamp(TimeUnit.MILLISECOND, "UTC");
    };
  }

  @Override
  public void write(int rows) throws IOException {
    for (int c = 0; c < columns.size(); c++) {
      if (batch.getVector(c) instanceof VarCharVector texts) {
        fillTexts(texts, columns.get(c), rows);
      } else {
        fillNumbers((BaseFixedWidthVector) batch.getVector(c), columns.get(c).values, rows);
      }
    }
    batch.setRowCount(rows);
    writer.writeBatch();
  }

  private static void fillTexts(VarCharVector vector, ColumnBuffer column, int rows) {
    byte[][] words = column.words.stream().map(word -> word.getBytes(UTF_8)).toArray(byte[][]::new);
    vector.reset();
    for (int row = 0; row < rows; row++) {
      vector.setSafe(row, words[(int) column.values[row]]);
    }
  }

  private static void fillNumbers(BaseFixedWidthVector vector, long[] values, int rows) {
    if (vector.getValueCapacity() < rows) {
      vector.allocateNew(rows);
    }
    vector.getValidityBuffer().setOne(0L, (rows + 7L) / 8);
    ByteBuffer data =
        vector
            .getDataBuffer()
            .nioBuffer(0, rows * vector.getTypeWidth())
            .order(ByteOrder.LITTLE_ENDIAN);
    ColumnBuffer.putPlain(values, rows, vector.getTypeWidth(), data);
  }

  @Override
  public void finish() throws IOException {
    writer.end();
  }

  @Override
  public void close() {
    batch.close();
    allocator.close();
  }
}
