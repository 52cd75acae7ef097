package accordion.service.store;

import static accordion.InputException.require;

import accordion.InputException;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The layout of {@code --dir}, and the lock that keeps a second service out of it. Every name in it
 * is made here, never taken from a request.
 */
public final class ServiceFolder implements AutoCloseable {
  private static final String DATABASE = "service.db";
  private static final String LOCK = "service.lock";
  private static final int ID_LENGTH = 16;
  private static final SecureRandom RANDOM = new SecureRandom();

  /** A folder for one request's files, removed on closing. */
  public record TemporaryFolder(Path path) implements AutoCloseable {
    @Override
    public void close() {
      remove(path);
    }
  }

  private final Path root;
  private final FileChannel lock;
  private final Pattern ownPaths;

  public ServiceFolder(Path dir) {
    root = dir.toAbsolutePath().normalize();
    String separator = Pattern.quote(File.separator);
    ownPaths =
        Pattern.compile(
            Pattern.quote(root.toString())
                + "%1$s(?:\\w+%1$s\\p{XDigit}{%2$d}(?:-|%1$s))?".formatted(separator, ID_LENGTH));
    try {
      Files.createDirectories(root);
      // Files that the database does not know are swept away, so they must not be somebody's own.
      require(
          Files.exists(database())
              || Stream.of("logs", "models", "jobs", "tmp").allMatch(n -> list(part(n)).isEmpty()),
          "%s holds files of its own under logs, models, jobs or tmp. Give --dir a new folder.",
          dir);
      lock = FileChannel.open(part(LOCK), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
      if (!tryLock(lock)) {
        lock.close();
        throw new InputException("Another service is using " + dir + ". Stop it, or change --dir.");
      }
    } catch (IOException | UncheckedIOException e) {
      throw new InputException("Cannot use " + dir + " as --dir. Name a writable folder.", e);
    }
  }

  private static boolean tryLock(FileChannel channel) throws IOException {
    try {
      return channel.tryLock() != null;
    } catch (OverlappingFileLockException heldByThisProcess) {
      return false;
    }
  }

  public static String newId() {
    byte[] bytes = new byte[ID_LENGTH / 2];
    RANDOM.nextBytes(bytes);
    return HexFormat.of().formatHex(bytes);
  }

  public Path database() {
    return part(DATABASE);
  }

  Path part(String name) {
    return root.resolve(name);
  }

  public Path job(String id) {
    return part("jobs").resolve(id);
  }

  public TemporaryFolder scratch() {
    return new TemporaryFolder(create(part("tmp").resolve(newId())));
  }

  /** Removes what a kill left in one part of the folder: whatever has no id among these. */
  public void sweep(String name, Set<String> ids) {
    for (Path path : list(create(part(name)))) {
      String id = name(path).split("-", 2)[0];
      if (id.matches("\\p{XDigit}{" + ID_LENGTH + "}") && !ids.contains(id)) {
        remove(path);
      }
    }
  }

  /** The text with each path into this folder cut down to the name that the user knows. */
  public String withoutPaths(String text) {
    return ownPaths.matcher(text).replaceAll("");
  }

  public static String name(Path path) {
    return String.valueOf(path.getFileName());
  }

  public static Path create(Path folder) {
    try {
      return Files.createDirectories(folder);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static List<Path> list(Path folder) {
    try (Stream<Path> paths = Files.list(folder)) {
      return paths.sorted().toList();
    } catch (NoSuchFileException e) {
      return List.of();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** What cannot be removed now, as an open file on Windows, goes in the next sweep. */
  public static void remove(Path path) {
    if (Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)) {
      list(path).forEach(ServiceFolder::remove);
    }
    path.toFile().delete();
  }

  @Override
  public void close() {
    try {
      lock.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
