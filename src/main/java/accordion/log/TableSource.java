package accordion.log;

import accordion.Internal;
import accordion.log.sql.SqlSource;
import accordion.log.table.FileSource;
import accordion.log.table.ReadHints;
import accordion.log.table.TablePart;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** Where a table comes from. Its {@code toString} names it in messages, and holds no password. */
public interface TableSource {
  /** A file, or a folder or zip archive of them, or the folder of a Delta Lake table. */
  static TableSource of(Path path) {
    return new FileSource(path);
  }

  /**
   * The rows of a query over JDBC, streamed. PostgreSQL, SQLite and DuckDB are built in. The
   * password is read from the variable ACCORDION_SQL_PASSWORD, and {@code ${NAME}} in the URL from
   * NAME.
   */
  static TableSource sql(String url, String query) {
    return new SqlSource(url, query, null, System.getenv());
  }

  /** The same through the driver in this jar, whose code runs with all of the user's rights. */
  static TableSource sql(String url, String query, Path driver) {
    return new SqlSource(url, query, driver, System.getenv());
  }

  /** Its parts, in the order in which they are read. */
  @Internal
  List<TablePart> parts(ReadHints hints);

  /** The file or folder that it reads, which no output may overwrite. */
  @Internal
  Optional<Path> path();
}
