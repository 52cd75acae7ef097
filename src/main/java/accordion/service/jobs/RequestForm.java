package accordion.service.jobs;

import static accordion.InputException.require;
import static java.util.Objects.requireNonNull;

import accordion.InputException;
import accordion.Progress;
import accordion.core.Json;
import accordion.experiment.record.SavedResult;
import accordion.log.sql.JdbcUrl;
import accordion.policy.spec.PolicySpec;
import accordion.service.Commands;
import accordion.service.http.Schemas;
import accordion.service.store.ArtifactStore;
import accordion.service.store.Database;
import accordion.simulate.SimulateOptions;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The JSON object that one endpoint takes, and how it becomes a command's arguments. This is the
 * one place where a request reaches files: inputs are ids of stored ones or come inline, outputs go
 * to a folder of the service's choosing, and a file option that is not listed here is not offered.
 */
public final class RequestForm {
  static final String MODEL_FILE = "trained.model";
  static final String NAME = "name";
  static final String REPORT_FILE = "report.html";
  static final String RESULT_FILE = "result.json";

  private static final Set<String> LOGS =
      Set.of(
          "log",
          "responses",
          "sequences",
          "validation",
          "held_out",
          "history",
          "observations",
          "past_tests",
          "track_record",
          "item_features",
          "user_features");
  private static final Set<String> DOCUMENTS = Set.of("transform", "study", "proposal");
  private static final Set<String> TABLES = Set.of("out", "rows");
  private static final List<String> FORMATS = List.of("parquet", "arrow", "csv", "csv.gz");

  /** What forms share. */
  public record Resources(
      Commands commands, ArtifactStore logs, ArtifactStore models, Database database)
      implements Commands.Inputs {
    /** By a job's id, or a stored file's id or name. It is never a path. */
    @Override
    public JsonNode result(String name) {
      return database
          .query(
              "SELECT result FROM jobs WHERE id = ? AND state = 'done'",
              row -> Json.MAPPER.readTree(row.getString(1)),
              name)
          .stream()
          .findAny()
          .or(
              () ->
                  logs.list().stream()
                      .filter(file -> file.id().equals(name) || file.name().equals(name))
                      .findFirst()
                      .map(file -> SavedResult.read(logs.path(file.id()))))
          .orElseThrow(
              () ->
                  new InputException(
                      "'"
                          + name
                          + "' is neither a finished job's id, nor a stored file's id or name."));
    }

    /** The text with stored files by their names, in characters that mean nothing in HTML. */
    String named(String text) {
      String named = text;
      for (ArtifactStore.Stored file :
          Stream.concat(logs.list().stream(), models.list().stream()).toList()) {
        named =
            named
                .replace(file.id() + "-", "")
                .replace(file.id(), ArtifactStore.fileName(file.name()));
      }
      return named;
    }

    @Override
    public Path file(String id) {
      return logs.path(id);
    }

    @Override
    public String label(String id) {
      return logs.get(id).name();
    }

    @Override
    public boolean allowsCode() {
      return false;
    }
  }

  private final Resources resources;
  private final String command;
  private final Map<String, Commands.Field> fields = new LinkedHashMap<>();
  private final Map<String, String> outputs = new HashMap<>();
  private final Set<String> extras = new HashSet<>();

  /** For a command that answers at once, and so writes no files. */
  public RequestForm(Resources resources, String command) {
    this.resources = resources;
    this.command = command;
    for (Commands.Field field : resources.commands.fields(command)) {
      String name = field.name();
      if (field.type() != Commands.Type.FILE
          || name.equals("model")
          || LOGS.contains(name)
          || DOCUMENTS.contains(name)) {
        fields.put(name, field);
      }
    }
  }

  RequestForm(Resources resources, JobKind kind) {
    this(resources, kind.command);
    for (Commands.Field field : resources.commands.fields(command)) {
      String name = field.name();
      if (name.equals("report")) {
        outputs.put(name, REPORT_FILE);
      } else if (name.equals("save")) {
        outputs.put(name, RESULT_FILE);
      } else if (name.equals("out") && kind.makesModel()) {
        outputs.put(name, MODEL_FILE);
        with(NAME, Commands.Type.TEXT, "A label for the model.");
      } else if (TABLES.contains(name) && field.type() == Commands.Type.FILE) {
        String text = "Also write the file " + name + ".FORMAT, as --" + name + " does.";
        fields.put(name, new Commands.Field(name, field.type(), false, text, FORMATS));
      }
    }
  }

  /** Takes one more field, which is the caller's to read. */
  public RequestForm with(String name, Commands.Type type, String description) {
    fields.put(name, new Commands.Field(name, type, false, description, List.of()));
    extras.add(name);
    return this;
  }

  public RequestForm without(String... names) {
    Arrays.stream(names).forEach(fields::remove);
    return this;
  }

  public String summary() {
    return resources.commands.summary(command);
  }

  /** Checks the request. Inline documents are written to {@code folder}, and outputs will be. */
  public Commands.Call parse(ObjectNode request, Path folder, Progress progress) {
    Map<String, List<String>> values = new HashMap<>();
    outputs.forEach((name, file) -> values.put(name, List.of(folder.resolve(file).toString())));
    for (Map.Entry<String, JsonNode> entry : request.properties()) {
      Commands.Field field = fields.get(entry.getKey());
      if (field == null) {
        throw new InputException(
            "There is no field '%s'. The fields are: %s."
                .formatted(entry.getKey(), String.join(", ", fields.keySet())));
      }
      if (!entry.getValue().isNull()) {
        values.put(field.name(), words(field, entry.getValue(), folder));
      }
    }
    for (Commands.Field field : fields.values()) {
      require(
          !field.required() || values.containsKey(field.name()),
          "The field '%s' is missing.",
          field.name());
    }
    values.keySet().removeAll(extras);
    return resources.commands.parse(command, values, resources, progress);
  }

  /** Checks a request of a form that takes no inline document, and so needs no folder. */
  public SimulateOptions simulateOptions(ObjectNode request) {
    return parse(request, Path.of(""), Progress.SILENT).simulateOptions();
  }

  private List<String> words(Commands.Field field, JsonNode value, Path folder) {
    String name = field.name();
    Commands.Type type = field.type();
    if (type == Commands.Type.FILE) {
      return List.of(file(name, value, folder).toString());
    }
    if (type == Commands.Type.POLICIES) {
      List<String> specs =
          (value.isArray() ? value.valueStream() : Stream.of(value))
              .map(entry -> text(name, entry))
              .toList();
      require(!specs.isEmpty(), "The list '%s' is empty. Name a policy.", name);
      specs.forEach(spec -> checkReach(PolicySpec.parse(spec)));
      return specs;
    }
    if (type == Commands.Type.LIST && value.isArray()) {
      require(!value.isEmpty(), "The list '%s' is empty. Fill it, or leave it out.", name);
      return value.valueStream().map(entry -> text(name, entry)).toList();
    }
    boolean fits =
        switch (type) {
          case BOOLEAN -> value.isBoolean();
          case INTEGER -> value.isIntegralNumber();
          case NUMBER -> value.isNumber();
          default -> true;
        };
    require(fits, "The field '%s' takes a JSON %s, not %s.", name, jsonType(type), value);
    if (type == Commands.Type.POLICY) {
      checkReach(PolicySpec.parse(text(name, value)));
    }
    return List.of(text(name, value));
  }

  /** The command checks this too, but a job should be refused before it waits in the queue. */
  private void checkReach(PolicySpec policy) {
    require(!policy.name().equals("jar"), "A policy from a jar is not allowed here.");
    require(
        policy.settings().values().stream().noneMatch(JdbcUrl::isOne),
        "A policy may not read a database here. Upload its table.");
    policy.fileKeys().forEach(key -> resources.file(requireNonNull(policy.settings().get(key))));
  }

  private static String text(String name, JsonNode value) {
    require(
        value.isValueNode() && !value.isNull(), "The field '%s' takes text, not %s.", name, value);
    return value.asText();
  }

  private Path file(String name, JsonNode value, Path folder) {
    if (DOCUMENTS.contains(name)) {
      require(value.isObject(), "The field '%s' takes the JSON object itself, not a file.", name);
      Path file = folder.resolve(name + ".json");
      try {
        return Files.write(file, Json.MAPPER.writeValueAsBytes(value));
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    String text = text(name, value);
    if (TABLES.contains(name)) {
      require(FORMATS.contains(text), "The field '%s' is one of %s, not %s.", name, FORMATS, value);
      return folder.resolve(name + "." + text);
    }
    return (LOGS.contains(name) ? resources.logs : resources.models).path(text);
  }

  public ObjectNode schema() {
    ObjectNode schema = Schemas.of("object").put("additionalProperties", false);
    ObjectNode properties = schema.putObject("properties");
    for (Commands.Field field : fields.values()) {
      properties.set(field.name(), schema(field));
      if (field.required()) {
        schema.withArrayProperty("required").add(field.name());
      }
    }
    return schema;
  }

  private static ObjectNode schema(Commands.Field field) {
    String name = field.name();
    ObjectNode schema = Schemas.of(DOCUMENTS.contains(name) ? "object" : jsonType(field.type()));
    if (field.type() == Commands.Type.LIST) {
      schema.putObject("items").putArray("type").add("string").add("number");
    }
    if (field.type() == Commands.Type.POLICIES) {
      schema.putArray("type").add("string").add("array");
      schema.putObject("items").put("type", "string");
    }
    field.choices().forEach(choice -> schema.withArrayProperty("enum").add(choice));
    if (field.type() != Commands.Type.FILE || DOCUMENTS.contains(name) || TABLES.contains(name)) {
      return schema.put("description", field.description());
    }
    return schema.put(
        "description",
        LOGS.contains(name) ? "An id from /logs. " + field.description() : "An id from /models.");
  }

  private static String jsonType(Commands.Type type) {
    return switch (type) {
      case TEXT, POLICY, POLICIES, FILE -> "string";
      case LIST -> "array";
      case INTEGER, NUMBER, BOOLEAN -> type.name().toLowerCase(Locale.ROOT);
    };
  }
}
