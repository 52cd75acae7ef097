package accordion.experiment.runs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.Progress;
import accordion.experiment.Comparison;
import accordion.experiment.plan.Criteria;
import accordion.experiment.plan.RunPlan;
import accordion.experiment.plan.Runner;
import accordion.model.Models;
import accordion.model.Simulator;
import accordion.model.visits.Clock;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.simulate.SimulateOptions;
import accordion.simulate.engine.Scenario;
import accordion.simulate.metrics.Metrics;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** A comparison spends further replicates only on the decisions that they can settle. */
class SettlingTest {
  private static final Simulator MODEL =
      Models.simulator(
          Models.visits(Clock.flat(1, 7, Models.END), 0.5, 0, 0, 1, 2),
          40,
          1,
          new double[] {1, 1},
          new double[] {0.2, 0.4});
  private static final int USUAL_REPLICATES = 100;
  private static final SimulateOptions OPTIONS = SimulateOptions.days(2);

  private final Map<String, Integer> runs = new HashMap<>();

  private Comparison compare(int replicates, Map<String, Policy> treatments) {
    Runner local = Runner.local(MODEL, OPTIONS, Progress.SILENT);
    Runner counting =
        (tasks, sink) -> {
          tasks.stream()
              .filter(task -> task.scenario().equals(Scenario.FITTED.with(Scenario.Draws.USERS)))
              .forEach(task -> runs.merge(task.policy().name(), 1, Integer::sum));
          local.run(tasks, sink);
        };
    return AbTest.predict(
        new RunPlan(MODEL, OPTIONS, replicates, counting),
        Policies.parse("random:name=control"),
        treatments,
        Criteria.USUAL.with(Metrics.VISITS),
        null);
  }

  @Test
  void onlyAnOpenDecisionGetsMore() {
    Map<String, Policy> treatments = new LinkedHashMap<>();
    treatments.put("same", Policies.parse("random:name=same"));
    // From a lift that is plain to one that is lost in the noise.
    for (int step = 0; step < 12; step++) {
      float better = (float) (1 + 4 * Math.pow(0.6, step));
      Policy leaning =
          (visitor, scores) -> System.arraycopy(new float[] {1, better}, 0, scores, 0, 2);
      treatments.put("step " + step, Policies.named(leaning, "step " + step));
    }
    Comparison found = compare(0, treatments);
    assertThat(runs.get("same")).isLessThan(runs.get("step 0"));
    assertThat(runs.get("step 0")).isLessThanOrEqualTo(USUAL_REPLICATES);
    assertThat(found.replicates()).isGreaterThan(USUAL_REPLICATES).isEqualTo(runs.get("control"));
    assertThat(found.lift().visits().estimate()).isCloseTo(0, within(1e-12));
  }
}
