package accordion.spark;

import static accordion.InputException.require;

import accordion.InputException;
import java.io.IOException;
import java.io.OutputStream;
import java.io.Serializable;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.util.SerializableConfiguration;

/**
 * A new folder of Parquet files on one of Hadoop's file systems. Each attempt at a task writes
 * under a name of its own, and only the attempts that Spark counted are moved into place, so a task
 * that was killed or run twice leaves no extra rows. {@code _SUCCESS} comes last.
 */
final class PartFiles implements AutoCloseable {
  /** Where executors leave their attempts. */
  record StagingFolder(String folder, SerializableConfiguration hadoop) implements Serializable {
    /** Copies a local file, whose name is unique, and returns that name. */
    String put(java.nio.file.Path local) throws IOException {
      Path remote = new Path(folder, String.valueOf(local.getFileName()));
      try (OutputStream out = remote.getFileSystem(hadoop.value()).create(remote, false)) {
        Files.copy(local, out);
      }
      return remote.getName();
    }
  }

  private final Configuration hadoop;
  private final FileSystem system;
  private final Path folder;
  private final Path attempts;
  private final List<String> accepted = new ArrayList<>();
  private boolean committed;

  PartFiles(String out, Configuration hadoop) {
    this.hadoop = hadoop;
    system = checkNew(out, hadoop);
    folder = system.makeQualified(new Path(out));
    attempts = new Path(folder, "_temporary");
    try {
      require(system.mkdirs(attempts), "Cannot create the folder %s.", out);
    } catch (IOException e) {
      throw failure(out, e);
    }
  }

  static FileSystem checkNew(String out, Configuration hadoop) {
    require(
        Stream.of(".csv", ".csv.gz", ".arrow").noneMatch(out.toLowerCase(Locale.ROOT)::endsWith),
        "On Spark --out names a folder of Parquet files. Choose another name than %s.",
        out);
    try {
      Path path = new Path(out);
      FileSystem system = path.getFileSystem(hadoop);
      require(!system.exists(path), "%s exists already. Remove it, or choose another name.", out);
      return system;
    } catch (IOException | IllegalArgumentException e) {
      throw failure(out, e);
    }
  }

  private static InputException failure(Object out, Exception cause) {
    return new InputException("Cannot write " + out + ": " + cause.getMessage(), cause);
  }

  StagingFolder staging() {
    return new StagingFolder(attempts.toString(), new SerializableConfiguration(hadoop));
  }

  /** Makes this attempt the next part. */
  void accept(String attempt) {
    accepted.add(attempt);
  }

  void commit() {
    try {
      for (int part = 0; part < accepted.size(); part++) {
        Path attempt = new Path(attempts, accepted.get(part));
        require(
            system.exists(attempt),
            "An executor's rows are not in %s. Use a file system that all machines share.",
            folder);
        Path name = new Path(folder, String.format(Locale.ROOT, "part-%07d.parquet", part));
        require(system.rename(attempt, name), "Cannot write %s.", name);
      }
      system.delete(attempts, true);
      system.create(new Path(folder, "_SUCCESS")).close();
      committed = true;
    } catch (IOException e) {
      throw failure(folder, e);
    }
  }

  /** Without a commit, removes the folder, which this run created. */
  @Override
  public void close() {
    try {
      if (!committed) {
        system.delete(folder, true);
      }
    } catch (IOException e) {
      throw failure(folder, e);
    }
  }
}
