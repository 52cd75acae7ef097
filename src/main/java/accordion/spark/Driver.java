package accordion.spark;

import accordion.Progress;
import accordion.experiment.plan.Runner;
import accordion.model.Simulator;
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
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.jspecify.annotations.Nullable;

/**
 * Cuts runs into legs and has executors play them. Runs advance in groups, with one Spark job for
 * each stage of a group. Only counts come back: between stages the users stay on the executors.
 */
record Driver(
    JavaSparkContext spark,
    Simulator simulator,
    SimulateOptions options,
    IdentityHashMap<Policy, PolicySpec> specs,
    Progress progress) {
  /** Bounds the counts that the driver holds. */
  private static final int USERS_PER_GROUP = 1_000_000;

  private static final int RUNS_PER_GROUP = 256;
  private static final int LEGS_PER_CORE = 4;

  /** Bounds a task's memory, and the work that is lost with it. */
  private static final int MAX_BLOCKS_PER_LEG = 64;

  /** Hands over each task's outcome, in order. */
  void play(
      List<Runner.Task> tasks,
      boolean keepUsers,
      @Nullable PartFiles files,
      Consumer<RunResult> sink) {
    List<PolicySpec> policies = new ArrayList<>();
    List<RunGroup.Run> runs = new ArrayList<>();
    List<Integer> stages = new ArrayList<>();
    Population population;
    try (Engine engine = new Engine(simulator.parts(), options)) {
      population = engine.population();
      for (Runner.Task task : tasks) {
        PolicySpec spec = Objects.requireNonNull(specs.get(task.policy()));
        if (!policies.contains(spec)) {
          // Here a bad policy is refused, and a warning given, once and before any job starts.
          boolean learns = engine.prepare(task.policy(), progress).learns();
          stages.add(options.stageEnds(learns).length);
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
      int longest = group.runs().stream().mapToInt(run -> stages.get(run.policy())).max().orElse(0);
      play(setup, group, longest, population, files).forEach(sink);
      progress.update("Simulating", from + group.runs().size(), runs.size());
    }
    setup.destroy();
  }

  private List<RunResult> play(
      Broadcast<SharedInputs> setup,
      RunGroup group,
      int stages,
      Population population,
      @Nullable PartFiles files) {
    List<RunResult> outcomes = new ArrayList<>();
    List<StageTask.TaskInput> legs = new ArrayList<>();
    long blocks = (long) population.blocks() * group.runs().size();
    long even = blocks / (LEGS_PER_CORE * spark.defaultParallelism());
    int blocksPerLeg = (int) Math.max(1, Math.min(MAX_BLOCKS_PER_LEG, even));
    for (RunGroup.Run run : group.runs()) {
      for (Shard leg : Shard.first(population, run.replicate(), blocksPerLeg)) {
        legs.add(new StageTask.TaskInput(outcomes.size(), leg));
      }
      outcomes.add(
          new RunResult(
              0, population.size(), group.keepsUsers(), simulator.parts(), options.days()));
    }
    Broadcast<RunGroup> shared = spark.broadcast(group);
    List<Broadcast<RunGroup.StageCounts>> history = new ArrayList<>();
    try (StageChain chain = new StageChain(spark.parallelize(legs, legs.size()))) {
      for (int stage = 0; stage < stages; stage++) {
        StageTask task =
            new StageTask(
                setup, shared, List.copyOf(history), files == null ? null : files.staging());
        RunGroup.StageCounts feedback = RunGroup.StageCounts.none(outcomes.size());
        for (StageTask.Counted leg : chain.play(task, stage == stages - 1)) {
          outcomes.get(leg.run()).add(leg.counts());
          if (files != null && leg.file() != null) {
            files.accept(leg.file());
          }
          if (leg.continues()) {
            feedback.byRun().get(leg.run()).add(leg.counts());
          }
        }
        history.add(spark.broadcast(feedback));
      }
    }
    history.forEach(Broadcast::destroy);
    shared.destroy();
    return outcomes;
  }
}
