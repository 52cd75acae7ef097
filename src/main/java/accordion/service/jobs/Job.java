package accordion.service.jobs;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import com.fasterxml.jackson.annotation.JsonValue;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** A job as clients see it. */
public record Job(
    String id,
    JobKind kind,
    State state,
    ObjectNode request,
    @JsonPropertyDescription("How often it was started; above 1 after a kill.") int attempts,
    Instant created,
    @Nullable Instant started,
    @Nullable Instant finished,
    @Nullable Stage progress,
    List<String> warnings,
    @JsonPropertyDescription("What the command prints under --json.") @Nullable JsonNode result,
    @Nullable String error,
    @JsonPropertyDescription("The id of the model that it made.") @Nullable String model,
    @JsonPropertyDescription("Names under /jobs/{id}/files.") List<String> files) {

  /** The same job, with what only its worker knows. */
  Job at(@Nullable Stage stage, List<String> warned) {
    return new Job(
        id, kind, state, request, attempts, created, started, finished, stage, warned, result,
        error, model, files);
  }

  public enum State {
    QUEUED,
    RUNNING,
    DONE,
    FAILED,
    CANCELLED;

    boolean isOver() {
      return this != QUEUED && this != RUNNING;
    }

    @JsonValue
    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** {@code done} of at most {@code total} steps of a stage are finished. */
  record Stage(String stage, long done, long total) {}
}
