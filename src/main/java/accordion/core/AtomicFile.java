package accordion.core;

import static accordion.InputException.require;

import accordion.InputException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Objects;
import java.util.UUID;

/**
 * An output that appears under its name whole or not at all. Write to {@link #partial()}, then
 * {@link #commit()}; closing without a commit removes the partial file.
 */
public final class AtomicFile implements AutoCloseable {
  /** Fills the file that it is given. */
  public interface Content {
    void writeTo(Path file) throws IOException;
  }

  private final Path target;
  private final Path partial;
  private final Thread cleanUp;

  public AtomicFile(Path target) {
    checkWritable(target);
    this.target = target;
    partial =
        target.toAbsolutePath().resolveSibling(".accordion-" + UUID.randomUUID() + ".partial");
    cleanUp = new Thread(() -> partial.toFile().delete());
    Runtime.getRuntime().addShutdownHook(cleanUp);
  }

  public static void write(Path target, Content content) {
    try (AtomicFile file = new AtomicFile(target)) {
      try {
        content.writeTo(file.partial);
      } catch (IOException e) {
        throw file.failure(e);
      }
      file.commit();
    }
  }

  /** Refuses, before any long work, a target that cannot be written or is one of the inputs. */
  public static void checkWritable(Path target, Path... inputs) {
    require(!Files.isDirectory(target), "Cannot write %s: it is a folder. Name a file.", target);
    require(
        !Files.exists(target) || Files.isRegularFile(target),
        "Cannot write %s: it is not a regular file.",
        target);
    Path folder = Objects.requireNonNull(target.toAbsolutePath().getParent());
    require(
        Files.isDirectory(folder),
        "Cannot write %s: there is no folder %s. Create it.",
        target,
        folder);
    require(Files.isWritable(folder), "Cannot write %s: its folder is read-only.", target);
    for (Path input : inputs) {
      require(
          !overwrites(target, input),
          "The output %s would overwrite the input %s. Choose another name.",
          target,
          input);
    }
  }

  private static boolean overwrites(Path target, Path input) {
    try {
      return Files.exists(target)
          && Files.exists(input)
          && (Files.isSameFile(target, input)
              || target.toRealPath().startsWith(input.toRealPath()));
    } catch (IOException e) {
      throw new InputException("Cannot check " + target + ": " + e.getMessage(), e);
    }
  }

  /** A hidden file beside the target, which does not exist yet. */
  public Path partial() {
    return partial;
  }

  /** Flushes the partial file to the disk and gives it the target's name. */
  public void commit() {
    try {
      try (FileChannel channel = FileChannel.open(partial, StandardOpenOption.WRITE)) {
        channel.force(true);
      }
      Files.move(partial, target, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw failure(e);
    }
  }

  /** The error to report when writing fails, as on a full disk. */
  public InputException failure(Exception cause) {
    String reason =
        cause instanceof AccessDeniedException ? "permission denied" : cause.getMessage();
    return new InputException("Cannot write " + target + ": " + reason, cause);
  }

  @Override
  public void close() {
    partial.toFile().delete();
    try {
      Runtime.getRuntime().removeShutdownHook(cleanUp);
    } catch (IllegalStateException shuttingDown) {
      // The hook is already running, and does the same.
    }
  }
}
