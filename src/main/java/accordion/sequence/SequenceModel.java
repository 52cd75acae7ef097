package accordion.sequence;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.core.Archive;
import accordion.core.Json;
import accordion.core.Seeds;
import accordion.sequence.files.SequenceJson;
import accordion.sequence.hawkes.HawkesJson;
import accordion.sequence.numeric.Thinning;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/** A point process that can be stored, scored and sampled. It is immutable and thread safe. */
public abstract sealed class SequenceModel implements PointProcess permits Hawkes, NeuralHawkes {
  /** The version of the model files that this release writes. */
  public static final int FORMAT_VERSION = 1;

  private static final String KIND = "sequence model";
  private static final String HEADER = "model.json";
  private static final long MAX_SAMPLED_EVENTS = Runtime.getRuntime().maxMemory() / 100;

  /**
   * What a model was fitted to, and by which release.
   *
   * @param events the events scored in training
   * @param meanGap the time watched, divided by {@code events}
   */
  public record Provenance(String version, int sequences, long events, double meanGap, long seed) {}

  private record Header(String model, List<String> types, @Nullable Provenance provenance) {}

  private final EventTypes types;
  private final @Nullable Provenance provenance;

  SequenceModel(EventTypes types, @Nullable Provenance provenance) {
    this.types = types;
    this.provenance = provenance;
  }

  /** Reads a model file, or a Hawkes process given as JSON. */
  public static SequenceModel load(Path file) {
    if (SequenceJson.opensWithBrace(file)) {
      try (InputStream in = SequenceJson.open(file)) {
        var reader = Json.MAPPER.reader().with(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);
        return HawkesJson.parse(reader.readTree(in));
      } catch (IOException e) {
        throw SequenceJson.unreadable(file, e);
      } catch (InputException e) {
        throw new InputException(file + ": " + e.getMessage(), e);
      }
    }
    Archive archive = Archive.read(file).expect(KIND, FORMAT_VERSION);
    archive.check(
        archive.json(HEADER, JsonNode.class).path("types").isArray(), "it names no event types");
    Header header = archive.json(HEADER, Header.class);
    EventTypes types = new EventTypes(header.types);
    if (Hawkes.NAME.equals(header.model)) {
      return Hawkes.read(archive, types, header.provenance);
    }
    archive.check(NeuralHawkes.NAME.equals(header.model), "its kind of model is unknown");
    return NeuralHawkes.read(archive, types, header.provenance);
  }

  /** Whether {@link #load} is the way to read this file, rather than the simulator's. */
  public static boolean isStoredIn(Path file) {
    return SequenceJson.opensWithBrace(file) || Archive.read(file).kind().equals(KIND);
  }

  public void save(Path file) {
    Archive archive = new Archive(KIND, FORMAT_VERSION);
    archive.putJson(HEADER, new Header(name(), types.names(), provenance));
    write(archive);
    archive.write(file);
  }

  abstract void write(Archive archive);

  /** "hawkes" or "neural-hawkes". */
  public abstract String name();

  public abstract int parameterCount();

  @Override
  public EventTypes types() {
    return types;
  }

  /** What a user should know before trusting this model's futures. */
  public List<String> warnings() {
    return List.of();
  }

  /** Empty for a model that was given rather than fitted. */
  public Optional<Provenance> provenance() {
    return Optional.ofNullable(provenance);
  }

  /**
   * Draws futures of {@code history}. Each holds the new events only, with times that count from
   * the end of the history, and is refused if it passes {@code maxEvents}.
   */
  public Sequences sample(
      EventSequence history, double within, int count, int maxEvents, long seed) {
    require(within > 0 && Double.isFinite(within), "--within must be above 0, not %s.", within);
    require(count >= 1, "--sequences must be at least 1, not %s.", count);
    require(maxEvents >= 1, "--max-events must be at least 1, not %s.", maxEvents);
    State origin = after(history);
    List<EventSequence> futures = new ArrayList<>();
    long held = 0;
    for (int index = 0; index < count; index++) {
      var thinning = new Thinning(this, Seeds.stream(seed, index));
      EventSequence future = future(index, origin.copy(), thinning, within, maxEvents);
      futures.add(future);
      held += future.size() + 2;
      require(held <= MAX_SAMPLED_EVENTS, "The samples outgrow memory. Draw fewer --sequences.");
    }
    return new Sequences(futures, types.names());
  }

  private EventSequence future(
      int index, State state, Thinning thinning, double within, int maxEvents) {
    int[] all = types.all();
    DoubleStream.Builder times = DoubleStream.builder();
    List<String> names = new ArrayList<>();
    double now = 0;
    double wait = thinning.nextWait(state, all, within);
    while (Double.isFinite(wait)) {
      if (names.size() == maxEvents) {
        throw Thinning.tooManyEvents(this, maxEvents);
      }
      now = Math.min(within, now + wait);
      times.add(now);
      names.add(types.names().get(thinning.type()));
      state.advance(wait);
      state.observe(thinning.type());
      wait = thinning.nextWait(state, all, within - now);
    }
    return EventSequence.of(Integer.toString(index), times.build().toArray(), names)
        .withStart(0)
        .withEnd(within);
  }
}
