package accordion.model;

import accordion.Internal;
import com.fasterxml.jackson.databind.JsonNode;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * What made a simulator.
 *
 * @param version the release of Accordion that trained it
 * @param dataHash of the log's content, whatever its file type and row order
 * @param start of the training period
 * @param end of the training period, where simulation begins
 * @param logOptions how the log was read, as JSON
 * @param trainOptions as JSON
 * @param assumptions what training had to assume, and the limits that it applied
 */
public record Provenance(
    String version,
    String dataHash,
    long seed,
    Instant start,
    Instant end,
    long rows,
    long users,
    long visits,
    long positives,
    JsonNode logOptions,
    JsonNode trainOptions,
    List<String> assumptions) {
  public Provenance {
    Stream.of(version, dataHash, start, end, logOptions, trainOptions)
        .forEach(Objects::requireNonNull);
    assumptions = List.copyOf(assumptions);
  }

  /** With these assumptions too. */
  @Internal
  public Provenance noting(List<String> more) {
    return new Provenance(
        version,
        dataHash,
        seed,
        start,
        end,
        rows,
        users,
        visits,
        positives,
        logOptions,
        trainOptions,
        Stream.concat(assumptions.stream(), more.stream()).toList());
  }

  @Internal
  public Provenance endingAt(Instant other) {
    return new Provenance(
        version,
        dataHash,
        seed,
        start,
        other,
        rows,
        users,
        visits,
        positives,
        logOptions,
        trainOptions,
        assumptions);
  }
}
