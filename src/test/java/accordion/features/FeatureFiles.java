package accordion.features;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.io.TempDir;

/** Writes small tables to a temporary folder and reads them back. */
abstract class FeatureFiles {
  @TempDir Path folder;

  Path save(String name, String text) {
    try {
      return Files.writeString(folder.resolve(name), text);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  FeatureTable items(String text) {
    return FeatureTable.read(save("items.csv", text), FeatureTable.Kind.ITEM);
  }

  static String lines(int count, IntFunction<String> line) {
    return IntStream.range(0, count).mapToObj(line).collect(Collectors.joining("\n", "", "\n"));
  }

  /** A table of one feature, whose rows keep their order. */
  FeatureTable column(String name, int rows, IntFunction<Object> cell) {
    return items(
        "item,"
            + name
            + "\n"
            + lines(rows, i -> "i" + (10_000 + i) + ",\"" + cell.apply(i) + "\""));
  }
}
