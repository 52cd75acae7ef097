package accordion.log.table;

import static accordion.InputException.require;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Refuses the lakehouse tables whose files, read as they lie, would give deleted and repeated rows.
 */
final class LakeTables {
  private static final Pattern ICEBERG =
      Pattern.compile("(.*/)?metadata/[^/]*\\.metadata\\.json(\\.gz)?");
  private static final String ADVICE =
      " Its files also hold deleted and overwritten rows. Query it through its engine with a JDBC"
          + " URL and --sql, or export its current rows.";

  private LakeTables() {}

  static void checkReadable(Path folder) throws IOException {
    require(
        !Files.isDirectory(folder.resolve(".hoodie")),
        "%s is an Apache Hudi table, which is not read.%s",
        folder,
        ADVICE);
    Path metadata = folder.resolve("metadata");
    if (Files.isDirectory(metadata)) {
      try (Stream<Path> files = Files.list(metadata)) {
        require(
            files.noneMatch(file -> ICEBERG.matcher("metadata/" + file.getFileName()).matches()),
            "%s is an Apache Iceberg table, which is not read.%s",
            folder,
            ADVICE);
      }
    }
  }

  /** For a folder that may be a partition of such a table, or its folder of data. */
  static void checkNotInside(Path path) throws IOException {
    Path folder = path.toAbsolutePath().normalize();
    while (Files.isDirectory(path)
        && folder.getParent() != null
        && String.valueOf(folder.getFileName()).matches("data|.+=.*")) {
      folder = folder.getParent();
      checkReadable(folder);
      require(
          !DeltaLog.isTable(folder),
          "%s is a part of a Delta Lake table, and may hold deleted rows. Give the whole table,"
              + " %s.",
          path,
          folder);
    }
  }

  static void checkEntry(Path archive, String name) {
    require(
        !("/" + name).contains("/" + DeltaLog.FOLDER + "/"),
        "%s holds a Delta Lake table, which is read only as a folder. Unpack it, or export its"
            + " current rows.",
        archive);
    require(
        !ICEBERG.matcher(name).matches() && !("/" + name).contains("/.hoodie/"),
        "%s holds an Apache Iceberg or Hudi table, which is not read.%s",
        archive,
        ADVICE);
  }
}
