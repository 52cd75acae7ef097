package accordion.log.table;

import static java.nio.charset.StandardCharsets.UTF_8;

import accordion.log.cell.Cell;
import accordion.log.cell.ColumnNames;
import java.io.IOException;
import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Adds the columns that Hive and Spark keep in folder names, as in {@code cell=B/part-0}. */
final class PartitionedRecords implements Records {
  private static final String NULL = "__HIVE_DEFAULT_PARTITION__";

  private final Records source;
  private final int own;
  private final List<String> header;
  private final List<Cell> constants = new ArrayList<>();

  /** {@code folders} are names of the form key=value. A column of the file outranks a folder. */
  PartitionedRecords(Records source, List<String> folders) {
    this.source = source;
    own = source.header().size();
    header = new ArrayList<>(source.header());
    for (String folder : folders) {
      String[] pair = folder.split("=", 2);
      if (header.stream()
          .noneMatch(column -> ColumnNames.key(column).equals(ColumnNames.key(pair[0])))) {
        header.add(pair[0]);
        constants.add(Cell.of(pair[1].equals(NULL) ? "" : unescape(pair[1])));
      }
    }
  }

  static String unescape(String value) {
    try {
      return URLDecoder.decode(value.replace("+", "%2B"), UTF_8);
    } catch (IllegalArgumentException notEscaped) {
      return value;
    }
  }

  @Override
  public String name() {
    return source.name();
  }

  @Override
  public List<String> header() {
    return header;
  }

  @Override
  public boolean holdsObjects(int column) {
    return column < own && source.holdsObjects(column);
  }

  @Override
  public void select(int[] columns) {
    // A file is read by at least one column, even if only its rows are to be counted.
    int[] inFile = Arrays.stream(columns).filter(column -> column < own).toArray();
    source.select(inFile.length == 0 ? new int[] {0} : inFile);
  }

  @Override
  public boolean next() throws IOException {
    return source.next();
  }

  @Override
  public Cell cell(int column) {
    return column < own ? source.cell(column) : constants.get(column - own);
  }

  @Override
  public long line() {
    return source.line();
  }

  @Override
  public @Nullable String fault() {
    return source.fault();
  }

  @Override
  public List<String> warnings() {
    return source.warnings();
  }

  @Override
  public double progress() {
    return source.progress();
  }

  @Override
  public void close() throws IOException {
    source.close();
  }
}
