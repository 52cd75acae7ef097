package accordion.experiment;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.evaluate.Evaluation;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.model.Models;
import accordion.model.Simulator;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WithheldDecisionTest {
  private static final SimulateOptions RUN = SimulateOptions.days(14);
  private static final Policy BEST =
      (visitor, scores) -> IntStream.range(0, 4).forEach(item -> scores[item] = item == 3 ? 1 : 0);

  @TempDir Path folder;

  private static Simulator model(double scale) {
    return Models.simulator(
        Models.visits(Models.clock(), 0.5, 0, 0, 0, 4),
        600,
        1,
        new double[] {1, 1, 1, 1},
        new double[] {0.1 * scale, 0.1 * scale, 0.2 * scale, 0.4 * scale});
  }

  private Experiment checkedOn(Simulator truth) {
    Path file = folder.resolve("later.csv");
    Simulation.write(truth, Policies.logged(), RUN.withSeed(9), file);
    Simulator model = model(1);
    // The baselines of an evaluation start from the counts of a training log.
    Arrays.fill(model.parts().coverage().shown(), 2);
    return Experiment.on(model, RUN)
        .withReplicates(2)
        .withHeldOut(Log.read(file, LogOptions.defaults()));
  }

  @Test
  void aModelThatPassesDecides() {
    Experiment experiment = checkedOn(model(1));
    assertThat(experiment.compare(Policies.random(), BEST).decision()).isEqualTo(Decision.BETTER);
    assertThat(experiment.sweep("policy", Map.of("best", BEST, "random", Policies.random())).best())
        .isEqualTo("best");
  }

  @Test
  void aBadFindingLeavesEveryDecisionUnclearAndNoValueBest() {
    Experiment experiment = checkedOn(model(0.5));
    Comparison found = experiment.compareAll(Policies.random(), Map.of("one", BEST, "two", BEST));
    assertThat(found.decision()).isEqualTo(Decision.UNCLEAR);
    assertThat(found.cautions().get(0).grade()).isEqualTo(Evaluation.Grade.BAD);
    assertThat(found.arms())
        .hasSize(2)
        .allSatisfy(
            arm -> {
              assertThat(arm.range().get("positives").low()).isPositive();
              assertThat(arm.decision()).isEqualTo(Decision.UNCLEAR);
              assertThat(arm.reasons().get(0)).contains(found.cautions().get(0).finding());
            });
    Sweep sweep = experiment.sweep("policy", Map.of("best", BEST, "random", Policies.random()));
    assertThat(sweep.best()).isNull();
    assertThat(sweep.warnings().get(0)).isEqualTo(found.reasons().get(0));
  }
}
