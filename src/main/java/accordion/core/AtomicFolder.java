package accordion.core;

import static accordion.InputException.require;

import accordion.InputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Objects;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;

/** A folder of outputs that appears under its name whole or not at all, and replaces no file. */
public final class AtomicFolder {
  private AtomicFolder() {}

  /** {@code content} fills a hidden folder beside the target, which must be absent or empty. */
  public static void write(Path target, AtomicFile.Content content) {
    Path absolute = target.toAbsolutePath().normalize();
    Path partial = absolute.resolveSibling(".accordion-" + UUID.randomUUID() + ".partial");
    try {
      require(
          !Files.exists(target) || isEmptyFolder(target),
          "Cannot write the folder %s: it exists already. Remove it, or choose another name.",
          target);
      Path parent = Objects.requireNonNull(absolute.getParent());
      require(
          Files.isDirectory(parent),
          "Cannot write %s: there is no folder %s. Create it.",
          target,
          parent);
      require(Files.isWritable(parent), "Cannot write %s: its folder is read-only.", target);
      content.writeTo(Files.createDirectory(partial));
      Files.deleteIfExists(absolute);
      Files.move(partial, absolute, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw new InputException("Cannot write " + target + ": " + e.getMessage(), e);
    } finally {
      FileUtils.deleteQuietly(partial.toFile());
    }
  }

  private static boolean isEmptyFolder(Path path) throws IOException {
    if (!Files.isDirectory(path)) {
      return false;
    }
    try (Stream<Path> entries = Files.list(path)) {
      return entries.findAny().isEmpty();
    }
  }
}
