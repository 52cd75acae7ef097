package accordion.spark;

import accordion.InputException;
import accordion.Progress;
import accordion.experiment.Runner;
import accordion.model.Simulator;
import accordion.policy.Policy;
import accordion.policy.spec.PolicySpec;
import accordion.simulate.Engine;
import accordion.simulate.Leg;
import accordion.simulate.Outcome;
import accordion.simulate.Population;
import accordion.simulate.SimulateOptions;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.jspecify.annotations.Nullable;

/**
 * Cuts runs into legs and has executors play them. Runs advance in waves, with one Spark job for
 * each stage of a wave. Nothing that outlives a job is kept on an executor alone, so losing one
 * costs only the legs that it was playing.
 */
record Driver(
    JavaSparkContext spark,
    Simulator simulator,
    SimulateOptions options,
    IdentityHashMap<Policy, PolicySpec> specs,
    Progress progress) {
  /** Bounds the paused users and the counts that the driver holds. */
  private static final int USERS_PER_WAVE = 1_000_000;

  private static final int RUNS_PER_WAVE = 256;
  private static final int LEGS_PER_CORE = 4;

  /** Keeps a leg's paused users well under the size limit of Spark's messages. */
  private static final int MAX_BLOCKS_PER_LEG = 64;

  /** Hands over each task's outcome, in order. */
  void play(
      List<Runner.Task> tasks,
      boolean keepUsers,
      @Nullable PartFiles files,
      Consumer<Outcome> sink) {
    List<PolicySpec> policies = new ArrayList<>();
    List<Wave.Run> runs = new ArrayList<>();
    Population population;
    try (Engine engine = new Engine(simulator.parts(), options)) {
      population = engine.population();
      for (Runner.Task task : tasks) {
        PolicySpec spec = Objects.requireNonNull(specs.get(task.policy()));
        if (!policies.contains(spec)) {
          // Here a bad policy is refused, and a warning given, once and before any job starts.
          engine.prepare(task.policy(), progress);
          policies.add(spec);
        }
        runs.add(new Wave.Run(policies.indexOf(spec), task.replicate(), task.moreBoost()));
      }
    }
    Broadcast<Setup> setup = spark.broadcast(new Setup(simulator, options, policies));
    int size = Math.max(1, Math.min(RUNS_PER_WAVE, USERS_PER_WAVE / population.size()));
    for (int from = 0; from < runs.size(); from += size) {
      Wave wave = new Wave(runs.subList(from, Math.min(runs.size(), from + size)), keepUsers);
      play(setup, wave, population, files).forEach(sink);
      progress.update("Simulating", from + wave.runs().size(), runs.size());
    }
    setup.destroy();
  }

  private List<Outcome> play(
      Broadcast<Setup> setup, Wave wave, Population population, @Nullable PartFiles files) {
    List<Outcome> outcomes = new ArrayList<>();
    List<Stage.Turn> turns = new ArrayList<>();
    long blocks = (long) population.blocks() * wave.runs().size();
    long even = blocks / (LEGS_PER_CORE * spark.defaultParallelism());
    int blocksPerLeg = (int) Math.max(1, Math.min(MAX_BLOCKS_PER_LEG, even));
    for (Wave.Run run : wave.runs()) {
      for (Leg leg : Leg.first(population, run.replicate(), blocksPerLeg)) {
        turns.add(new Stage.Turn(outcomes.size(), leg));
      }
      outcomes.add(
          new Outcome(
              population.size(), wave.keepsUsers(), simulator.items().size(), options.days()));
    }
    Broadcast<Wave> shared = spark.broadcast(wave);
    List<Broadcast<Wave.Feedback>> history = new ArrayList<>();
    while (!turns.isEmpty()) {
      Stage stage =
          new Stage(setup, shared, List.copyOf(history), files == null ? null : files.inbox());
      Wave.Feedback feedback = Wave.Feedback.none(outcomes.size());
      List<Stage.Turn> next = new ArrayList<>();
      for (Stage.Done done : collect(stage, turns)) {
        outcomes.get(done.run()).add(done.result().counts());
        if (files != null && done.file() != null) {
          files.accept(done.file());
        }
        Leg following = done.result().next();
        if (following != null) {
          next.add(new Stage.Turn(done.run(), following));
          feedback.byRun().get(done.run()).add(done.result().counts());
        }
      }
      history.add(spark.broadcast(feedback));
      turns = next;
    }
    history.forEach(Broadcast::destroy);
    shared.destroy();
    return outcomes;
  }

  private List<Stage.Done> collect(Stage stage, List<Stage.Turn> turns) {
    try {
      return spark.parallelize(turns, turns.size()).map(stage).collect();
    } catch (Exception e) {
      // Spark wraps what a task threw in a checked exception that it does not declare.
      InputException refusal = ExceptionUtils.throwableOfType(e, InputException.class);
      if (refusal != null) {
        throw refusal;
      }
      throw e;
    }
  }
}
