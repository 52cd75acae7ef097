package accordion.release;

import static accordion.release.ReleasedAnswers.JSON;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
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

/** A released model file keeps its rates and probabilities, and the distribution of its draws. */
class ReleasedAnswersTest {
  /** Some eighty roundings of a float, which allows a sum to be taken in another order. */
  private static final double RELATIVE_ERROR = 5e-6;

  /** For a figure that is zero but for a double's rounding. */
  private static final double ABSOLUTE_ERROR = 1e-12;

  private static final int SEEDS = 12;
  // One of a hundred figures passes this by chance once in a thousand releases.
  private static final double STANDARD_ERRORS = 4.5;

  @TestFactory
  Stream<DynamicTest> randomResultsKeepTheirMeans(@TempDir Path scratch) throws IOException {
    JsonNode released = JSON.readTree(getClass().getResource("distributions.json"));
    var runs = new ReleasedDistributions(scratch).all();
    assertThat(released.propertyStream().map(Map.Entry::getKey)).hasSameElementsAs(runs.keySet());
    return runs.keySet().stream()
        .map(name -> dynamicTest(name, () -> keepsItsMeans(runs.get(name), released.get(name))));
  }

  private static void keepsItsMeans(ReleasedDistributions.Run run, JsonNode released)
      throws IOException {
    var now = ReleasedDistributions.over(run, 1, SEEDS);
    double spread = Math.sqrt(1.0 / SEEDS + 1.0 / ReleasedDistributions.RECORDED_SEEDS);
    for (var figure : released.properties()) {
      double mean = figure.getValue().get(0).asDouble();
      double allowed = STANDARD_ERRORS * spread * figure.getValue().get(1).asDouble();
      assertThat(now.get(figure.getKey()).getMean())
          .as(figure.getKey())
          .isCloseTo(mean, within(allowed + RELATIVE_ERROR * Math.abs(mean)));
    }
  }

  @TestFactory
  Stream<DynamicTest> ratesAndProbabilitiesStayAsTheyWere(@TempDir Path scratch)
      throws IOException {
    JsonNode released = JSON.readTree(getClass().getResource("answers.json"));
    var answers = new ReleasedAnswers(scratch).all();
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
