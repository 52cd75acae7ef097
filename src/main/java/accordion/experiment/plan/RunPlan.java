package accordion.experiment.plan;

import accordion.experiment.Range;
import accordion.model.Simulator;
import accordion.model.Targeting;
import accordion.simulate.SimulateOptions;
import accordion.simulate.engine.Population;
import accordion.simulate.engine.RunResult;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What the runs of an experiment share.
 *
 * @param chosenReplicates 0 leaves the number to {@link #replicates}
 * @param premium the bounds that the team puts on the targeting premium
 */
public record RunPlan(
    Simulator simulator,
    SimulateOptions options,
    int chosenReplicates,
    Runner runner,
    @Nullable HeldOutCheck heldOut,
    @Nullable Range premium) {
  public RunPlan(
      Simulator simulator, SimulateOptions options, int chosenReplicates, Runner runner) {
    this(simulator, options, chosenReplicates, runner, null, null);
  }

  /** The chosen number, or else an even one that gives about this many visits in each arm. */
  public int replicates(Population population, double visits, int fewest, int most) {
    RunResult.checkMemory(population.size(), metrics().size());
    double each = population.expectedVisits();
    return chosenReplicates > 0
        ? chosenReplicates
        : (int) Math.max(fewest, Math.min(most, 2 * Math.ceil(visits / each / 2)));
  }

  public Population population() {
    return new Population(simulator.parts(), options);
  }

  public int users() {
    return population().size();
  }

  public List<Metric> metrics() {
    return Metrics.of(simulator.parts());
  }

  /**
   * The model's premium, held to the team's bounds. With no evidence, its interval is what is left
   * open.
   */
  public Targeting targeting() {
    Targeting fitted = simulator.targeting();
    if (premium == null) {
      return fitted;
    }
    if (!simulator.parts().targeting().isKnown()) {
      return new Targeting(premium.low(), premium.low(), premium.high(), fitted.evidence());
    }
    DoubleUnaryOperator held = value -> Math.max(premium.low(), Math.min(premium.high(), value));
    return new Targeting(
        held.applyAsDouble(fitted.estimate()),
        held.applyAsDouble(fitted.low()),
        held.applyAsDouble(fitted.high()),
        fitted.evidence());
  }
}
