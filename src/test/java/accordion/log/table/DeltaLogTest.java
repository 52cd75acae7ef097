package accordion.log.table;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DeltaLogTest {
  private static final String PROTOCOL = "{'protocol': {'minReaderVersion': 1}}";

  @TempDir Path table;

  private void commit(int version, String... actions) throws IOException {
    Files.createDirectories(table.resolve("_delta_log"));
    Files.writeString(
        table.resolve("_delta_log/%020d.json".formatted(version)),
        String.join("\n", actions).replace('\'', '"'));
  }

  private String add(String name) throws IOException {
    Files.writeString(table.resolve(name), "id,value\n" + name + ",1\n");
    return "{'add': {'path': '%s', 'partitionValues': {'cell': 'B%%'}}}"
        .formatted(name.replace(" ", "%20"));
  }

  private List<String> rows() {
    Table read = Table.read(table, "id", "value");
    return IntStream.range(0, read.rows())
        .mapToObj(row -> read.text(row, 0) + "/" + read.text(row, read.column("cell")))
        .toList();
  }

  @Test
  void onlyTheCurrentFilesAreRead() throws IOException {
    commit(0, PROTOCOL, add("a"), add("b c"), add("d"));
    commit(1, add("d"), "{'remove': {'path': 'a'}}", "{'remove': {'path': 'd'}}");
    add("never-committed");
    assertThat(rows()).containsExactly("b c/B%", "d/B%");
  }

  @Test
  void aCheckpointStandsForTheCommitsBeforeIt() throws IOException, SQLException {
    add("a");
    commit(11, add("b"));
    assertThatThrownBy(this::rows)
        .hasMessageContaining("Delta Lake")
        .hasMessageContaining("version 0");
    try (Connection duck = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = duck.createStatement()) {
      statement.execute(
          "COPY (SELECT {minReaderVersion: 1} AS protocol UNION ALL BY NAME SELECT {path: 'a', partitionValues: MAP {'cell': 'A'}} AS add) TO '%s'"
              .formatted(table.resolve("_delta_log/%020d.checkpoint.parquet".formatted(10))));
    }
    assertThat(rows()).containsExactly("a/A", "b/B%");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "{'add': {'path': 'a', 'deletionVector': {'storageType': 'u'}}} | deletion vectors",
        "{'metaData': {'configuration': {'delta.columnMapping.mode': 'name'}}} | column mapping",
        "{'protocol': {'minReaderVersion': 3, 'readerFeatures': ['catalogManaged']}} |"
            + " catalogManaged",
        "{'add': {'path': '../a'}} | outside its folder",
        "{'add': {'path': 'lost'}} | 'lost' is missing"
      })
  void whatAChoiceOfFilesCannotReadIsRefused(String action, String cause) throws IOException {
    commit(0, PROTOCOL, add("a"));
    commit(1, action);
    assertThatThrownBy(this::rows).hasMessageContaining("Delta Lake").hasMessageContaining(cause);
  }

  @Test
  void aPartitionAloneAndAnIcebergTableAreRefused() throws IOException {
    Path iceberg = Files.createDirectories(table.resolve("ice/data")).getParent();
    Files.writeString(
        Files.createDirectory(iceberg.resolve("metadata")).resolve("v1.metadata.json"), "{}");
    for (Path folder : List.of(table, iceberg, iceberg.resolve("data"))) {
      assertThatThrownBy(() -> Table.read(folder)).hasMessageContaining("Iceberg");
    }
    commit(0, PROTOCOL);
    assertThatThrownBy(() -> Table.read(Files.createDirectory(table.resolve("day=1"))))
        .hasMessageContaining("whole table");
  }
}
