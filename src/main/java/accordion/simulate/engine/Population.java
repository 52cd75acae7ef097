package accordion.simulate.engine;

import static accordion.InputException.require;

import accordion.core.Figures;
import accordion.core.Seeds;
import accordion.model.parts.Parts;
import accordion.model.state.UserState;
import accordion.simulate.SimulateOptions;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The users of a run, busiest first and then any newcomers, cut into blocks. Users of one block are
 * then about equally busy, which keeps its rounds full. Nothing here depends on the number of
 * threads.
 */
public final class Population {
  private static final int MIN_BLOCK = 32;
  private static final int MAX_BLOCK = 1024;
  private static final int WANTED_BLOCKS = 16;
  private static final double ROWS_PER_BLOCK = 1e6;
  private static final double MAX_ROWS = 1e12;

  private final Parts parts;
  private final SimulateOptions options;
  private final int[] sorted;
  private final int size;
  private final int known;
  private final Newcomers newcomers;
  private final List<Metric> metrics;
  private final double phase;
  private final int[] blockStarts;
  private double expectedVisits;

  public Population(Parts parts, SimulateOptions options) {
    this.parts = parts;
    this.options = options;
    List<UserState> states = parts.states();
    sorted =
        IntStream.range(0, states.size())
            .boxed()
            .sorted(Comparator.comparingDouble(user -> -states.get(user).fixedRate))
            .sorted(Comparator.comparingInt(user -> -states.get(user).visits))
            .limit(options.mostActive() == 0 ? states.size() : options.mostActive())
            .mapToInt(Integer::intValue)
            .toArray();
    known = options.users() == 0 ? sorted.length : options.users();
    newcomers = new Newcomers(parts, options, (double) known / parts.provenance().users());
    size = Math.addExact(known, newcomers.count());
    metrics = Metrics.of(parts);
    phase = Seeds.stream(options.seed(), "population").nextDouble();
    double meanRate =
        Arrays.stream(sorted).mapToDouble(user -> states.get(user).fixedRate).average().orElse(0);
    expectedVisits = meanRate * options.days() * size;
    double slate = parts.layouts().meanImpressions();
    require(
        expectedVisits * slate <= MAX_ROWS,
        "This run would make about %s impressions, over the limit of a trillion. Lower --users or"
            + " --days.",
        Figures.of(expectedVisits * slate));
    blockStarts = cut(slate * options.days());
  }

  private int[] cut(double rowsPerRate) {
    int most = Math.max(MIN_BLOCK, Math.min(MAX_BLOCK, size / WANTED_BLOCKS));
    IntStream.Builder starts = IntStream.builder();
    for (int start = 0; start < size; ) {
      starts.add(start);
      double rows = parts.states().get(origin(start)).fixedRate * rowsPerRate;
      start += (int) Math.min(size - start, Math.max(1, Math.min(most, ROWS_PER_BLOCK / rows)));
    }
    return starts.add(size).build().toArray();
  }

  public int size() {
    return size;
  }

  /** A rough figure, from the users' rates in the log. */
  public double expectedVisits() {
    return expectedVisits;
  }

  /** The trained user behind a user of the run. A new population is a systematic sample. */
  public int origin(int user) {
    if (isNew(user)) {
      return newcomers.origin(user - known);
    }
    if (options.users() == 0) {
      return sorted[user];
    }
    return sorted[(int) Math.min(sorted.length - 1, (user + phase) * sorted.length / known)];
  }

  /** Whether the user makes their first visit during the run. */
  public boolean isNew(int user) {
    return user >= known;
  }

  public String id(int user) {
    if (isNew(user)) {
      return Newcomers.id(user);
    }
    return options.users() == 0 ? parts.users().get(origin(user)) : "sim-" + (user + 1);
  }

  public int blocks() {
    return blockStarts.length - 1;
  }

  /** The first user of a block; it ends where the next one starts. */
  public int blockStart(int block) {
    return blockStarts[block];
  }

  /**
   * What a user is played under.
   *
   * @param set as {@link Scenario#set}
   * @param hiddenFrom the replicate whose hidden states a logged user has
   */
  record Draw(Parts parameters, int set, int hiddenFrom) {}

  /** The user as they stand at the start of a replicate. */
  public SimulatedUser person(int user, int replicate) {
    return person(user, replicate, new Draw(parts, -1, replicate));
  }

  /** The same for a user whose state is that of the moment when their first visit starts. */
  public SimulatedUser arriving(int user, int replicate) {
    return person(user, replicate, new Draw(parts, -1, replicate), true);
  }

  SimulatedUser person(int user, int replicate, Draw draw) {
    return person(user, replicate, draw, isNew(user));
  }

  private SimulatedUser person(int user, int replicate, Draw draw, boolean arriving) {
    UserState stored = parts.states().get(origin(user));
    long own =
        Seeds.derive(
            options.seed(),
            isNew(user) ? known - 1L - user : options.users() == 0 ? origin(user) : user);
    long seed = Seeds.derive(own, replicate);
    UserState state =
        isNew(user)
            ? newcomers.state(user - known, Seeds.stream(seed, "arrival"))
            : options.cold() ? stored.withoutHistory(parts.end()) : stored.copy();
    var identity =
        new SimulatedUser.Identity(
            user,
            origin(user),
            arriving,
            seed,
            isNew(user) ? seed : Seeds.derive(own, draw.hiddenFrom));
    return new SimulatedUser(draw, metrics, identity, state, options);
  }
}
