package accordion.log.sql;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import accordion.Progress;
import accordion.cli.Cli;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.log.Role;
import accordion.log.TableSource;
import accordion.log.table.Table;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.function.Function;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sqlite.JDBC;

/** SQLite and DuckDB. The tests with a PostgreSQL server are in Python. */
class SqlSourceTest {
  private static final String TABLES = "src/test/resources/accordion/cases/two-files/log/";

  @TempDir static Path folder;
  private static String duckdb;
  private static String sqlite;

  @BeforeAll
  static void fill() throws SQLException {
    duckdb = "jdbc:duckdb:" + folder.resolve("shop.duckdb");
    sqlite = "jdbc:sqlite:" + folder.resolve("shop.sqlite");
    try (Connection duck = DriverManager.getConnection(duckdb);
        Statement from = duck.createStatement();
        Connection lite = DriverManager.getConnection(sqlite);
        Statement to = lite.createStatement()) {
      lite.setAutoCommit(false);
      for (String table : List.of("impressions", "clicks")) {
        from.execute("CREATE TABLE %s AS FROM '%s%s.csv'".formatted(table, TABLES, table));
        to.execute(
            "CREATE TABLE " + table + " (time INTEGER, request_id, user_id INTEGER, item_id REAL)");
        try (ResultSet rows =
            from.executeQuery(
                "SELECT concat_ws(',', epoch_ms(timestamp), request_id, user_id, item_id) FROM "
                    + table)) {
          while (rows.next()) {
            to.execute("INSERT INTO " + table + " VALUES (" + rows.getString(1) + ")");
          }
        }
      }
      lite.commit();
    }
  }

  private static String hash(TableSource shown, TableSource clicks) {
    return Log.read(
            shown,
            LogOptions.defaults().withColumn(Role.POSITION, "none").withResponses(clicks),
            Progress.SILENT)
        .hash();
  }

  @Test
  void aQueryGivesTheLogOfTheSameRowsInFiles() {
    String ofFiles =
        hash(
            TableSource.of(Path.of(TABLES, "impressions.csv")),
            TableSource.of(Path.of(TABLES, "clicks.csv")));
    for (String url : List.of(duckdb, sqlite)) {
      assertThat(
              hash(
                  TableSource.sql(url, "SELECT * FROM impressions"),
                  TableSource.sql(url, "SELECT * FROM clicks")))
          .isEqualTo(ofFiles);
    }
  }

  @Test
  void aFurtherQueryRunsOnTheLogsDatabase() throws IOException {
    Path query =
        Files.writeString(folder.resolve("shown.sql"), "\uFEFFSELECT *\r\nFROM impressions;");
    JsonNode log =
        Cli.run(
                "inspect",
                sqlite,
                "--sql",
                "@" + query,
                "--responses-sql",
                "SELECT * FROM clicks",
                "--json")
            .json();
    assertThat(log.get("positives").asInt()).isEqualTo(43);
  }

  @Test
  void nestedColumnsKeepTheirFields() {
    String query =
        "SELECT min(timestamp) AS time, user_id, list({item_id: item_id, clicked: item_id = 504})"
            + " AS items FROM impressions GROUP BY user_id, request_id";
    assertThat(Cli.run("inspect", duckdb, "--sql", query, "--json").json().get("rows").asInt())
        .isEqualTo(240);
  }

  @Test
  void aPolicyReadsItsScoresFromAQuery() {
    String query = "SELECT * FROM 'data/scores.csv'";
    Function<String, JsonNode> totals =
        policy ->
            Cli.run("simulate", "models/small.model", "--days", 1, "--policy", policy, "--json")
                .json();
    assertThat(totals.apply("rank:file=jdbc:duckdb:,sql=" + query))
        .isEqualTo(totals.apply("rank:file=data/scores.csv"));
  }

  @Test
  void aFailureMidwayIsNoEndOfTheRows() {
    Cli.run(
            "inspect",
            "jdbc:duckdb:",
            "--sql",
            "SELECT 1700000000 + i AS time, i % 50 AS user, if(i < 900000, i % 7, error('gone')) AS"
                + " item FROM range(1000000) t(i)")
        .isRefused("Cannot read the query", "gone");
  }

  @Test
  void whatIsMissingIsNamedAndNothingIsWritten() {
    Cli.run("inspect", sqlite).isRefused("--sql");
    Cli.run("inspect", TABLES, "--sql", "SELECT 1").isRefused("JDBC URL");
    Cli.run("inspect", sqlite, "--sql", "SELECT * FROM absent").isRefused("absent");
    Cli.run("inspect", sqlite + "2", "--sql", "SELECT 1").isRefused("no database");
    Cli.run("inspect", "jdbc:unheard:x", "--sql", "SELECT 1").isRefused("--driver");
    Cli.run("train", sqlite, "--sql", "SELECT 1", "--out", folder.resolve("shop.sqlite"))
        .isRefused("overwrite");
    for (String url : List.of(duckdb, sqlite)) {
      Cli.run("inspect", url, "--sql", "DELETE FROM clicks RETURNING *").isRefused("read");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "jdbc:unheard://h/d?user=a&password=hunter2",
        "jdbc:unheard://a:hunter2@h/d",
        "jdbc:unheard://h;PWD=hunter2",
        "jdbc:oracle:thin:a/hunter2@h"
      })
  void aPasswordInTheUrlIsRefusedAndNotRepeated(String url) {
    Cli result = Cli.run("inspect", url, "--sql", "SELECT 1");
    result.isRefused("ACCORDION_SQL_PASSWORD");
    assertThat(result.err()).doesNotContain("hunter2");
  }

  @Test
  void aDriverFromAJarGetsTheSecretsAndItsMessageLosesThem() throws IOException {
    Path jar = folder.resolve("driver.jar");
    try (var out = new ZipOutputStream(Files.newOutputStream(jar))) {
      out.putNextEntry(new ZipEntry("META-INF/services/java.sql.Driver"));
      out.write(Talkative.class.getName().getBytes(UTF_8));
    }
    var source =
        new SqlSource(
            "jdbc:talkative:db;token=${KEY}",
            "SELECT 1",
            jar,
            Map.of("KEY", "k3y", "ACCORDION_SQL_PASSWORD", "hunter2"));
    assertThatThrownBy(() -> Table.read(source))
        .hasMessageContaining("token=*** with ***")
        .hasNoCause();
  }

  /** It fails with all that it was given. */
  public static final class Talkative extends JDBC {
    @Override
    public boolean acceptsURL(String url) {
      return url.startsWith("jdbc:talkative:");
    }

    @Override
    public Connection connect(String url, Properties settings) throws SQLException {
      throw new SQLException(url + " with " + settings.get("password"));
    }
  }
}
