package accordion.log.sql;

import accordion.log.cell.Cell;
import accordion.log.table.InputLimits;
import accordion.log.table.Records;
import java.io.IOException;
import java.sql.Clob;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Types;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Calendar;
import java.util.GregorianCalendar;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.TimeZone;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.sqlite.core.CoreResultSet;

/** The rows of a JDBC result, with their types. */
final class ResultRecords implements Records {
  private static final Pattern ZONED =
      Pattern.compile("(?i).*((?<!n)tz|with (local )?time ?zone|offset)");

  private interface Getter {
    void get(int column, Cell cell) throws SQLException;
  }

  private final String name;
  private final ResultSet result;
  private final List<String> header = new ArrayList<>();
  private final Getter[] getters;
  private final Cell[] cells;
  private final Calendar utc = new GregorianCalendar(TimeZone.getTimeZone(ZoneOffset.UTC));
  private int[] selected;
  private long row;

  ResultRecords(String name, ResultSet result) throws SQLException {
    this.name = name;
    this.result = result;
    ResultSetMetaData columns = result.getMetaData();
    InputLimits.checkColumns(columns.getColumnCount(), name);
    getters = new Getter[columns.getColumnCount()];
    // SQLite declares types, but any cell may hold any.
    boolean declared = !(result instanceof CoreResultSet);
    for (int c = 1; c <= getters.length; c++) {
      header.add(columns.getColumnLabel(c));
      getters[c - 1] =
          getter(
              declared ? columns.getColumnType(c) : Types.JAVA_OBJECT,
              Objects.toString(columns.getColumnTypeName(c), ""));
    }
    cells = Records.cells(getters.length);
    selected = IntStream.range(0, getters.length).toArray();
  }

  // Only these getters take a zone in every driver.
  @SuppressWarnings("JavaUtilDate")
  private Getter getter(int type, String typeName) {
    return switch (type) {
      case Types.TINYINT, Types.SMALLINT, Types.INTEGER, Types.BIGINT ->
          typeName.toLowerCase(Locale.ROOT).matches(".*unsigned.*|uint.*")
              ? this::object
              : (column, cell) -> cell.set(Cell.Kind.INTEGER, result.getLong(column));
      case Types.TIMESTAMP, Types.TIMESTAMP_WITH_TIMEZONE, Types.DATE -> {
        boolean zoned = type == Types.TIMESTAMP_WITH_TIMEZONE || ZONED.matcher(typeName).matches();
        yield (column, cell) -> {
          java.util.Date time =
              type == Types.DATE ? result.getDate(column, utc) : result.getTimestamp(column, utc);
          cell.set(
              zoned ? Cell.Kind.INSTANT : Cell.Kind.LOCAL_TIME, time == null ? 0 : time.getTime());
        };
      }
      case Types.TIME, Types.TIME_WITH_TIMEZONE, Types.VARCHAR ->
          (column, cell) -> cell.setText(Objects.toString(result.getString(column), ""));
      // Its padding is no part of an id.
      case Types.CHAR, Types.NCHAR ->
          (column, cell) ->
              cell.setText(Objects.toString(result.getString(column), "").stripTrailing());
      default -> this::object;
    };
  }

  private void object(int column, Cell cell) throws SQLException {
    set(result.getObject(column), cell);
  }

  private void set(@Nullable Object value, Cell cell) throws SQLException {
    if (value instanceof java.sql.Array array) {
      List<String> entries = new ArrayList<>();
      try (ResultSet each = array.getResultSet()) {
        // A row of it holds the entry's place and its value.
        ResultRecords inner = new ResultRecords(name, each);
        while (inner.advance()) {
          entries.add(inner.cell(1).text());
        }
      }
      cell.setList(entries);
    } else if (value instanceof Clob text) {
      cell.setText(text.getSubString(1, Math.toIntExact(text.length())));
    } else {
      cell.setObject(value);
    }
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public List<String> header() {
    return header;
  }

  @Override
  public void select(int[] columns) {
    selected = Arrays.stream(columns).distinct().sorted().toArray();
  }

  @Override
  public boolean next() throws IOException {
    try {
      return advance();
    } catch (SQLException e) {
      throw new IOException(e);
    }
  }

  private boolean advance() throws SQLException {
    if (!result.next()) {
      return false;
    }
    for (int column : selected) {
      getters[column].get(column + 1, cells[column]);
      if (result.wasNull()) {
        cells[column].clear();
      }
    }
    row++;
    return true;
  }

  @Override
  public Cell cell(int column) {
    return cells[column];
  }

  @Override
  public long line() {
    return row;
  }

  /** The result closes with its statement. */
  @Override
  public void close() {}
}
