package accordion.spark;

import accordion.policy.slate.ExploringPolicy;
import accordion.simulate.engine.Engine;
import accordion.simulate.engine.RunResult;
import accordion.simulate.engine.Scenario;
import java.io.Serializable;
import java.lang.ref.SoftReference;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.broadcast.Broadcast;
import org.jspecify.annotations.Nullable;

/**
 * Runs that advance together. A trained policy cannot be sent, so each executor retrains its own
 * from the same feedback and the same random numbers, and keeps it here.
 */
final class RunGroup implements Serializable {
  private static final long serialVersionUID = 1;

  /** {@code policy} is a place in the {@link SharedInputs}'s list. */
  record Run(int policy, int replicate, Scenario scenario) implements Serializable {}

  /** What each run's legs counted in one stage. */
  record StageCounts(List<List<RunResult>> byRun) implements Serializable {
    static StageCounts none(int runs) {
      return new StageCounts(Stream.<List<RunResult>>generate(ArrayList::new).limit(runs).toList());
    }
  }

  private final List<Run> runs;
  private final boolean keepsUsers;
  private transient @Nullable Map<Integer, Learner> learners;

  RunGroup(List<Run> runs, boolean keepsUsers) {
    this.runs = List.copyOf(runs);
    this.keepsUsers = keepsUsers;
  }

  List<Run> runs() {
    return runs;
  }

  boolean keepsUsers() {
    return keepsUsers;
  }

  /** A run's policy in the stage that follows this history. */
  ExploringPolicy policy(
      int run, SharedInputs.Opened setup, Engine engine, List<Broadcast<StageCounts>> history) {
    return learner(run, setup).after(history, engine);
  }

  private synchronized Learner learner(int run, SharedInputs.Opened setup) {
    if (learners == null) {
      learners = new HashMap<>();
    }
    return learners.computeIfAbsent(
        run, absent -> new Learner(run, setup.policies().get(runs.get(run).policy())));
  }

  private final class Learner {
    private final int run;
    private final ExploringPolicy untrained;
    // By stage. Only the legs of a lost executor, which are played again, ask for these.
    private final List<SoftReference<ExploringPolicy>> earlier = new ArrayList<>();
    private ExploringPolicy policy;
    private @Nullable RunResult soFar;
    private int counted;

    Learner(int run, ExploringPolicy untrained) {
      this.run = run;
      this.untrained = untrained;
      policy = untrained;
    }

    /** An executor that joins late catches up through every stage. */
    synchronized ExploringPolicy after(List<Broadcast<StageCounts>> history, Engine engine) {
      if (history.size() < earlier.size()) {
        ExploringPolicy kept = earlier.get(history.size()).get();
        if (kept != null) {
          return kept;
        }
        soFar = null;
      }
      if (soFar == null) {
        soFar = engine.emptyResult(0, engine.population().blocks(), false);
        counted = 0;
        policy = untrained;
        earlier.clear();
      }
      for (int stage = earlier.size(); stage < history.size(); stage++) {
        // A task that failed while retraining has already added this stage's counts.
        if (counted == stage) {
          history.get(stage).value().byRun().get(run).forEach(soFar::add);
          counted++;
        }
        ExploringPolicy successor = engine.retrain(policy, soFar, runs.get(run).replicate(), stage);
        earlier.add(new SoftReference<>(policy));
        policy = successor;
      }
      return policy;
    }
  }
}
