package accordion.tune.study;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.core.Json;
import accordion.tune.Parameter;
import accordion.tune.Proposal;
import accordion.tune.Study;
import accordion.tune.Study.Constraint;
import accordion.tune.Study.Goal;
import accordion.tune.Study.Objective;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectReader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * Reads studies and proposals. An unknown key is refused: a misspelt constraint must not vanish.
 */
public final class StudyFile {
  private static final int VERSION = 1;
  private static final ObjectReader READER =
      Json.MAPPER
          .reader()
          .with(JsonParser.Feature.STRICT_DUPLICATE_DETECTION)
          .with(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

  private StudyFile() {}

  public static Study read(Path file) {
    return study(tree(file, "study"));
  }

  public static Proposal readProposal(Path file) {
    JsonNode root = tree(file, "proposal");
    JsonNode proposal = root.has("proposal") ? root.get("proposal") : root;
    checkKeys(proposal, "A proposal", "components");
    List<Proposal.Component> components = new ArrayList<>();
    for (JsonNode node : list(proposal, "components")) {
      checkKeys(node, "A component", "weight", "mean", "sd");
      components.add(
          new Proposal.Component(
              number(node, "weight", 1), numbers(node.path("mean")), numbers(node.path("sd"))));
    }
    return new Proposal(components);
  }

  private static Map<String, Double> numbers(JsonNode node) {
    Map<String, Double> numbers = new HashMap<>();
    node.fieldNames().forEachRemaining(name -> numbers.put(name, number(node, name)));
    return numbers;
  }

  private static JsonNode tree(Path file, String kind) {
    require(Files.exists(file), "There is no %s file %s. Check the path.", kind, file);
    try (InputStream in = Files.newInputStream(file)) {
      return READER.readTree(in);
    } catch (JsonProcessingException e) {
      throw malformed("The " + kind + " " + file, e);
    } catch (IOException e) {
      throw new InputException("Cannot read the " + kind + " " + file + ": " + e.getMessage(), e);
    }
  }

  public static Study parse(String json) {
    try {
      return study(READER.readTree(json));
    } catch (JsonProcessingException e) {
      throw malformed("The study", e);
    }
  }

  private static InputException malformed(String subject, JsonProcessingException e) {
    JsonLocation where = e.getLocation();
    String line = where == null ? "" : " at line " + where.getLineNr();
    return new InputException(
        subject + " is not valid JSON" + line + ": " + e.getOriginalMessage(), e);
  }

  private static Study study(JsonNode root) {
    checkKeys(
        root, "A study", "parameters", "objective", "constraints", "policy", "days", "version");
    require(
        number(root, "version", VERSION) == VERSION,
        "The study has version %s, and this release reads version %s. Upgrade Accordion.",
        root.get("version"),
        VERSION);
    List<Parameter> parameters = new ArrayList<>();
    for (JsonNode node : list(root, "parameters")) {
      checkKeys(node, "A parameter", "name", "min", "max", "scale");
      Parameter.Scale scale =
          node.hasNonNull("scale")
              ? choice(node, "scale", Parameter.Scale.values())
              : Parameter.Scale.LINEAR;
      parameters.add(
          new Parameter(text(node, "name"), number(node, "min"), number(node, "max"), scale));
    }
    JsonNode objective = root.path("objective");
    checkKeys(objective, "The study's objective", "metric", "goal");
    List<Constraint> constraints = new ArrayList<>();
    for (JsonNode node : list(root, "constraints")) {
      checkKeys(node, "A constraint", "metric", "min", "max");
      constraints.add(
          new Constraint(
              text(node, "metric"),
              number(node, "min", Double.NEGATIVE_INFINITY),
              number(node, "max", Double.POSITIVE_INFINITY)));
    }
    return new Study(
        parameters,
        new Objective(text(objective, "metric"), choice(objective, "goal", Goal.values())),
        constraints,
        root.hasNonNull("policy") ? text(root, "policy") : null,
        number(root, "days", Study.DEFAULT_DAYS));
  }

  private static void checkKeys(JsonNode node, String subject, String... keys) {
    String known = String.join(", ", keys);
    require(node.isObject(), "%s must be a JSON object with keys among %s.", subject, known);
    for (var entry : node.properties()) {
      require(
          List.of(keys).contains(entry.getKey()),
          "%s has no key \"%s\". Its keys are %s.",
          subject,
          entry.getKey(),
          known);
    }
  }

  private static JsonNode list(JsonNode node, String key) {
    require(
        !node.hasNonNull(key) || node.get(key).isArray(),
        "\"%s\" must be a list, in square brackets.",
        key);
    return node.path(key);
  }

  private static String text(JsonNode node, String key) {
    require(node.path(key).isTextual(), "\"%s\" must be given as text in %s.", key, node);
    return node.get(key).asText().strip();
  }

  private static double number(JsonNode node, String key) {
    require(node.path(key).isNumber(), "\"%s\" must be given as a number in %s.", key, node);
    return node.get(key).asDouble();
  }

  private static double number(JsonNode node, String key, double absent) {
    return node.hasNonNull(key) ? number(node, key) : absent;
  }

  private static <E extends Enum<E>> E choice(JsonNode node, String key, E[] values) {
    String word = text(node, key);
    List<String> names = Arrays.stream(values).map(v -> v.name().toLowerCase(Locale.ROOT)).toList();
    int index = names.indexOf(word.toLowerCase(Locale.ROOT));
    require(index >= 0, "A study's %s is %s, not \"%s\".", key, String.join(" or ", names), word);
    return values[index];
  }
}
