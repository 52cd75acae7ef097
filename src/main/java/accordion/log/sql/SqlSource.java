package accordion.log.sql;

import static accordion.InputException.require;
import static java.util.Objects.requireNonNull;

import accordion.InputException;
import accordion.log.TableSource;
import accordion.log.table.ArrowRecords;
import accordion.log.table.JsonTextRecords;
import accordion.log.table.ReadHints;
import accordion.log.table.Records;
import accordion.log.table.TablePart;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.duckdb.DuckDBDriver;
import org.duckdb.DuckDBResultSet;
import org.jspecify.annotations.Nullable;
import org.sqlite.SQLiteOpenMode;

/**
 * The result of a query, which runs each time that it is read. The session is read-only where it
 * can be.
 */
public final class SqlSource implements TableSource, TablePart {
  private static final int FETCHED_ROWS = 10_000;

  private final JdbcUrl url;
  private final String query;
  private final @Nullable Path jar;

  public SqlSource(String url, String query, @Nullable Path jar, Map<String, String> environment) {
    this.url = new JdbcUrl(url, environment);
    this.query = query;
    this.jar = jar;
    require(
        !query.isBlank(),
        "The query on %s is empty. Write one such as SELECT * FROM events.",
        this.url);
  }

  /** From a command line, where @FILE stands for the query in that file. */
  public static SqlSource typed(String url, String query, @Nullable Path jar) {
    try {
      String text =
          query.startsWith("@")
              ? Files.readString(Path.of(query.substring(1))).replaceFirst("^\\uFEFF", "")
              : query;
      return new SqlSource(url, text, jar, System.getenv());
    } catch (IOException | InvalidPathException e) {
      throw new InputException(
          "Cannot read the query in "
              + query.substring(1)
              + ". Check the path, and that it is in UTF-8.",
          e);
    }
  }

  @Override
  public List<TablePart> parts(ReadHints hints) {
    return List.of(this);
  }

  @Override
  public Optional<Path> path() {
    boolean isFile =
        (url.kind().equals("sqlite") || url.kind().equals("duckdb"))
            && url.location().matches("(?!:|memory:|file:|md:)[^$\\p{Cc}]+");
    return isFile ? Optional.of(Path.of(url.location())) : Optional.empty();
  }

  @Override
  public String name() {
    return "the query on " + url;
  }

  @Override
  public Object identity() {
    return List.of(url.expanded(), query);
  }

  @Override
  public void read(ReadHints hints, Reader reader) {
    try (Connection connection = connect();
        Statement statement = connection.createStatement()) {
      // MySQL streams only for this size.
      statement.setFetchSize(url.kind().equals("mysql") ? Integer.MIN_VALUE : FETCHED_ROWS);
      try (Records records =
          JsonTextRecords.around(records(statement.executeQuery(query), hints), hints)) {
        reader.read(records);
      }
    } catch (SQLException | IOException e) {
      throw failure(e);
    }
  }

  /** DuckDB gives Arrow, which keeps nested columns and is faster. */
  private Records records(ResultSet result, ReadHints hints) throws SQLException, IOException {
    return result instanceof DuckDBResultSet own
        ? ArrowRecords.ofResult(
            name(),
            (ArrowReader) own.arrowExportStream(new RootAllocator(), FETCHED_ROWS),
            hints,
            this::failure)
        : new ResultRecords(name(), result);
  }

  private Connection connect() throws SQLException {
    path()
        .ifPresent(
            file ->
                require(
                    Files.isRegularFile(file), "There is no database %s. Check the path.", file));
    Properties settings = new Properties();
    switch (url.kind()) {
      case "sqlite" ->
          settings.setProperty("open_mode", String.valueOf(SQLiteOpenMode.READONLY.flag));
      case "duckdb" -> {
        settings.setProperty(DuckDBDriver.JDBC_STREAM_RESULTS, "true");
        settings.setProperty(
            DuckDBDriver.DUCKDB_READONLY_PROPERTY, String.valueOf(path().isPresent()));
      }
      default -> settings.putAll(url.credentials());
    }
    if (url.kind().equals("postgresql")) {
      settings.setProperty("tcpKeepAlive", "true");
    }
    Connection connection = requireNonNull(driver().connect(url.expanded(), settings));
    // PostgreSQL and its kin stream only within a transaction.
    if (List.of("postgresql", "redshift").contains(url.kind())) {
      connection.setReadOnly(true);
      connection.setAutoCommit(false);
    }
    return connection;
  }

  private Driver driver() throws SQLException {
    require(
        jar == null || Files.isRegularFile(jar),
        "There is no file %s for --driver. Check the path.",
        jar);
    ClassLoader loader = SqlSource.class.getClassLoader();
    try {
      // The loader stays open, because a driver may load more of its classes at any time.
      loader = jar == null ? loader : new URLClassLoader(new URL[] {jar.toUri().toURL()}, loader);
      for (Driver driver : ServiceLoader.load(Driver.class, loader)) {
        if (driver.acceptsURL(url.expanded())) {
          return driver;
        }
      }
    } catch (IOException | ServiceConfigurationError | LinkageError e) {
      throw new InputException(
          "Cannot load the driver for "
              + url
              + ": "
              + e.getMessage()
              + ". Give a jar that holds its dependencies too.",
          e);
    }
    throw new InputException(
        "No driver takes "
            + url
            + ". PostgreSQL, SQLite and DuckDB are built in. Check the URL, or give the database's"
            + " own driver as --driver FILE.jar.");
  }

  /** The cause is left out, since its text may hold a secret. */
  private InputException failure(Throwable thrown) {
    Throwable cause =
        thrown instanceof IOException && thrown.getCause() instanceof SQLException inner
            ? inner
            : thrown;
    String state =
        cause instanceof SQLException known ? Objects.toString(known.getSQLState(), "") : "";
    String advice =
        state.startsWith("28") || state.equals("08004")
            ? " Check the variables " + JdbcUrl.USER + " and " + JdbcUrl.PASSWORD + "."
            : state.startsWith("08") || state.startsWith("57P")
                ? " The connection failed or was lost, and no row has been used. Check the server,"
                    + " and run it again."
                : "";
    String message =
        url.withoutSecrets(String.valueOf(cause.getMessage()))
            .replaceAll("\\s+", " ")
            .replaceAll("\\p{Cc}", "?")
            .strip();
    return new InputException(
        "Cannot read " + name() + ": " + message.replaceFirst("\\.?$", ".") + advice);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof SqlSource source && identity().equals(source.identity());
  }

  @Override
  public int hashCode() {
    return query.hashCode();
  }

  @Override
  public String toString() {
    return name();
  }
}
