package accordion.experiment.inference;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.Estimate;
import accordion.experiment.plan.RunPlan;
import accordion.experiment.plan.Runner;
import accordion.experiment.readout.Breakdown;
import accordion.model.Simulator;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.simulate.SimulateOptions;
import accordion.simulate.metrics.Metrics;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** An experiment plays no more than its noise asks for, and loses nothing by that. */
@Tag("slow")
class RefinementTest {
  private static final Simulator MODEL = Simulator.load(Path.of("models/sample.model"));
  private static final List<Policy> POLICIES =
      List.of(Policies.logged(), Policies.parse("value:popularity=3,novelty=3"));

  private final List<String> stages = new ArrayList<>();

  private RunPlan plan(SimulateOptions options, int replicates, boolean samples) {
    Runner local =
        Runner.local(MODEL, options.withThreads(1), (stage, done, total) -> stages.add(stage));
    return new RunPlan(MODEL, options, replicates, samples ? local : local::run);
  }

  private static Estimate lift(Inference inference) {
    return inference.lift(1, Arms.CONTROL, Metrics.POSITIVES);
  }

  private static void assertAlike(Estimate found, Estimate expected) {
    double half = (expected.high() - expected.low()) / 2;
    assertThat(found.estimate()).isCloseTo(expected.estimate(), within(half / 4));
    assertThat((found.high() - found.low()) / 2).isCloseTo(half, withinPercentage(25));
  }

  @Test
  void itStopsOnceTheNoiseIsSmallAndShowsTheEstimateMeanwhile() {
    SimulateOptions options = SimulateOptions.days(28);
    Inference early = Inference.of(plan(options, 0, true), POLICIES, Breakdown.NONE);
    Arms arms = early.arms();
    assertThat(arms.arm(1).replicates()).isLessThan(arms.replicates());
    LiftError error = early.error(1, Arms.CONTROL, Metrics.POSITIVES, Breakdown.WHOLE);
    assertThat(Math.sqrt(error.noise())).isPositive().isLessThan(error.standardDeviation() / 8);
    assertThat(stages)
        .anyMatch(stage -> stage.matches("Simulating; so far positives [+-][0-9.]+%"));
    assertAlike(
        lift(early),
        lift(Inference.of(plan(options, arms.replicates(), true), POLICIES, Breakdown.NONE)));
  }

  @Test
  void aSampleOfManyUsersGivesTheRangeThatAllOfThemDo() {
    SimulateOptions options = SimulateOptions.days(14).withUsers(24_000);
    Inference sampled = Inference.of(plan(options, 2, true), POLICIES, Breakdown.NONE);
    Inference whole = Inference.of(plan(options, 2, false), POLICIES, Breakdown.NONE);
    assertThat(sampled.arms().drawnReplicates(1)).isGreaterThan(whole.arms().drawnReplicates(1));
    assertThat(lift(sampled).estimate()).isEqualTo(lift(whole).estimate());
    assertAlike(lift(sampled), lift(whole));
    assertThat(sampled.premiumCurve(1, Arms.CONTROL, Metrics.POSITIVES).logLifts())
        .containsExactly(
            whole.premiumCurve(1, Arms.CONTROL, Metrics.POSITIVES).logLifts(), within(0.03));
  }
}
