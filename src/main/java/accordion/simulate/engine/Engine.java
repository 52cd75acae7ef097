package accordion.simulate.engine;

import accordion.Progress;
import accordion.core.Figures;
import accordion.core.Heap;
import accordion.core.Seeds;
import accordion.core.Workers;
import accordion.log.visits.Rows;
import accordion.log.write.RowWriter;
import accordion.model.parts.Parts;
import accordion.model.state.History;
import accordion.policy.Catalog;
import accordion.policy.Policy;
import accordion.policy.live.LiveCell;
import accordion.policy.requests.Rescore;
import accordion.policy.slate.ExploringPolicy;
import accordion.policy.slate.RowLearner;
import accordion.policy.slate.Shortlist;
import accordion.simulate.SimulateOptions;
import accordion.simulate.requests.RequestArm;
import accordion.simulate.requests.RequestLoader;
import accordion.tensor.Loops;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Runs a population under policies, block by block. Blocks are independent, except that they meet
 * when a policy retrains. Several runs may use one engine at once.
 */
public final class Engine implements AutoCloseable {
  // A lower bound.
  private static final int BYTES_PER_PAUSED_USER = 400;

  /** Gives each user their own variant of the run's policy. */
  public interface Variants {
    /** Called once per user and stage, with the prepared or retrained policy. */
    Policy of(int user, ExploringPolicy shared);
  }

  private record Block(RunResult counts, @Nullable Rows rows) {}

  private static final int BATCH_USERS = 512;
  private static final int LONG_RUN_VISITS = 300_000;
  private static final int MOST_DRAWN_ITEMS = 1 << 20;

  // Draws are made around the first. Policies, and runs that draw nothing, get the second.
  private final Parts centre;
  private final Parts parts;
  private final SimulateOptions options;
  private final Scenario scenario;
  private final Population population;
  private final RequestLoader requests;
  private final Map<Integer, Parts> drawn = new ConcurrentHashMap<>();
  private final Queue<BlockSimulator> idle = new ConcurrentLinkedQueue<>();
  private final Queue<Rows> spareRows = new ConcurrentLinkedQueue<>();

  public Engine(Parts parts, SimulateOptions options) {
    this(parts, options, Scenario.FITTED);
  }

  public Engine(Parts fitted, SimulateOptions options, Scenario scenario) {
    centre = scenario.apply(fitted);
    parts = centre.with(centre.posterior().mean(centre.behaviour()));
    this.scenario = scenario;
    this.options = options;
    population = new Population(parts, options);
    requests = new RequestLoader(fitted);
    if (population.expectedVisits() > LONG_RUN_VISITS) {
      Loops.startLongRun();
    }
  }

  Parts parts() {
    return parts;
  }

  SimulateOptions options() {
    return options;
  }

  public Population population() {
    return population;
  }

  /** Checks the policy against the model and readies it for any number of runs. */
  public ExploringPolicy prepare(Policy policy, Progress progress) {
    if (Rescore.is(policy)) {
      ExploringPolicy prepared = requests.prepare(List.of(policy), progress).get(0);
      ((RequestArm) prepared.base()).summary().notes().forEach(progress::warn);
      return prepared;
    }
    ExploringPolicy explored = ExploringPolicy.of(policy);
    explored.checkSources(parts.sources());
    LiveCell.check(explored);
    if (explored.shortlist().exclude() != Shortlist.Exclude.NONE
        && parts.states().stream().anyMatch(History::isLost)) {
      progress.warn(
          "This model keeps only each user's latest 32 positives. exclude leaves out those and what"
              + " happens in the run. Train it again to use the whole log.");
    }
    return CandidateFit.apply(parts, explored.prepare(Catalog.of(parts, progress)), progress);
  }

  /** The names behind the rows' source numbers: the log's, and then the policy's. */
  public List<String> sources(Policy policy) {
    List<String> names = new ArrayList<>(parts.sources());
    String name = policy.name();
    while (names.contains(name)) {
      name += "-new";
    }
    names.add(name);
    return names;
  }

  /** A run to set up and then {@link Run#play}. The policy must be {@link #prepare prepared}. */
  public Run run(ExploringPolicy policy, int replicate) {
    return new Run(policy, replicate);
  }

  /** One replicate under one policy. */
  public final class Run {
    private final int replicate;
    private ExploringPolicy policy;
    private Variants variants = (user, shared) -> shared;
    private @Nullable Consumer<Rows> sink;
    private Progress progress = Progress.SILENT;
    private Consumer<ExploringPolicy> retrained = successor -> {};
    private boolean keepUsers = true;

    // How many blocks advance together.
    private int span = 1;

    // Takes the rows of a stage, for a policy that will learn from them.
    private @Nullable RowWriter lesson;

    private Run(ExploringPolicy policy, int replicate) {
      this.policy = policy;
      this.replicate = replicate;
    }

    public Run varying(Variants byUser) {
      variants = byUser;
      return this;
    }

    /** The rows arrive on the caller's thread, in a fixed order, and are reused afterwards. */
    public Run writingTo(Consumer<Rows> rows) {
      sink = rows;
      return this;
    }

    public Run telling(Progress listener) {
      progress = listener;
      return this;
    }

    /** Hands over the policy that each retraining gives. */
    public Run onRetraining(Consumer<ExploringPolicy> listener) {
      retrained = listener;
      return this;
    }

    /** For a run on one thread: a ranker that takes batches then gets larger ones. */
    public Run inLargeBatches() {
      span =
          BatchScores.takesBatches(policy.base()) && !policy.learns()
              ? Math.max(1, BATCH_USERS / population.blockStart(1))
              : 1;
      return this;
    }

    /** Keeps only what {@link RunResult#totals} needs. */
    public Run totalsOnly() {
      keepUsers = false;
      return this;
    }

    public RunResult play(Workers workers) {
      RunResult outcome = emptyResult(0, population.blocks(), keepUsers);
      outcome.note(policy);
      policy =
          policy.base() instanceof RowLearner shared ? policy.around(shared.beginRun()) : policy;
      double[] ends = options.stageEnds(policy.learns());
      Heap.check(
          ends.length > 1 ? (double) BYTES_PER_PAUSED_USER * population.size() : 0,
          () -> "Retraining a policy on " + Figures.of(population.size()) + " users",
          "Lower --users");
      Map<Integer, List<SimulatedUser>> paused = new ConcurrentHashMap<>();
      AtomicLong done = new AtomicLong();
      int spans = (population.blocks() + span - 1) / span;
      for (int stage = 0; stage < ends.length; stage++) {
        double until = parts.end() + ends[stage];
        boolean last = stage == ends.length - 1;
        var learned = new ByteArrayOutputStream();
        try (RowWriter writer =
            !last && policy.base() instanceof RowLearner
                ? RowWriter.open(
                    learned,
                    population::id,
                    parts.items(),
                    sources(policy),
                    parts.outcomes().written())
                : null) {
          lesson = writer;
          workers.stream(
              spans,
              at -> {
                int block = at * span;
                List<SimulatedUser> people =
                    paused.containsKey(block)
                        ? paused.remove(block)
                        : people(block, end(block), replicate);
                if (!last) {
                  paused.put(block, people);
                }
                return advance(block, people, until, last);
              },
              step -> {
                collect(step, outcome);
                progress.update("Simulating", done.incrementAndGet(), (long) ends.length * spans);
              });
          if (writer != null) {
            writer.commit();
          }
        }
        if (!last) {
          policy =
              policy.base() instanceof RowLearner learner
                  ? policy.around(learner.retrain(learned.toByteArray()))
                  : retrain(policy, outcome, replicate, stage);
          retrained.accept(policy);
        }
      }
      if (policy.base() instanceof RowLearner learner) {
        learner.endRun();
      }
      return outcome;
    }

    private int end(int block) {
      return Math.min(population.blocks(), block + span);
    }

    private Block advance(int block, List<SimulatedUser> people, double until, boolean last) {
      int first = people.get(0).index();
      ExploringPolicy[] policies = new ExploringPolicy[people.size()];
      Arrays.setAll(policies, i -> ExploringPolicy.of(variants.of(first + i, policy)));
      if (!keepUsers) {
        boolean read = Arrays.stream(policies).anyMatch(Engine.this::readsHistory);
        people.forEach(user -> user.countOnly(read));
      }
      Rows rows =
          sink == null && lesson == null
              ? null
              : Objects.requireNonNullElseGet(spareRows.poll(), Rows::new);
      RunResult counts = emptyResult(block, end(block), keepUsers && last);
      Engine.this.advance(
          people,
          until,
          user -> policies[user - first],
          new BlockListener(counts, !last, keepUsers, rows));
      if (last) {
        people.forEach(counts::add);
      }
      return new Block(counts, rows);
    }

    private void collect(Block step, RunResult outcome) {
      outcome.add(step.counts);
      Rows rows = step.rows;
      if (rows != null) {
        if (sink != null) {
          sink.accept(rows);
        }
        if (lesson != null) {
          lesson.write(rows);
        }
        rows.size = 0;
        spareRows.add(rows);
      }
    }
  }

  private boolean readsHistory(ExploringPolicy policy) {
    return policy.shortlist().exclude() != Shortlist.Exclude.NONE
        || BatchScores.takesBatches(policy.base())
        || parts.imitators().stream().anyMatch(imitator -> imitator.again() != 1);
  }

  /** The users of a block at the start of a replicate. */
  public List<SimulatedUser> people(int block, int replicate) {
    return people(block, block + 1, replicate);
  }

  private List<SimulatedUser> people(int from, int to, int replicate) {
    return IntStream.range(population.blockStart(from), population.blockStart(to))
        .mapToObj(user -> population.person(user, replicate, draw(user, replicate)))
        .toList();
  }

  private Population.Draw draw(int user, int replicate) {
    int set = scenario.set(Scenario.group(user), replicate);
    if (set >= 0
        && drawn.size() * parts.items().size() > MOST_DRAWN_ITEMS
        && drawn.size() > Scenario.GROUPS) {
      // A set is as large as the model, and the same whenever it is drawn again.
      drawn.clear();
    }
    return new Population.Draw(
        set < 0
            ? parts
            : drawn.computeIfAbsent(
                set,
                absent ->
                    centre.draw(Seeds.stream(Seeds.derive(options.seed(), "parameters"), set))),
        set,
        scenario.hiddenFrom(replicate));
  }

  /** For the users of the blocks {@code from} to {@code to - 1}. */
  public RunResult emptyResult(int from, int to, boolean keepUsers) {
    int first = population.blockStart(from);
    return new RunResult(
        first, population.blockStart(to) - first, keepUsers, parts, options.days());
  }

  /** Plays one block's visits up to the day {@code until}. */
  public void advance(
      List<SimulatedUser> people,
      double until,
      IntFunction<ExploringPolicy> policies,
      VisitLoop.Listener listener) {
    BlockSimulator simulator =
        Objects.requireNonNullElseGet(
            idle.poll(), () -> new BlockSimulator(parts, scenario.shift()));
    try {
      simulator.advance(people, until, policies, listener);
    } finally {
      idle.add(simulator);
    }
  }

  /** The policy after this stage of a replicate. */
  public ExploringPolicy retrain(
      ExploringPolicy policy, RunResult soFar, int replicate, int stage) {
    long seed = Seeds.derive(Seeds.derive(options.seed(), "retraining"), replicate);
    return policy.retrain(soFar.feedback(Seeds.stream(seed, stage)));
  }

  /** Close the workers first. */
  @Override
  public void close() {
    idle.forEach(BlockSimulator::close);
    idle.clear();
  }
}
