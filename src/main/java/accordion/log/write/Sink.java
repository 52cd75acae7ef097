package accordion.log.write;

import java.io.IOException;

/** Encodes batches of columns in one file type. */
interface Sink extends AutoCloseable {
  int BATCH_ROWS = 1 << 17;

  /** Writes the first {@code rows} values of the columns that the sink was made with. */
  void write(int rows) throws IOException;

  /** Writes whatever ends the file. */
  void finish() throws IOException;

  /** Frees memory. The stream is the caller's to close. */
  @Override
  default void close() {}
}
