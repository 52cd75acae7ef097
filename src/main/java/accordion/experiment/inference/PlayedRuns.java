package accordion.experiment.inference;

import accordion.experiment.plan.Runner;
import accordion.policy.Policy;
import accordion.simulate.engine.Scenario;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The runs of an experiment's arms on one population, each played once. */
final class PlayedRuns {
  private final Runner runner;
  private final List<Policy> policies;
  private final Supplier<ReplicateCells> empty;
  private final Map<Scenario, ReplicateCells[]> played = new HashMap<>();

  /** The first replicates of one arm under one scenario. */
  record Runs(Scenario scenario, int arm, int replicates) {}

  private record Planned(Runner.Task task, ReplicateCells destination) {}

  PlayedRuns(Runner runner, List<Policy> policies, Supplier<ReplicateCells> empty) {
    this.runner = runner;
    this.policies = policies;
    this.empty = empty;
  }

  ReplicateCells under(Scenario scenario, int arm) {
    ReplicateCells[] arms =
        played.computeIfAbsent(scenario, absent -> new ReplicateCells[policies.size()]);
    if (arms[arm] == null) {
      arms[arm] = empty.get();
    }
    return arms[arm];
  }

  /**
   * Plays what has not been played yet, replicate by replicate, and tells the listener of each run.
   */
  void play(Stream<Runs> wanted, Runnable listener) {
    List<Planned> planned = new ArrayList<>();
    for (Runs one : wanted.distinct().toList()) {
      ReplicateCells cells = under(one.scenario, one.arm);
      for (int replicate = cells.replicates(); replicate < one.replicates; replicate++) {
        planned.add(
            new Planned(new Runner.Task(policies.get(one.arm), replicate, one.scenario), cells));
      }
    }
    planned.sort(Comparator.comparingInt(one -> one.task.replicate()));
    Iterator<Planned> next = planned.iterator();
    if (next.hasNext()) {
      runner.run(
          planned.stream().map(Planned::task).toList(),
          result -> {
            next.next().destination.add(result);
            listener.run();
          });
    }
  }
}
