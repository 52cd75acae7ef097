package accordion.bench;

import accordion.Progress;
import accordion.log.LogOptions;
import accordion.log.Role;
import accordion.log.cell.Cell;
import accordion.log.visits.Rows;
import accordion.log.visits.TimeRange;
import accordion.log.visits.UnsortedRows;
import accordion.log.visits.VisitSorter;
import accordion.log.write.RowWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/**
 * {@code AgainstDuckDb FILE} takes a log that {@link BigLog} wrote, and prints the CPU time to sort
 * it and to write it as Parquet, by our own code and by DuckDB on one thread.
 */
public final class AgainstDuckDb {
  private static final String COLUMNS =
      "time, user, visit, position, item, reward, propensity, source";

  private interface Step {
    void run() throws IOException, SQLException;
  }

  private AgainstDuckDb() {}

  public static void main(String[] args) throws IOException, SQLException {
    Path file = Path.of(args[0]);
    Path folder = Files.createTempDirectory("against-duckdb");
    Path out = folder.resolve("out.parquet");
    String from = " FROM '" + file.toString().replace("'", "''") + "'";
    try (Connection connection = DriverManager.getConnection("jdbc:duckdb:");
        Statement duckDb = connection.createStatement()) {
      duckDb.execute("SET threads = 1");
      duckDb.execute("SET temp_directory = '" + folder.toString().replace("'", "''") + "'");
      // The two sorts get the same codes in place of ids.
      duckDb.execute(
          "CREATE TABLE codes AS SELECT user[2:]::INT AS user, epoch_ms(time) AS time, visit,"
              + " position, item[2:]::INT AS item, reward, propensity"
              + from);
      for (int round = 0; round < 2; round++) {
        time(
            "DuckDB sorts",
            () ->
                duckDb.execute(
                    "CREATE OR REPLACE TABLE sorted AS FROM codes ORDER BY user, time, position,"
                        + " hash(item, time, reward)"));
        sortOurselves(duckDb);
      }
      duckDb.execute("CREATE TABLE texts AS SELECT " + COLUMNS + from);
      time(
          "DuckDB writes a table that it already holds",
          () ->
              EventLog.copy("FROM texts", out, ", COMPRESSION zstd, COMPRESSION_LEVEL 1", duckDb));
      System.out.printf(
          Locale.ROOT, "  %,d bytes against our %,d%n", Files.size(out), Files.size(file));
      writeOurselves(duckDb, out);
    } finally {
      Files.deleteIfExists(out);
      Files.deleteIfExists(folder);
    }
  }

  private static Rows load(Statement duckDb) throws SQLException {
    Rows rows = new Rows();
    try (ResultSet codes = duckDb.executeQuery("FROM codes")) {
      while (codes.next()) {
        rows.reserve(1);
        int row = rows.size++;
        rows.user[row] = codes.getInt(1);
        rows.time[row] = codes.getLong(2);
        rows.visit[row] = codes.getLong(3);
        rows.position[row] = codes.getInt(4);
        rows.item[row] = codes.getInt(5);
        rows.reward[row] = codes.getInt(6) == 1;
        rows.propensity[row] = codes.getFloat(7);
      }
    }
    return rows;
  }

  private static List<String> ids(String prefix, int[] codes) {
    return IntStream.rangeClosed(0, Arrays.stream(codes).max().orElse(0))
        .mapToObj(code -> prefix + code)
        .toList();
  }

  private static void sortOurselves(Statement duckDb) throws IOException, SQLException {
    Rows rows = load(duckDb);
    try (var unsorted =
        new UnsortedRows(
            EnumSet.of(Role.USER, Role.VISIT, Role.POSITION, Role.PROPENSITY), false)) {
      ids("u", rows.user).forEach(id -> unsorted.users.code(Cell.of(id)));
      ids("i", rows.item).forEach(id -> unsorted.items.code(Cell.of(id)));
      time(
          "We spill, sort and split into visits",
          () -> {
            var row = new UnsortedRows.Row();
            for (int r = 0; r < rows.size; r++) {
              row.user = rows.user[r];
              row.time = rows.time[r];
              row.visit = rows.visit[r];
              row.position = rows.position[r];
              row.item = rows.item[r];
              row.positive = rows.reward[r];
              row.propensity = rows.propensity[r];
              unsorted.add(row);
            }
            new VisitSorter(
                    unsorted, new TimeRange(Long.MIN_VALUE, Long.MAX_VALUE), LogOptions.defaults())
                .sort(null, Progress.SILENT);
          });
    }
  }

  private static void writeOurselves(Statement duckDb, Path out) throws IOException, SQLException {
    Rows rows = load(duckDb);
    List<String> items = ids("i", rows.item);
    time(
        "We write",
        () -> {
          try (RowWriter writer = RowWriter.open(out, user -> "u" + user, items, List.of())) {
            writer.write(rows);
            writer.commit();
          }
        });
  }

  private static void time(String what, Step step) throws IOException, SQLException {
    System.gc();
    double before = EventLog.cpuSeconds();
    step.run();
    System.out.printf(Locale.ROOT, "%s: %.1f s of CPU%n", what, EventLog.cpuSeconds() - before);
  }
}
