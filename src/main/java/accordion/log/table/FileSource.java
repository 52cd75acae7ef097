package accordion.log.table;

import accordion.log.TableSource;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** A table in a file or a folder. */
public record FileSource(Path root) implements TableSource {
  @Override
  public List<TablePart> parts(ReadHints hints) {
    return List.copyOf(InputFiles.of(root, hints));
  }

  @Override
  public Optional<Path> path() {
    return Optional.of(root);
  }

  @Override
  public String toString() {
    return root.toString();
  }
}
