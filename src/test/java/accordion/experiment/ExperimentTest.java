package accordion.experiment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.Estimate;
import accordion.Progress;
import accordion.cli.Cli;
import accordion.experiment.inference.Inference;
import accordion.experiment.inference.LiftError;
import accordion.experiment.live.RealTest;
import accordion.experiment.plan.RunPlan;
import accordion.experiment.plan.Runner;
import accordion.experiment.readout.Breakdown;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.log.visits.Impressions;
import accordion.model.Models;
import accordion.model.Simulator;
import accordion.model.parts.Coverage;
import accordion.model.parts.Parts;
import accordion.model.visits.Clock;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.simulate.SimulateOptions;
import accordion.simulate.metrics.Metrics;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ExperimentTest {
  private static final Policy SECOND_ITEM =
      (visitor, scores) -> System.arraycopy(new float[] {0, 1}, 0, scores, 0, 2);

  @TempDir Path folder;

  private static Simulator hawkes(double boostError) {
    Parts p =
        Models.simulator(
                Models.visits(Clock.flat(1, 7, Models.END), 0.5, 0, 0, 1, 2),
                300,
                1,
                new double[] {1, 1},
                new double[] {0.2, 0.4})
            .parts();
    return new Simulator(
        Models.withErrors(
            p.with(new Coverage(new int[] {1000, 5}, new int[] {200, 2})), boostError));
  }

  /** The mean count of a Hawkes process with this offspring over 20 days. */
  private static double mean(double n) {
    return 0.5 * 20 / (1 - n) - 0.5 * n * (1 - Math.exp(-(1 - n) * 20)) / ((1 - n) * (1 - n));
  }

  private static Inference secondItem(double boostError, int seed, int replicates) {
    Simulator model = hawkes(boostError);
    SimulateOptions options = SimulateOptions.days(20).withSeed(seed);
    return Inference.of(
        new RunPlan(model, options, replicates, Runner.local(model, options, Progress.SILENT)),
        List.of(Policies.logged(), SECOND_ITEM),
        Breakdown.NONE);
  }

  /** In visits, of the second item over both, with these visits per positive. */
  private static double logRatio(double first, double second) {
    return Math.log(mean(0.4 * second) / mean(0.1 * first + 0.2 * second));
  }

  @Test
  void theNoiseAloneCoversTheClosedFormLift() {
    int covered = 0;
    for (int seed = 0; seed < 40; seed++) {
      Inference found = secondItem(0, seed, 2);
      LiftError error = found.error(1, 0, Metrics.VISITS, Breakdown.WHOLE);
      double half = Estimate.Z95 * Math.sqrt(error.noise() + error.users());
      assertThat(half).isLessThan(0.045);
      covered +=
          Math.abs(Math.log1p(found.lift(1, 0, Metrics.VISITS).estimate()) - logRatio(1, 1)) < half
              ? 1
              : 0;
    }
    assertThat(covered).isGreaterThanOrEqualTo(35);
  }

  @Test
  void theErrorOfTheExcitationReachesTheLiftAsTheDeltaMethodSays() {
    double shared = 0.05;
    double byFirst = (logRatio(1.01, 1) - logRatio(0.99, 1)) / 0.02;
    double bySecond = (logRatio(1, 1.01) - logRatio(1, 0.99)) / 0.02;
    // The first item has nearly all of the log's positives, and the second keeps its prior.
    double variance =
        Math.pow((byFirst + bySecond) * shared, 2)
            + Math.pow(byFirst * shared, 2)
            + bySecond * bySecond / (1 / 0.09 + 0.01 / (shared * shared));
    assertThat(
            Math.sqrt(
                secondItem(shared, 1, 32)
                    .error(1, 0, Metrics.VISITS, Breakdown.WHOLE)
                    .parameters()))
        .isCloseTo(Math.sqrt(variance), withinPercentage(30));
  }

  @Test
  void thinCoverageIsNamed() {
    Experiment experiment = Experiment.on(hawkes(0), SimulateOptions.days(5)).withReplicates(2);
    assertThat(experiment.compare(Policies.logged(), SECOND_ITEM).warnings())
        .anyMatch(warning -> warning.contains("barely covers"));
  }

  @Test
  void aPolicyAgainstItselfHasNoLiftAndNoBestValue() {
    Experiment experiment = Experiment.on(hawkes(0), SimulateOptions.days(5)).withReplicates(2);
    assertThat(experiment.compare(Policies.logged(), Policies.logged()).lift().positives())
        .isEqualTo(new Estimate(0, 0, 0));
    assertThat(experiment.sweep("x", Map.of(1, Policies.random(), 2, Policies.logged())).best())
        .isNull();
    assertThat(experiment.sweep("x", Map.of(1, Policies.random(), 2, SECOND_ITEM)).best())
        .isEqualTo(2);
  }

  @Test
  void theCommandsPrintTheirKeysAndPages() {
    Path page = folder.resolve("page.html");
    JsonNode sweep =
        Cli.run(
                "sweep",
                "models/small.model",
                "--paper",
                "--replicates",
                2,
                "--report",
                page,
                "--json")
            .json();
    assertThat(sweep.get("arms").findValuesAsText("value"))
        .containsExactly("1.0", "0.5", "0.25", "0.125", "0.0625");
    assertThat(sweep.has("best")).isTrue();
    assertThat(sweep.at("/with_fixed_visits/arms/0/visits"))
        .isEqualTo(sweep.at("/with_fixed_visits/arms/4/visits"));
    assertThat(page).content().contains("Fixed visits");
    JsonNode compare =
        Cli.run(
                "compare",
                "models/small.model",
                "--treatment",
                "scores:file=data/scores.csv",
                "--log",
                "data/log.csv.gz",
                "--replicates",
                3,
                "--report",
                page,
                "--json")
            .json();
    assertThat(compare.at("/lift/positives/low").asDouble()).isGreaterThan(0.1);
    assertThat(compare.at("/snips_lift/low").asDouble()).isGreaterThan(0.1);
    assertThat(page).content().contains("by normalised IPS");
  }

  @Test
  void aRealTestIsMeasuredPerUserFromItsCells() throws IOException {
    StringBuilder text = new StringBuilder("time,user,item,reward,cell\n");
    for (int user = 0; user < 40; user++) {
      for (int day = 1; day <= 2 + user % 2; day++) {
        text.append(
            "2025-05-0%dT10:00:00Z,u%d,item-1,%d,%s\n"
                .formatted(day, user, day == 2 ? 0 : 1, user % 2 == 0 ? "control" : "b"));
      }
    }
    Path log = Files.writeString(folder.resolve("test.csv"), text);
    Impressions rows = Log.read(log, LogOptions.defaults()).impressions();
    Lifts lifts =
        RealTest.measure(
            rows,
            RealTest.guessCells(rows),
            Instant.EPOCH,
            Instant.parse("2026-01-01T00:00:00Z"),
            Progress.SILENT);
    assertThat(lifts.visits().estimate()).isEqualTo(0.5);
    assertThat(lifts.positives().estimate()).isEqualTo(1);
    JsonNode beside =
        Cli.run(
                "compare",
                "models/small.model",
                "--treatment",
                "random",
                "--log",
                log,
                "--replicates",
                1,
                "--json")
            .json();
    assertThat(beside.at("/measured/visits/estimate").asDouble()).isEqualTo(0.5);
  }

  @Test
  @Tag("slow")
  void theSweepAvoidsTheTrapOfGreedyFactorisation() {
    StuckWorld found = StuckWorld.run(folder);
    Estimate best = Collections.max(found.truth(), Comparator.comparingDouble(Estimate::estimate));
    // Two independent means differ, or do not, by the 95% interval of their difference.
    ToDoubleFunction<Estimate> noise =
        other -> Math.hypot(best.high() - best.estimate(), other.high() - other.estimate());
    Estimate greedy = found.truth().get(0);
    Estimate leader = found.truth().get(found.leader());
    assertThat(best.estimate() - greedy.estimate()).isGreaterThan(noise.applyAsDouble(greedy));
    assertThat(best.estimate() - leader.estimate()).isLessThan(noise.applyAsDouble(leader));
  }
}
