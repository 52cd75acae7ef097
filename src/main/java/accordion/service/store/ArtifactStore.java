package accordion.service.store;

import static accordion.InputException.require;

import accordion.service.http.HttpStatusException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.stream.Collectors;

/** The stored logs, or the stored models. A file never changes once it has its id. */
public final class ArtifactStore {
  private static final int MAX_NAME = 200;
  private static final int MAX_FILE_NAME = 80;

  /** A stored file. Its name is a label, and may be any text. */
  public record Stored(String id, String name, long bytes, Instant created) {}

  private final String noun;
  private final ServiceFolder folder;
  private final Database database;

  public ArtifactStore(String noun, ServiceFolder folder, Database database) {
    this.noun = noun;
    this.folder = folder;
    this.database = database;
    folder.sweep(plural(), list().stream().map(Stored::id).collect(Collectors.toSet()));
  }

  public String noun() {
    return noun;
  }

  public String plural() {
    return noun + "s";
  }

  public static String checkName(String name) {
    require(
        !name.isBlank() && name.length() <= MAX_NAME,
        "A name has from 1 to %s characters, not %s.",
        MAX_NAME,
        name.strip().length());
    return name;
  }

  /** What every file system and header takes of a name, for messages and downloads to show. */
  public static String fileName(String name) {
    String plain = name.replaceAll("[^A-Za-z0-9._-]", "_");
    return plain
        .substring(Math.max(0, plain.length() - MAX_FILE_NAME))
        .replaceAll("^\\.|\\.$", "_");
  }

  /** Moves a whole file, which is already on the disk, into the store. */
  public Stored add(String id, String name, Path source) {
    String file = id + "-" + fileName(name);
    Path target = folder.part(plural()).resolve(file);
    try {
      Files.move(source, target, StandardCopyOption.ATOMIC_MOVE);
      database.update(
          "INSERT INTO files VALUES (?, ?, ?, ?, ?, ?)",
          id,
          noun,
          name,
          file,
          Files.size(target),
          Database.now());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return get(id);
  }

  /** Newest first. */
  public List<Stored> list() {
    return database.query(
        "SELECT * FROM files WHERE shelf = ? ORDER BY rowid DESC", ArtifactStore::read, noun);
  }

  public Stored get(String id) {
    return find(id, ArtifactStore::read);
  }

  public Path path(String id) {
    String file = find(id, row -> row.getString("file"));
    return folder.part(plural()).resolve(file);
  }

  public void delete(String id) {
    Path path = path(id);
    database.update("DELETE FROM files WHERE id = ?", id);
    ServiceFolder.remove(path);
  }

  private <T> T find(String id, Database.Row<T> reader) {
    return database
        .query("SELECT * FROM files WHERE shelf = ? AND id = ?", reader, noun, id)
        .stream()
        .findFirst()
        .orElseThrow(() -> HttpStatusException.missing(noun, id));
  }

  private static Stored read(ResultSet row) throws SQLException {
    return new Stored(
        row.getString("id"),
        row.getString("name"),
        row.getLong("bytes"),
        Instant.parse(row.getString("created")));
  }
}
