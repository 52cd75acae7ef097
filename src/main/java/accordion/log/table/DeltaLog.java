package accordion.log.table;

import static accordion.InputException.require;

import accordion.core.Json;
import accordion.log.cell.ColumnNames;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The files of a Delta Lake table's current version: those of its last checkpoint, changed by each
 * later commit. A table that needs more than a choice of files is refused. Delta's own kernel would
 * bring Hadoop with it.
 */
final class DeltaLog {
  static final String FOLDER = "_delta_log";

  private static final Pattern COMMIT = Pattern.compile("(\\d{20})\\.json");
  private static final Pattern CHECKPOINT =
      Pattern.compile("(\\d{20})\\.checkpoint(?:\\.\\d{10}\\.(\\d{10}))?\\.parquet");
  private static final int READER_VERSION = 3;

  // The first two matter only where they are in use, which is checked apart.
  private static final Set<String> HARMLESS =
      Set.of(
          "deletionVectors",
          "columnMapping",
          "timestampNtz",
          "typeWidening",
          "vacuumProtocolCheck",
          "v2Checkpoint",
          "variantType");

  private final Path table;
  private final Map<String, JsonNode> files = new TreeMap<>();
  private JsonNode protocol = Json.MAPPER.createObjectNode();
  private JsonNode settings = Json.MAPPER.createObjectNode();

  private DeltaLog(Path table) {
    this.table = table;
  }

  static boolean isTable(Path folder) {
    return Files.isDirectory(folder.resolve(FOLDER));
  }

  static List<InputFile> currentFiles(Path table) throws IOException {
    DeltaLog log = new DeltaLog(table);
    log.replay();
    log.check(
        log.protocol.path("minReaderVersion").asInt(Integer.MAX_VALUE) <= READER_VERSION,
        "its protocol is missing, or later than version 3");
    log.protocol
        .path("readerFeatures")
        .forEach(
            feature ->
                log.check(
                    HARMLESS.contains(feature.asText()),
                    "it uses the feature " + ColumnNames.quote(feature.asText())));
    log.check(
        log.settings.path("delta.columnMapping.mode").asText("none").equals("none"),
        "it uses column mapping");
    return log.files.values().stream().map(log::file).toList();
  }

  private void check(boolean condition, String otherwise) {
    require(
        condition,
        "%s is a Delta Lake table that cannot be read rightly: %s. Query it through its engine with"
            + " a JDBC URL and --sql, or export its current rows.",
        table,
        otherwise);
  }

  private void replay() throws IOException {
    NavigableMap<BigInteger, Path> commits = new TreeMap<>();
    NavigableMap<BigInteger, List<Path>> whole = new TreeMap<>();
    Map<String, List<Path>> parts = new HashMap<>();
    try (Stream<Path> listed = Files.list(table.resolve(FOLDER))) {
      for (Path file : listed.sorted().toList()) {
        Matcher commit = COMMIT.matcher(String.valueOf(file.getFileName()));
        Matcher checkpoint = CHECKPOINT.matcher(String.valueOf(file.getFileName()));
        if (commit.matches()) {
          commits.put(new BigInteger(commit.group(1)), file);
        } else if (checkpoint.matches()) {
          List<Path> own =
              parts.computeIfAbsent(
                  checkpoint.group(1) + checkpoint.group(2), absent -> new ArrayList<>());
          own.add(file);
          if (checkpoint.group(2) == null || own.size() == Long.parseLong(checkpoint.group(2))) {
            whole.put(new BigInteger(checkpoint.group(1)), own);
          }
        }
      }
    }
    BigInteger next = whole.isEmpty() ? BigInteger.ZERO : whole.lastKey().add(BigInteger.ONE);
    for (Path part : whole.isEmpty() ? List.<Path>of() : whole.lastEntry().getValue()) {
      apply(ParquetBatches.rowsAsJson(part));
    }
    for (var commit : commits.tailMap(next, true).entrySet()) {
      check(
          commit.getKey().equals(next),
          "its log has neither version " + next + " nor a later classic checkpoint");
      apply(Files.readAllLines(commit.getValue()));
      next = next.add(BigInteger.ONE);
    }
  }

  /** One commit may remove a file and add it again, in either order. */
  private void apply(List<String> actions) throws IOException {
    Map<String, JsonNode> added = new HashMap<>();
    for (String line : actions) {
      JsonNode action = Json.MAPPER.readTree(line);
      check(!action.hasNonNull("sidecar"), "its checkpoint has sidecar files");
      protocol = action.hasNonNull("protocol") ? action.path("protocol") : protocol;
      settings =
          action.hasNonNull("metaData") ? action.path("metaData").path("configuration") : settings;
      files.remove(pathOf(action.path("remove")));
      if (action.hasNonNull("add")) {
        added.put(pathOf(action.path("add")), action.path("add"));
      }
    }
    files.putAll(added);
  }

  private static String pathOf(JsonNode action) {
    return PartitionedRecords.unescape(action.path("path").asText(""));
  }

  private InputFile file(JsonNode add) {
    check(
        !add.path("deletionVector").hasNonNull("storageType"),
        "it has deletion vectors, which REORG TABLE ... APPLY (PURGE) removes");
    String path = pathOf(add);
    check(
        !path.matches("(?s)\\w+:/.*|/.*|(.*/)?\\.\\./.*|.*\\x00.*"),
        "its files lie outside its folder");
    check(
        Files.isRegularFile(table.resolve(path)),
        "its file " + ColumnNames.quote(path) + " is missing");
    List<String> partitions =
        add.path("partitionValues")
            .propertyStream()
            .map(value -> value.getKey() + "=" + value.getValue().asText("").replace("%", "%25"))
            .toList();
    return new InputFile(table.resolve(path), null, partitions, null);
  }
}
