package accordion.log.write;

import accordion.InputException;
import accordion.core.AtomicFile;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Batches of columns on their way to an atomic file, or to a caller's stream. */
final class BatchOutput implements AutoCloseable {
  private final List<ColumnBuffer> columns;
  private final @Nullable AtomicFile file;
  private final OutputStream stream;
  private final Sink sink;

  private BatchOutput(
      List<ColumnBuffer> columns, @Nullable AtomicFile file, OutputStream stream, Sink sink) {
    this.columns = columns;
    this.file = file;
    this.stream = stream;
    this.sink = sink;
  }

  /** The file's extension, if it is one that can be written. */
  static String extension(Path path) {
    String name = path.toString().toLowerCase(Locale.ROOT);
    return Stream.of(".parquet", ".arrow", ".csv", ".csv.gz")
        .filter(name::endsWith)
        .findFirst()
        .orElseThrow(
            () ->
                new InputException(
                    "Cannot tell which file type to write from the name "
                        + path
                        + ". End it in .parquet, .arrow, .csv or .csv.gz."));
  }

  static BatchOutput toFile(Path path, List<ColumnBuffer> columns) {
    String extension = extension(path);
    AtomicFile file = new AtomicFile(path);
    try {
      OutputStream stream =
          new BufferedOutputStream(Files.newOutputStream(file.partial()), 1 << 16);
      Sink sink =
          switch (extension) {
            case ".parquet" -> new ParquetSink(stream, columns);
            case ".arrow" -> ArrowSink.file(stream, columns);
            default -> new CsvSink(stream, columns, extension.endsWith(".gz"));
          };
      return new BatchOutput(columns, file, stream, sink);
    } catch (IOException e) {
      file.close();
      throw file.failure(e);
    }
  }

  static BatchOutput toArrowStream(OutputStream stream, List<ColumnBuffer> columns) {
    return new BatchOutput(columns, null, stream, ArrowSink.stream(stream, columns));
  }

  void write(int rows) {
    try {
      if (rows > 0) {
        sink.write(rows);
      }
    } catch (IOException e) {
      throw failure(e);
    }
    columns.forEach(ColumnBuffer::clear);
  }

  void commit() {
    try {
      sink.finish();
      stream.flush();
      if (file != null) {
        stream.close();
        file.commit();
      }
    } catch (IOException e) {
      throw failure(e);
    }
  }

  private RuntimeException failure(IOException cause) {
    return file == null ? new UncheckedIOException(cause) : file.failure(cause);
  }

  @Override
  public void close() {
    sink.close();
    if (file != null) {
      try (file) {
        stream.close();
      } catch (IOException abandoned) {
        // Only an output that was never committed is still open, and it is being thrown away.
      }
    }
  }
}
