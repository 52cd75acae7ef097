package accordion.bench;

import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.log.LogSummary;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Locale;

/**
 * {@code EventLog EVENTS...} reads Parquet logs of so many events, one in 21 of them a click on an
 * earlier impression. It prints the CPU time of the process and, on Linux, its peak resident
 * memory.
 */
public final class EventLog {
  private static final int WARM_UP = 1_000_000;

  /** Slates of 20 come in time order. The clicks follow them, and half name their request. */
  private static final String EVENTS =
      """
      SELECT 1704067200000 + slate * (8467200000 // %1$s) + delay AS time,
        (hash(slate) %% 16000)::INT AS user, ((hash(slate + 1) %% 2211 + place * 97) %% 2211)::INT AS item,
        CASE WHEN delay = 0 OR slate %% 2 = 0 THEN slate END AS request_id,
        place::INT + 1 AS position, CASE delay WHEN 0 THEN 'impression' ELSE 'click' END AS event
      FROM (SELECT range // 20 AS slate, range %% 20 AS place, 0 AS delay FROM range(20 * %1$s)
        UNION ALL SELECT range, range %% 7, 5000 FROM range(%1$s))
      """;

  private EventLog() {}

  static double cpuSeconds() {
    var system =
        (com.sun.management.OperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean();
    return system.getProcessCpuTime() / 1e9;
  }

  static void copy(String query, Path file, String options, Statement duckDb) throws SQLException {
    duckDb.execute(
        "COPY (%s) TO '%s' (FORMAT parquet%s)"
            .formatted(query, file.toString().replace("'", "''"), options));
  }

  public static void main(String[] args) throws IOException, SQLException {
    measure(WARM_UP);
    for (String events : args) {
      System.out.println(measure(Long.parseLong(events)));
    }
    BigLog.printPeakMemory();
  }

  private static String measure(long events) throws IOException, SQLException {
    Path file = Files.createTempFile("events-", ".parquet");
    try {
      try (Connection connection = DriverManager.getConnection("jdbc:duckdb:");
          Statement statement = connection.createStatement()) {
        statement.execute("SET threads = 1");
        copy(EVENTS.formatted(events / 21), file, "", statement);
      }
      double before = cpuSeconds();
      LogSummary log = Log.read(file, LogOptions.defaults()).summary();
      return String.format(
          Locale.ROOT,
          "%,d events: %,d impressions, %,d positives, %,d unmatched, in %.1f s of CPU",
          events,
          log.rows(),
          log.positives(),
          log.unmatchedResponses(),
          cpuSeconds() - before);
    } finally {
      Files.deleteIfExists(file);
    }
  }
}
