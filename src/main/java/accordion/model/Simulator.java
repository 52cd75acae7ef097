package accordion.model;

import accordion.Estimate;
import accordion.InputException;
import accordion.Internal;
import accordion.core.Archive;
import accordion.core.Json;
import accordion.log.LogOptions;
import accordion.model.parts.ModelFile;
import accordion.model.parts.Parts;
import accordion.model.parts.RecentRows;
import accordion.model.parts.ScoredRows;
import accordion.model.parts.TrainedUsers;
import accordion.model.state.UserState;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A trained model of a recommender system and its users. Immutable, and safe to share. */
public final class Simulator {
  private static final int ANONYMOUS_USERS = 1000;
  private static final int USERS_PER_AVERAGE = 10;

  private static final String FIRST_FORMAT =
      "This model has format 1, from an earlier release or with the paper's settings. It knows"
          + " nothing of tiring, competing items, scrolling, mood or leaving, so its lifts can be"
          + " far too high and its intervals too narrow. Retraining with the defaults would improve"
          + " them.";

  private final Parts parts;

  @Internal
  public Simulator(Parts parts) {
    this.parts = parts;
  }

  /** Opens a model file from this or any earlier release. */
  public static Simulator load(Path file) {
    return new Simulator(ModelFile.read(Archive.read(file)));
  }

  /** Writes the model file, whole or not at all. */
  public void save(Path file) {
    ModelFile.write(parts).write(file);
  }

  public Provenance provenance() {
    return parts.provenance();
  }

  /** The options that read another log of the training log's layout, whatever its period. */
  public LogOptions logOptions() {
    try {
      return Json.MAPPER
          .treeToValue(provenance().logOptions(), LogOptions.class)
          .withoutSelection();
    } catch (IOException | IllegalArgumentException e) {
      throw new InputException("The model's log options are damaged. Copy or train it again.", e);
    }
  }

  public List<String> users() {
    return parts.users();
  }

  public List<String> items() {
    return parts.items();
  }

  /** The further responses that the model draws, each of which is a metric. */
  public List<String> outcomes() {
    return parts.outcomes().names();
  }

  /**
   * The visits that one positive brings on directly: the mean of a / b over the log's positives.
   */
  public double visitsPerPositive() {
    return parts.visitsPerPositive();
  }

  /** What the logged recommender knew that its log does not show. */
  public Targeting targeting() {
    Estimate premium = parts.targeting().estimate();
    return new Targeting(
        premium.estimate(), premium.low(), premium.high(), parts.targeting().evidence().toString());
  }

  /**
   * How well it reproduces its own log. Empty for a model of format 1 or 2, which was not checked.
   */
  public Optional<SelfCheck> selfCheck() {
    return Optional.ofNullable(parts.coverage().selfCheck());
  }

  /** Why the model may decide nothing, if it failed its self-check. */
  @Internal
  public Optional<String> failure() {
    return selfCheck()
        .filter(check -> !check.passed())
        .map(
            check ->
                "The model cannot reproduce the last days of its own log, so it decides nothing%s. It misses: %s."
                    .formatted(
                        check.passesVisits()
                            ? " except by rescore, on logged requests whose responses it reproduces"
                            : "",
                        check.misses()));
  }

  /**
   * What every use of the model should repeat: what training assumed, and whether it is outdated.
   */
  @Internal
  public List<String> cautions() {
    List<String> cautions = new ArrayList<>(failure().stream().toList());
    cautions.addAll(provenance().assumptions());
    if (parts.isFirstFormat()) {
      cautions.add(FIRST_FORMAT);
    }
    return cautions;
  }

  /**
   * The same model with no user's id or history. In their place stand cold users, each with the
   * mean activity of a group of similarly active real ones.
   */
  public Simulator withoutUsers() {
    if (parts.people().anonymous()) {
      return this;
    }
    List<UserState> sorted =
        parts.states().stream()
            .sorted(Comparator.comparingDouble(user -> user.visiting.activity()))
            .toList();
    int groups = Math.max(1, Math.min(ANONYMOUS_USERS, sorted.size() / USERS_PER_AVERAGE));
    List<UserState> states = new ArrayList<>();
    for (long group = 0; group < groups; group++) {
      int from = (int) (group * sorted.size() / groups);
      int to = (int) ((group + 1) * sorted.size() / groups);
      states.add(average(sorted.subList(from, to)));
    }
    List<String> ids = IntStream.rangeClosed(1, groups).mapToObj(i -> "cold-" + i).toList();
    return new Simulator(
        parts
            .with(parts.behaviour().withoutUsers())
            .with(new TrainedUsers(ids, states, true))
            .with(parts.coverage().with(ScoredRows.NONE).with(RecentRows.NONE)));
  }

  private UserState average(List<UserState> group) {
    UserState state = new UserState();
    state.time = parts.end();
    state.visiting.shape =
        group.stream().collect(Collectors.averagingDouble(user -> user.visiting.shape));
    state.visiting.rate =
        state.visiting.shape
            / group.stream().collect(Collectors.averagingDouble(user -> user.visiting.activity()));
    state.visiting.newness =
        group.stream().collect(Collectors.averagingDouble(user -> user.visiting.newness));
    state.fixedRate = group.stream().collect(Collectors.averagingDouble(user -> user.fixedRate));
    return state;
  }

  @Internal
  public Parts parts() {
    return parts;
  }
}
