package accordion.spark;

import accordion.InputException;
import accordion.Progress;
import accordion.experiment.runs.Runner;
import accordion.model.Simulator;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.spec.PolicySpec;
import accordion.simulate.SimulateOptions;
import accordion.simulate.engine.Engine;
import accordion.simulate.engine.Population;
import accordion.simulate.engine.RunResult;
import accordion.simulate.engine.Shard;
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
 * Cuts runs into legs and has executors play them. Runs advance in groups, with one Spark job for
 * each stage of a group. Nothing that outlives a job is kept on an executor alone, so losing one
 * costs only the legs that it was playing.
 */
record Driver(
    JavaSparkContext spark,
    Simulator simulator,
    SimulateOptions options,
    IdentityHashMap<Policy, PolicySpec> specs,
    Progress progress) {
  /** Bounds the paused users and the counts that the driver holds. */
  private static final int USERS_PER_GROUP = 1_000_000;

  private static final int RUNS_PER_GROUP = 256;
  private static final int LEGS_PER_CORE = 4;

  /** Keeps a leg's paused users well under the size limit of Spark's messages. */
  private static final int MAX_BLOCKS_PER_LEG = 64;

  /** A sweep adds the logged recommender as an arm, which the backend did not make. */
  private PolicySpec specOf(Policy policy) {
    return !specs.containsKey(policy) && policy.getClass() == Policies.logged().getClass()
        ? PolicySpec.parse("logged")
        : Objects.requireNonNull(specs.get(policy));
  }

  /** Hands over each task's outcome, in order. */
  void play(
      List<Runner.Task> tasks,
      boolean keepUsers,
      @Nullable PartFiles files,
      Consumer<RunResult> sink) {
    List<PolicySpec> policies = new ArrayList<>();
    List<RunGroup.Run> runs = new ArrayList<>();
    Population population;
    try (Engine engine = new Engine(simulator.parts(), options)) {
      population = engine.population();
      for (Runner.Task task : tasks) {
        PolicySpec spec = specOf(task.policy());
        if (!policies.contains(spec)) {
          // Here a bad policy is refused, and a warning given, once and before any job starts.
          engine.prepare(task.policy(), progress);
          policies.add(spec);
        }
        runs.add(new RunGroup.Run(policies.indexOf(spec), task.replicate(), task.scenario()));
      }
    }
    Broadcast<SharedInputs> setup = spark.broadcast(new SharedInputs(simulator, options, policies));
    int size = Math.max(1, Math.min(RUNS_PER_GROUP, USERS_PER_GROUP / population.size()));
    for (int from = 0; from < runs.size(); from += size) {
      RunGroup group =
          new RunGroup(runs.subList(from, Math.min(runs.size(), from + size)), keepUsers);
      play(setup, group, population, files).forEach(sink);
      progress.update("Simulating", from + group.runs().size(), runs.size());
    }
    setup.destroy();
  }

  private List<RunResult> play(
      Broadcast<SharedInputs> setup,
      RunGroup group,
      Population population,
      @Nullable PartFiles files) {
    List<RunResult> outcomes = new ArrayList<>();
    List<StageTask.TaskInput> turns = new ArrayList<>();
    long blocks = (long) population.blocks() * group.runs().size();
    long even = blocks / (LEGS_PER_CORE * spark.defaultParallelism());
    int blocksPerLeg = (int) Math.max(1, Math.min(MAX_BLOCKS_PER_LEG, even));
    for (RunGroup.Run run : group.runs()) {
      for (Shard leg : Shard.first(population, run.replicate(), blocksPerLeg)) {
        turns.add(new StageTask.TaskInput(outcomes.size(), leg));
      }
      outcomes.add(
          new RunResult(
              0, population.size(), group.keepsUsers(), simulator.items().size(), options.days()));
    }
    Broadcast<RunGroup> shared = spark.broadcast(group);
    List<Broadcast<RunGroup.StageCounts>> history = new ArrayList<>();
    while (!turns.isEmpty()) {
      StageTask stage =
          new StageTask(
              setup, shared, List.copyOf(history), files == null ? null : files.staging());
      RunGroup.StageCounts feedback = RunGroup.StageCounts.none(outcomes.size());
      List<StageTask.TaskInput> next = new ArrayList<>();
      for (StageTask.TaskOutput done : collect(stage, turns)) {
        outcomes.get(done.run()).add(done.result().counts());
        if (files != null && done.file() != null) {
          files.accept(done.file());
        }
        Shard following = done.result().next();
        if (following != null) {
          next.add(new StageTask.TaskInput(done.run(), following));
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

  private List<StageTask.TaskOutput> collect(StageTask stage, List<StageTask.TaskInput> turns) {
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
