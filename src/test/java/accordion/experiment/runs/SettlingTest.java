package accordion.experiment.runs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.Progress;
import accordion.experiment.Comparison;
import accordion.experiment.plan.RunPlan;
import accordion.experiment.plan.Runner;
import accordion.model.Simulator;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.simulate.SimulateOptions;
import accordion.simulate.engine.Scenario;
import accordion.simulate.metrics.Metrics;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** A comparison spends further replicates only on the decisions that they can settle. */
class SettlingTest {
  private static final Simulator MODEL =
      Simulator.load(Path.of("src/test/resources/accordion/model/version-2-features.model"));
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
        Metrics.POSITIVES,
        null);
  }

  @Test
  void onlyAnOpenDecisionGetsMore() {
    Map<String, Policy> treatments = new LinkedHashMap<>();
    for (String spec :
        List.of(
            "random:name=same",
            "popular:name=clear",
            "popular:name=close,inverse-temperature=0.2")) {
      Policy policy = Policies.parse(spec);
      treatments.put(policy.name(), policy);
    }
    Comparison found = compare(0, treatments);

    assertThat(runs.get("same")).isEqualTo(runs.get("clear"));
    assertThat(runs.get("close"))
        .isGreaterThan(runs.get("clear"))
        .isEqualTo(runs.get("control"))
        .isEqualTo(found.replicates());
    assertThat(found.lift().positives().estimate()).isCloseTo(0, within(1e-12));
  }
}
