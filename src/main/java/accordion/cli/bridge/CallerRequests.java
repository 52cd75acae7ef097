package accordion.cli.bridge;

import static java.util.Objects.requireNonNull;

import accordion.InputException;
import accordion.features.FeatureTable;
import accordion.log.table.Table;
import accordion.model.parts.Parts;
import accordion.policy.Catalog;
import accordion.policy.trained.OnnxPredictor;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * What the engine does for a caller's ranker while it waits: it reads tables by its own rules, and
 * runs ONNX models.
 */
final class CallerRequests {
  private final Pipe pipe;
  private final Map<String, OnnxPredictor> models = new HashMap<>();

  CallerRequests(Pipe pipe) {
    this.pipe = pipe;
  }

  /**
   * Adds the names under which a table may hold its ids, likeliest first, and the log's sources and
   * context.
   */
  static void describe(Catalog catalog, ObjectNode message) {
    Parts parts = requireNonNull(catalog.parts());
    JsonNode options = parts.provenance().logOptions();
    for (FeatureTable.Kind kind : FeatureTable.Kind.values()) {
      Stream.concat(
              Stream.of("columns", "found")
                  .map(key -> options.path(key).path(kind.toString()).asText())
                  .filter(name -> !name.isEmpty()),
              FeatureTable.idNames(kind).stream())
          .forEach(message.withObjectProperty("id_names").putArray(kind.toString())::add);
    }

    message
        .put(
            "source_column",
            options
                .path("columns")
                .path("source")
                .asText(options.path("found").path("source").asText("source")))
        .putPOJO("sources", parts.sources());
    ObjectNode context = message.putObject("context");
    parts
        .features()
        .contexts()
        .values()
        .forEach((name, values) -> values.stream().distinct().forEach(context.putArray(name)::add));
  }

  /**
   * The caller of this holds the pipe's lock. Bad input goes back as an error, for the ranker's own
   * stack.
   */
  void answer(JsonNode request) {
    Path file = Path.of(request.path("file").asText());
    float[] features =
        pipe.receive(new float[request.path("rows").asInt() * request.path("width").asInt()]);
    try {
      if (request.path("type").asText().equals("table")) {
        pipe.send(table(Table.read(file)));
      } else {
        OnnxPredictor.Predicted found =
            models
                .computeIfAbsent(file.toString(), absent -> new OnnxPredictor(file))
                .predict(features, request.path("width").asInt());
        ByteBuffer bytes =
            ByteBuffer.allocate(Float.BYTES * found.values().length).order(ByteOrder.LITTLE_ENDIAN);
        bytes.asFloatBuffer().put(found.values());
        pipe.send(
            Pipe.message("predicted")
                .put("width", found.width())
                .putPOJO("classes", found.classes()),
            List.of(bytes));
      }
    } catch (InputException e) {
      pipe.send(Pipe.message("error").put("text", e.getMessage()));
    }
  }

  /** Each column as text, and also as numbers if it holds nothing else. */
  private static ObjectNode table(Table table) {
    ObjectNode message = Pipe.message("table").putPOJO("notes", table.warnings());
    for (int c = 0; c < table.header().size(); c++) {
      ObjectNode column =
          message.withArrayProperty("columns").addObject().put("name", table.header().get(c));
      ArrayNode texts = column.putArray("text");
      ArrayNode numbers = column.putArray("numbers");
      for (int row = 0; row < table.rows(); row++) {
        boolean missing = !table.isList(row, c) && table.isMissing(row, c);
        texts.add(table.isList(row, c) ? String.join(",", table.list(row, c)) : table.text(row, c));
        try {
          numbers.add(missing || !column.has("numbers") ? null : (Double) table.number(row, c));
        } catch (InputException e) {
          column.remove("numbers");
        }
      }
    }
    return message;
  }
}
