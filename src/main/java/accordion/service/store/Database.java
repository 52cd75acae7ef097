package accordion.service.store;

import static accordion.InputException.require;

import accordion.InputException;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sqlite.SQLiteConfig;

/**
 * The folder's SQLite file, behind one connection. A change is on the disk when its call returns.
 */
public final class Database implements AutoCloseable {
  /** Of the tables, and of the folder's layout. Stored as SQLite's {@code user_version}. */
  public static final int FORMAT_VERSION = 1;

  private static final List<String> TABLES =
      List.of(
          """
          CREATE TABLE files (
            id TEXT PRIMARY KEY, shelf TEXT NOT NULL, name TEXT NOT NULL, file TEXT NOT NULL,
            bytes INTEGER NOT NULL, created TEXT NOT NULL)
          """,
          """
          CREATE TABLE jobs (
            id TEXT PRIMARY KEY, kind TEXT NOT NULL, state TEXT NOT NULL, request TEXT NOT NULL,
            attempts INTEGER NOT NULL DEFAULT 0, created TEXT NOT NULL, started TEXT, finished TEXT,
            warnings TEXT NOT NULL DEFAULT '[]', result TEXT, error TEXT)
          """,
          "CREATE INDEX jobs_by_state ON jobs (state)");

  /** Reads the row at which the results stand. */
  public interface Row<T> {
    T read(ResultSet row) throws SQLException, IOException;
  }

  private final Connection connection;

  public Database(Path file) {
    SQLiteConfig config = new SQLiteConfig();
    config.setSynchronous(SQLiteConfig.SynchronousMode.FULL);
    try {
      connection = config.createConnection("jdbc:sqlite:" + file.toUri());
    } catch (SQLException e) {
      throw unreadable(file, e);
    }
    try {
      prepare(file);
    } catch (RuntimeException e) {
      close();
      throw e instanceof InputException ? e : unreadable(file, e);
    }
  }

  private static InputException unreadable(Path file, Exception cause) {
    return new InputException(
        file + " is damaged or is not Accordion's. Restore it, or give --dir a new folder.", cause);
  }

  private void prepare(Path file) {
    int version = number("PRAGMA user_version");
    require(
        version <= FORMAT_VERSION,
        "%s has format version %s, and this release reads up to %s. Upgrade Accordion.",
        file,
        version,
        FORMAT_VERSION);
    if (version == 0) {
      require(
          number("SELECT count(*) FROM sqlite_schema") == 0,
          "%s is not Accordion's. Give --dir a new folder.",
          file);
      atomically(
          () -> {
            TABLES.forEach(this::update);
            update("PRAGMA user_version = " + FORMAT_VERSION);
          });
    }
  }

  public static String now() {
    return Instant.now().truncatedTo(ChronoUnit.MILLIS).toString();
  }

  public synchronized <T> List<T> query(String sql, Row<T> reader, Object... values) {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      bind(statement, values);
      try (ResultSet rows = statement.executeQuery()) {
        List<T> results = new ArrayList<>();
        while (rows.next()) {
          results.add(reader.read(rows));
        }
        return results;
      }
    } catch (SQLException | IOException e) {
      throw new IllegalStateException(e);
    }
  }

  public int number(String sql, Object... values) {
    return query(sql, row -> row.getInt(1), values).get(0);
  }

  public synchronized void update(String sql, @Nullable Object... values) {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      bind(statement, values);
      statement.executeUpdate();
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  public synchronized void atomically(Runnable changes) {
    update("BEGIN IMMEDIATE");
    try {
      changes.run();
      update("COMMIT");
    } catch (RuntimeException e) {
      try {
        update("ROLLBACK");
      } catch (IllegalStateException alreadyRolledBack) {
        e.addSuppressed(alreadyRolledBack);
      }
      throw e;
    }
  }

  private static void bind(PreparedStatement statement, @Nullable Object... values)
      throws SQLException {
    for (int i = 0; i < values.length; i++) {
      statement.setString(i + 1, values[i] == null ? null : String.valueOf(values[i]));
    }
  }

  @Override
  public synchronized void close() {
    try {
      connection.close();
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }
}
