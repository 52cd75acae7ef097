package accordion.log.table;

import accordion.log.cell.BadValue;
import accordion.log.cell.Cell;
import java.io.Closeable;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The rows of one table of any file type, read once from first to last. */
public interface Records extends Closeable {
  /** The file's name, for messages. */
  String name();

  List<String> header();

  /** Promises, before the first row, that only these columns will be asked for. */
  default void select(int[] columns) {}

  /** Whether the column is a list of objects, whose fields are the columns under its name. */
  default boolean holdsObjects(int column) {
    return false;
  }

  boolean next() throws IOException;

  /** Valid until the next row. */
  Cell cell(int column);

  /** The line that the row starts on, or its number in a file that has no lines. From 1. */
  long line();

  /** Why the row as a whole cannot be trusted, if so. */
  default @Nullable String fault() {
    return null;
  }

  /** What had to be assumed to read the rows so far. */
  default List<String> warnings() {
    return List.of();
  }

  /** The share of the rows that has been read; 0 if it is not known. */
  default double progress() {
    return 0;
  }

  /** The fault's message, after the file and line of the current row. */
  default String locate(BadValue fault) {
    return name() + ", line " + line() + ": " + fault.getMessage();
  }

  static void checkRow(Records records) {
    String fault = records.fault();
    if (fault != null) {
      throw new BadValue(fault);
    }
  }

  static Cell[] cells(int count) {
    Cell[] cells = new Cell[count];
    Arrays.setAll(cells, column -> new Cell());
    return cells;
  }
}
