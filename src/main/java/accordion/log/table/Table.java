package accordion.log.table;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.core.Figures;
import accordion.core.Heap;
import accordion.log.LogOptions;
import accordion.log.Role;
import accordion.log.TableSource;
import accordion.log.cell.BadValue;
import accordion.log.cell.Cell;
import accordion.log.cell.CellLists;
import accordion.log.cell.ColumnNames;
import accordion.log.cell.Numbers;
import accordion.log.cell.Times;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * A small table of the user's, held in memory. It is decoded like a log, so it may be any file type
 * or folder that a log may be. Rows and columns count from 0; errors name the file and the line.
 */
public final class Table {
  private static final int CELLS_PER_CHECK = 1 << 16;

  // A lower bound for a narrow table, with each cell's share of its row.
  private static final int BYTES_PER_CELL = 24;

  private static final int ALL = Integer.MAX_VALUE;

  private static final Pattern DECIMAL_COMMA = Pattern.compile("[-+\\d.]+,\\d+");
  private static final Pattern ONE_POINT = Pattern.compile("[-+]?[1-9]\\d{0,2}\\.\\d{3}");

  private final Map<Integer, Boolean> hasDecimalComma = new HashMap<>();
  private final String name;
  private final List<String> header = new ArrayList<>();
  private final List<Row> rows = new ArrayList<>();
  private final List<String> warnings = new ArrayList<>();

  /** A value is a String, or a list of them. */
  private record Row(String file, long line, boolean decimalComma, Object[] values) {}

  private Table(String name) {
    this.name = name;
  }

  /** The first rows of the first file, without those that are malformed. */
  public static Table head(Path path, int rows) {
    Table table = new Table(path.toString());
    ReadHints hints = ReadHints.forLog(LogOptions.defaults());
    InputFiles.of(path, hints).get(0).read(hints, records -> table.append(records, rows));
    return table;
  }

  /** {@code expected} are likely column names, which help to find a header under a title. */
  public static Table read(TableSource source, String... expected) {
    Table table = new Table(source.toString());
    ReadHints hints = ReadHints.expecting(expected);
    for (TablePart part : source.parts(hints)) {
      part.read(hints, records -> table.append(records, ALL));
    }
    return table;
  }

  public static Table read(Path path, String... expected) {
    return read(TableSource.of(path), expected);
  }

  /**
   * A table of ids, keys and values, with a row for each id and a column for each key. Several
   * values make a list.
   */
  public Table pivoted(int id, int key, int value) {
    Map<String, Integer> firstRows = new LinkedHashMap<>();
    Map<String, Map<String, Set<String>>> byKey = new TreeMap<>();
    for (int row = 0; row < rows(); row++) {
      firstRows.putIfAbsent(text(row, id), row);
      if (text(row, key).isBlank()) {
        throw error(row, "the " + header.get(key) + " has no name. Fill it in, or remove the row.");
      }
      byKey
          .computeIfAbsent(text(row, key).strip(), absent -> new HashMap<>())
          .computeIfAbsent(text(row, id), absent -> new TreeSet<>())
          .addAll(
              isList(row, value)
                  ? list(row, value)
                  : isMissing(row, value) ? List.of() : List.of(text(row, value)));
    }
    InputLimits.checkColumns(byKey.size() + 1, name);
    checkCells((long) firstRows.size() * (byKey.size() + 1));
    Table wide = new Table(name);
    wide.header.add(header.get(id));
    wide.header.addAll(byKey.keySet());
    wide.warnings.addAll(warnings);
    firstRows.forEach(
        (own, row) ->
            wide.rows.add(
                new Row(
                    rows.get(row).file,
                    line(row),
                    rows.get(row).decimalComma,
                    new Object[wide.header.size()])));
    List<String> ids = List.copyOf(firstRows.keySet());
    IntStream.range(0, ids.size()).forEach(row -> wide.rows.get(row).values[0] = ids.get(row));
    int column = 1;
    for (Map<String, Set<String>> values : byKey.values()) {
      boolean lists = values.values().stream().anyMatch(own -> own.size() > 1);
      for (int row = 0; row < ids.size(); row++) {
        Set<String> own = values.getOrDefault(ids.get(row), Set.of());
        wide.rows.get(row).values[column] =
            lists ? own.toArray(String[]::new) : String.join("", own);
      }
      column++;
    }
    return wide;
  }

  private void checkCells(long cells) {
    if (cells % CELLS_PER_CHECK < header.size()) {
      Heap.check(
          (double) BYTES_PER_CELL * cells,
          () -> "Reading " + name,
          "Keep only the rows and columns that are needed");
    }
    if (cells > InputLimits.TABLE_CELLS) {
      throw new InputException(
          name
              + " has more than "
              + Figures.of(InputLimits.TABLE_CELLS)
              + " cells, which is the limit. Keep only the rows and columns that are needed.");
    }
  }

  private void append(Records records, int limit) throws IOException {
    if (header.isEmpty()) {
      header.addAll(records.header());
    }
    int[] columns = IntStream.range(0, header.size()).toArray();
    if (!header.equals(records.header())) {
      Arrays.setAll(
          columns, c -> ColumnNames.find(records.header(), header.get(c), records.name()));
      require(
          Arrays.stream(columns).allMatch(c -> c >= 0),
          "%s lacks some of the columns %s of the files before it. Move it away.",
          records.name(),
          ColumnNames.list(header));
    }
    Map<String, String> shared = new HashMap<>();
    while (rows.size() < limit && records.next()) {
      if (records.fault() != null) {
        if (limit != ALL) {
          continue;
        }
        throw new InputException(
            records.name() + ", line " + records.line() + ": " + records.fault());
      }
      checkCells((rows.size() + 1L) * columns.length);
      Object[] values = new Object[columns.length];
      boolean decimalComma = false;
      for (int c = 0; c < columns.length; c++) {
        Cell cell = records.cell(columns[c]);
        decimalComma = cell.decimalComma;
        values[c] =
            cell.kind == Cell.Kind.LIST
                ? cell.list.toArray(String[]::new)
                : share(cell.text(), shared);
      }
      rows.add(new Row(records.name(), records.line(), decimalComma, values));
    }
    warnings.addAll(records.warnings());
  }

  /** Ids repeat, so recent texts are stored once. */
  private static String share(String text, Map<String, String> recent) {
    if (recent.size() > 1 << 17) {
      recent.clear();
    }
    return recent.computeIfAbsent(text, Function.identity());
  }

  /** The path, for messages. */
  public String name() {
    return name;
  }

  public List<String> header() {
    return Collections.unmodifiableList(header);
  }

  public int rows() {
    return rows.size();
  }

  /** What had to be assumed to read the file, such as its code page. */
  public List<String> warnings() {
    return Collections.unmodifiableList(warnings);
  }

  /** The column with the first of these names that there is, in any case or spacing; else -1. */
  public int find(String... names) {
    return Arrays.stream(names)
        .mapToInt(n -> ColumnNames.find(header, n, name))
        .filter(c -> c >= 0)
        .findFirst()
        .orElse(-1);
  }

  /** The column under any name that a log may have for this role; else -1. */
  public int find(Role role) {
    return find(role.commonNames().toArray(String[]::new));
  }

  /** As {@link #find}, but the column must be there. */
  public int column(String... names) {
    int column = find(names);
    require(
        column >= 0,
        "%s has no column %s. Its columns are %s. Rename or add one.",
        name,
        ColumnNames.quote(names[0]),
        ColumnNames.list(header));
    return column;
  }

  /** Exactly as written; empty for an empty cell. */
  public String text(int row, int column) {
    return rows.get(row).values[column] instanceof String text ? text : cell(row, column).text();
  }

  /** Whether the cell is empty, or a word such as NA. */
  public boolean isMissing(int row, int column) {
    return cell(row, column).isMissing();
  }

  /** Whether the cell is an array of JSON, Parquet or Arrow. */
  public boolean isList(int row, int column) {
    return rows.get(row).values[column] instanceof String[];
  }

  /** Whether {@link #number} would succeed. */
  public boolean isNumber(int row, int column) {
    try {
      return Double.isFinite(Numbers.of(cell(row, column)));
    } catch (BadValue ambiguous) {
      return false;
    }
  }

  /** A finite number. */
  public double number(int row, int column) {
    String text = text(row, column);
    if (ONE_POINT.matcher(text).matches()
        && hasDecimalComma.computeIfAbsent(
            column,
            c ->
                IntStream.range(0, rows())
                    .anyMatch(r -> DECIMAL_COMMA.matcher(text(r, c)).matches()))) {
      throw error(
          row,
          "other numbers in its column have a decimal comma, so the point in '"
              + text
              + "' may group thousands. Save them without grouping.");
    }
    return decode(row, column, Table::finite);
  }

  /** The entries of an array, or of a text such as {@code [a, b]}. */
  public List<String> list(int row, int column) {
    return decode(row, column, CellLists::of);
  }

  /** The entries of a list, as finite numbers. */
  public double[] numbers(int row, int column) {
    return decode(
        row,
        column,
        cell -> CellLists.of(cell).stream().map(Cell::of).mapToDouble(Table::finite).toArray());
  }

  /** A whole column of dates or epoch times, as milliseconds since 1970 UTC. */
  public long[] times(int column) {
    return times(column, IntStream.range(0, rows()).toArray());
  }

  /** The same for some of the rows. */
  public long[] times(int column, int[] some) {
    LogOptions options = LogOptions.defaults();
    while (true) {
      Times times = new Times(options);
      long[] millis = new long[some.length];
      Arrays.setAll(millis, i -> decode(some[i], column, cell -> time(cell, times)));
      Boolean order = times.settle(name);
      if (!times.misread(order)) {
        return millis;
      }
      options = options.withDayFirst(order);
    }
  }

  /** The line that the row starts on, from 1. */
  public long line(int row) {
    return rows.get(row).line;
  }

  /** An error to throw about this row; {@code message} follows its file and line. */
  public InputException error(int row, String message) {
    return new InputException(rows.get(row).file + ", line " + line(row) + ": " + message);
  }

  private static long time(Cell cell, Times times) {
    if (cell.isMissing()) {
      throw new BadValue("the time is missing. Fill it in, or remove the row.");
    }
    return times.millis(cell);
  }

  private static double finite(Cell cell) {
    double value = Numbers.of(cell);
    if (!Double.isFinite(value)) {
      throw new BadValue(cell.text(), "is not a finite number. Correct it, or remove the row.");
    }
    return value;
  }

  private <T> T decode(int row, int column, Function<Cell, T> decoder) {
    try {
      return decoder.apply(cell(row, column));
    } catch (BadValue e) {
      throw error(
          row, "in column " + ColumnNames.quote(header.get(column)) + ", " + e.getMessage());
    }
  }

  private Cell cell(int row, int column) {
    Cell cell = new Cell();
    cell.decimalComma = rows.get(row).decimalComma;
    Object value = rows.get(row).values[column];
    if (value instanceof String[] entries) {
      cell.setList(List.of(entries));
    } else {
      cell.setText((String) value);
    }
    return cell;
  }
}
