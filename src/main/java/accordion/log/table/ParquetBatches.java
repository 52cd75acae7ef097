package accordion.log.table;

import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Properties;
import java.util.stream.Collectors;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.types.pojo.Field;
import org.duckdb.DuckDBDriver;
import org.duckdb.DuckDBResultSet;
import org.jspecify.annotations.Nullable;

/** Streams a Parquet file through DuckDB, decoding only the columns that are needed. */
final class ParquetBatches implements ArrowRecords.Batches {
  private static final int BATCH_ROWS = 1 << 15;
  private static final String FROM = " FROM read_parquet(?, hive_partitioning = false)";

  private final String pattern;
  private final Connection connection;
  private final List<String> expressions = new ArrayList<>();
  private @Nullable ArrowReader reader;
  private long rows;

  ParquetBatches(Path file) throws IOException {
    // DuckDB takes a pattern; in brackets its wildcards stand for themselves.
    pattern = file.toAbsolutePath().toString().replaceAll("[*?\\[]", "[$0]");
    Properties settings = new Properties();
    settings.setProperty("autoinstall_known_extensions", "false");
    settings.setProperty("autoload_known_extensions", "false");
    settings.setProperty("temp_directory", "");
    settings.setProperty("threads", "1");
    settings.setProperty(DuckDBDriver.JDBC_STREAM_RESULTS, "true");
    try {
      connection = new DuckDBDriver().connect("jdbc:duckdb:", settings);
    } catch (SQLException e) {
      throw new IOException(e.getMessage(), e);
    }
  }

  /** Each row of a small file as a JSON object. */
  static List<String> rowsAsJson(Path file) throws IOException {
    List<String> rows = new ArrayList<>();
    try (var batches = new ParquetBatches(file);
        PreparedStatement query = batches.prepare("SELECT to_json(own)::VARCHAR" + FROM + " own");
        ResultSet result = query.executeQuery()) {
      while (result.next()) {
        rows.add(result.getString(1));
      }
    } catch (SQLException e) {
      throw new IOException(e.getMessage(), e);
    }
    return rows;
  }

  @Override
  public List<String> header() throws IOException {
    List<String> names = new ArrayList<>();
    try (PreparedStatement describe = prepare("DESCRIBE SELECT *" + FROM);
        PreparedStatement count = prepare("SELECT count(*)" + FROM)) {
      try (ResultSet columns = describe.executeQuery()) {
        while (columns.next()) {
          names.add(columns.getString("column_name"));
          // Columns go by number, so that no name of the user's enters the query.
          boolean clock = columns.getString("column_type").equals("TIME");
          expressions.add("#" + names.size() + (clock ? "::VARCHAR" : ""));
        }
      }
      try (ResultSet total = count.executeQuery()) {
        rows = total.next() ? total.getLong(1) : 0;
      }
    } catch (SQLException e) {
      throw new IOException(e.getMessage(), e);
    }
    return names;
  }

  @Override
  public List<Field> fields() throws IOException {
    try (PreparedStatement none =
            prepare("SELECT " + String.join(", ", expressions) + FROM + " LIMIT 0");
        DuckDBResultSet result = none.executeQuery().unwrap(DuckDBResultSet.class);
        ArrowReader empty = (ArrowReader) result.arrowExportStream(new RootAllocator(), 1)) {
      return empty.getVectorSchemaRoot().getSchema().getFields();
    } catch (SQLException e) {
      throw new IOException(e.getMessage(), e);
    }
  }

  /** Spark and Hive write instants as INT96, which DuckDB gives no zone. */
  @Override
  public List<Boolean> utcLeaves() throws IOException {
    List<Boolean> leaves = new ArrayList<>();
    try (PreparedStatement schema =
            prepare(
                "SELECT type = 'INT96' FROM parquet_schema(?) WHERE coalesce(num_children, 0) = 0");
        ResultSet types = schema.executeQuery()) {
      while (types.next()) {
        leaves.add(types.getBoolean(1));
      }
    } catch (SQLException e) {
      throw new IOException(e.getMessage(), e);
    }
    return leaves;
  }

  @Override
  public ArrowReader read(int[] columns) throws IOException {
    String list =
        Arrays.stream(columns)
            .mapToObj(c -> expressions.get(c) + " AS c" + c)
            .collect(Collectors.joining(", "));
    try {
      // The statement closes with the connection.
      var result = prepare("SELECT " + list + FROM).executeQuery().unwrap(DuckDBResultSet.class);
      reader = (ArrowReader) result.arrowExportStream(new RootAllocator(), BATCH_ROWS);
      return reader;
    } catch (SQLException e) {
      throw new IOException(e.getMessage(), e);
    }
  }

  private PreparedStatement prepare(String query) throws SQLException {
    PreparedStatement statement = connection.prepareStatement(query);
    statement.setString(1, pattern);
    return statement;
  }

  @Override
  public long rows() {
    return rows;
  }

  @Override
  public void close() throws IOException {
    try (connection) {
      if (reader != null) {
        reader.close();
      }
    } catch (SQLException e) {
      throw new IOException(e.getMessage(), e);
    }
  }
}
