package accordion.log.write;

import accordion.core.AtomicFile;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;

/**
 * Writes a table of typed columns, in the file type that the extension names. The file appears at
 * {@link #commit()}; closing without one leaves nothing behind. For one thread.
 */
public final class TableWriter implements AutoCloseable {
  public enum Type {
    TEXT,
    INT,
    LONG,
    FLOAT,
    DOUBLE,
    /** An {@link Instant}, or milliseconds since 1970 UTC. */
    TIME
  }

  /** A column's name and type. */
  public record Field(String name, Type type) {}

  private final List<ColumnBuffer> columns;
  private final BatchOutput output;
  private int rows;

  private TableWriter(Path path, List<Field> fields) {
    columns = fields.stream().map(field -> new ColumnBuffer(field.name, field.type)).toList();
    output = BatchOutput.toFile(path, columns);
  }

  public static TableWriter open(Path path, Field... fields) {
    return open(path, List.of(fields));
  }

  public static TableWriter open(Path path, List<Field> fields) {
    return new TableWriter(path, fields);
  }

  /** Refuses, before any long work, a path that cannot be written or is one of the inputs. */
  public static void checkWritable(Path path, Path... inputs) {
    AtomicFile.checkWritable(path, inputs);
    BatchOutput.extension(path);
  }

  /** Adds a row of one value per column. A boolean in a whole-number column becomes 1 or 0. */
  public void row(Object... values) {
    if (values.length != columns.size()) {
      throw new IllegalArgumentException(
          values.length + " values for " + columns.size() + " columns");
    }
    for (int c = 0; c < values.length; c++) {
      columns.get(c).values[rows] = encode(columns.get(c), values[c]);
    }
    if (++rows == Sink.BATCH_ROWS) {
      flush();
    }
  }

  private static long encode(ColumnBuffer column, Object value) {
    return switch (column.type) {
      case TEXT -> column.code(value.toString());
      case FLOAT -> Float.floatToIntBits(((Number) value).floatValue());
      case DOUBLE -> Double.doubleToLongBits(((Number) value).doubleValue());
      case INT -> Math.toIntExact(whole(value));
      case LONG -> whole(value);
      case TIME -> value instanceof Instant time ? time.toEpochMilli() : whole(value);
    };
  }

  private static long whole(Object value) {
    if (value instanceof Boolean flag) {
      return flag ? 1 : 0;
    }
    return ((Number) value).longValue();
  }

  private void flush() {
    output.write(rows);
    rows = 0;
  }

  public void commit() {
    flush();
    output.commit();
  }

  @Override
  public void close() {
    output.close();
  }
}
