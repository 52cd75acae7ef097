package accordion.release;

import static accordion.release.SmallModelAnswers.JSON;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/** A released model file keeps the answers that its release gave. Results may gain keys. */
class ReleasedAnswersTest {
  /** Some eighty roundings of a float, which allows a sum to be taken in another order. */
  private static final double RELATIVE_ERROR = 5e-6;

  /** For a figure that is zero but for a double's rounding. */
  private static final double ABSOLUTE_ERROR = 1e-12;

  @TestFactory
  Stream<DynamicTest> theSmallModelAnswersAsItDidInItsRelease(@TempDir Path scratch)
      throws IOException {
    JsonNode released = JSON.readTree(getClass().getResource("0.1.0/answers.json"));
    var answers = new SmallModelAnswers(scratch).all();
    assertThat(released.propertyStream().map(Map.Entry::getKey))
        .hasSameElementsAs(answers.keySet());
    return answers.keySet().stream()
        .map(
            name ->
                dynamicTest(
                    name,
                    () -> {
                      JsonNode now = JSON.valueToTree(answers.get(name).call());
                      assertThat(differences(name, released.get(name), now)).isEmpty();
                    }));
  }

  private static List<String> differences(String path, JsonNode was, JsonNode now) {
    List<String> found = new ArrayList<>();
    if (was.isObject()) {
      for (var key : was.properties()) {
        found.addAll(
            differences(path + "/" + key.getKey(), key.getValue(), now.path(key.getKey())));
      }
    } else if (was.isArray() && now.isArray() && was.size() == now.size()) {
      for (int i = 0; i < was.size(); i++) {
        found.addAll(differences(path + "/" + i, was.get(i), now.get(i)));
      }
    } else if (!agree(was, now)) {
      found.add(path + " was " + was + " and is " + (now.isMissingNode() ? "gone" : now));
    }
    return found;
  }

  private static boolean agree(JsonNode was, JsonNode now) {
    if (!was.isNumber() || !now.isNumber()) {
      return was.equals(now);
    }
    double allowed =
        was.isIntegralNumber() ? 0 : RELATIVE_ERROR * Math.abs(was.asDouble()) + ABSOLUTE_ERROR;
    return Math.abs(was.asDouble() - now.asDouble()) <= allowed;
  }
}
