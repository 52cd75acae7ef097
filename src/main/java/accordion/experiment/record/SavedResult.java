package accordion.experiment.record;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.core.AtomicFile;
import accordion.core.Json;
import accordion.model.Provenance;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;

/** A command's JSON, with how it was made and its report under the key {@code saved}. */
public final class SavedResult {
  private static final int VERSION = 1;
  private static final String KEY = "saved";

  private SavedResult() {}

  /**
   * What a result came from.
   *
   * @param kind the command's name
   * @param model the file's name
   * @param provenance the model's, with the period and the hash of its log
   * @param command with the rankers
   */
  public record Origin(
      String kind, String model, Provenance provenance, long seed, String command) {}

  public static void write(Path file, Object result, Origin origin, String report) {
    ObjectNode whole = Json.MAPPER.valueToTree(result);
    ObjectNode saved = Json.MAPPER.valueToTree(origin);
    whole.set(
        KEY,
        saved
            .put("format_version", VERSION)
            .put("date", Instant.now().truncatedTo(ChronoUnit.SECONDS).toString())
            .put("report", report));
    AtomicFile.write(file, partial -> Files.writeString(partial, Json.write(whole)));
  }

  /** It also takes what {@code --json} printed. */
  public static JsonNode read(Path file) {
    JsonNode whole;
    try {
      whole = Json.MAPPER.readTree(Files.readAllBytes(file));
    } catch (JsonProcessingException e) {
      throw new InputException(
          file + " is not JSON. Save a comparison with --save, or its --json.", e);
    } catch (IOException e) {
      throw new InputException("Cannot read the result " + file + ". Check its path.", e);
    }
    require(
        whole.path(KEY).path("format_version").asInt() <= VERSION,
        "%s was saved by a later release. Upgrade Accordion.",
        file);
    return whole;
  }
}
