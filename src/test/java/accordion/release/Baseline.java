package accordion.release;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;

/** What the last release promised. A renewal follows the check, so it can only add promises. */
public final class Baseline {
  static final Path FOLDER = Path.of("src/test/resources/accordion/release");
  static final boolean RENEW = Boolean.getBoolean("baseline.renew");

  private Baseline() {}

  /** Fails unless each line of the baseline's {@code file} is among those of {@code today}. */
  public static void check(String file, SortedSet<String> today) throws IOException {
    List<String> promised = Files.readAllLines(FOLDER.resolve(file));
    assertThat(promised).as(file).isNotEmpty();
    assertThat(promised.stream().filter(line -> !today.contains(line)))
        .as("promised in %s, and gone", file)
        .isEmpty();
    if (RENEW) {
      Files.writeString(FOLDER.resolve(file), String.join("\n", today) + "\n");
    }
  }

  /** A line for each key at any depth, as in {@code sweep .arms[].value}. */
  static SortedSet<String> keys(String label, JsonNode json) {
    SortedSet<String> lines = new TreeSet<>();
    addKeys(label + " ", json, lines);
    return lines;
  }

  private static void addKeys(String path, JsonNode node, SortedSet<String> lines) {
    if (node.isArray()) {
      node.forEach(element -> addKeys(path + "[]", element, lines));
    }
    for (var key : node.properties()) {
      lines.add(path + "." + key.getKey());
      addKeys(path + "." + key.getKey(), key.getValue(), lines);
    }
  }
}
