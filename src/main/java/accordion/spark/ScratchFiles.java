package accordion.spark;

import java.nio.file.Path;
import java.util.UUID;
import org.apache.spark.SparkFiles;

/** Local files in the folder that Spark gives each process, and removes with the application. */
final class ScratchFiles {
  private ScratchFiles() {}

  /** A path that nothing uses yet, and that ends in {@code name}. */
  static Path file(String name) {
    return Path.of(SparkFiles.getRootDirectory(), UUID.randomUUID() + "-" + name);
  }
}
