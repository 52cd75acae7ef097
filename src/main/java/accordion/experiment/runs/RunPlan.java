package accordion.experiment.runs;

import accordion.model.Simulator;
import accordion.simulate.SimulateOptions;
import accordion.simulate.engine.Population;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the runs of an experiment share.
 *
 * @param chosenReplicates 0 leaves the number to {@link #replicates}
 */
public record RunPlan(
    Simulator simulator,
    SimulateOptions options,
    int chosenReplicates,
    Runner runner,
    @Nullable HeldOutCheck heldOut) {
  public RunPlan(
      Simulator simulator, SimulateOptions options, int chosenReplicates, Runner runner) {
    this(simulator, options, chosenReplicates, runner, null);
  }

  /** The chosen number, or else enough for about this many visits in each arm. */
  int replicates(double visits, int fewest, int most) {
    double each = new Population(simulator.parts(), options).expectedVisits();
    return chosenReplicates > 0
        ? chosenReplicates
        : (int) Math.max(fewest, Math.min(most, Math.ceil(visits / each)));
  }

  int users() {
    return new Population(simulator.parts(), options).size();
  }

  List<Metric> metrics() {
    return Metrics.of(simulator.parts());
  }
}
