package accordion.log.table;

import java.io.IOException;

/** One file of a table, or the result of a query. It can be read more than once. */
public interface TablePart {
  /** Does something with the rows of one part. */
  interface Reader {
    void read(Records records) throws IOException;
  }

  /** For messages. It starts with the name of its source. */
  String name();

  /** Equal for two parts that hold the same rows. */
  Object identity();

  /** A failure is reported as an {@link accordion.InputException}. */
  void read(ReadHints hints, Reader reader);
}
