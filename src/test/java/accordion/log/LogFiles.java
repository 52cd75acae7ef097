package accordion.log;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import accordion.InputException;
import accordion.log.visits.Impressions;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.io.TempDir;

/** Writes small logs to a temporary folder and reads them back. */
abstract class LogFiles {
  static final LogOptions DEFAULTS = LogOptions.defaults();
  static final String HEADER = "time,user,item,reward\n";

  @TempDir Path folder;

  Path save(String name, byte[] content) {
    try {
      Path file = folder.resolve(name);
      Files.createDirectories(file.getParent());
      Files.deleteIfExists(file);
      return Files.write(file, content);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  Path save(String name, String text) {
    return save(name, text.getBytes(UTF_8));
  }

  Log read(String text, LogOptions options) {
    return Log.read(save("log.csv", text), options);
  }

  Log read(String text) {
    return read(text, DEFAULTS);
  }

  void assertRefused(String text, LogOptions options, String... words) {
    assertThatThrownBy(() -> read(text, options))
        .isInstanceOf(InputException.class)
        .hasMessageContainingAll(words);
  }

  /** Each visit as "user: item item+", with a plus after a positive. */
  static List<String> visits(Log source) {
    Impressions log = source.impressions();
    List<String> visits = new ArrayList<>();
    for (int user = 0; user < log.users().size(); user++) {
      for (int visit = log.firstVisit()[user]; visit < log.firstVisit()[user + 1]; visit++) {
        visits.add(
            IntStream.range(log.firstRow()[visit], log.firstRow()[visit + 1])
                .mapToObj(
                    row -> log.items().get(log.item()[row]) + (log.positive().get(row) ? "+" : ""))
                .collect(Collectors.joining(" ", log.users().get(user) + ": ", "")));
      }
    }
    return visits;
  }

  static String warnings(Log log) {
    return String.join("\n", log.summary().reading().warnings());
  }

  static byte[] gzip(String text) throws IOException {
    var bytes = new ByteArrayOutputStream();
    try (var out = new GZIPOutputStream(bytes)) {
      out.write(text.getBytes(UTF_8));
    }
    return bytes.toByteArray();
  }

  static byte[] zip(Map<String, String> entries) throws IOException {
    var bytes = new ByteArrayOutputStream();
    try (var out = new ZipOutputStream(bytes)) {
      for (Map.Entry<String, String> entry : new TreeMap<>(entries).entrySet()) {
        ZipEntry next = new ZipEntry(entry.getKey());
        next.setTime(0);
        out.putNextEntry(next);
        out.write(entry.getValue().getBytes(UTF_8));
      }
    }
    return bytes.toByteArray();
  }

  /** Has DuckDB write the query's result as Parquet. */
  Path parquet(String name, String query) throws SQLException {
    Path file = save(name, "");
    try (Connection connection = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = connection.createStatement()) {
      statement.execute(
          "COPY (" + query + ") TO '" + file.toString().replace("'", "''") + "' (FORMAT parquet)");
    }
    return file;
  }
}
