package accordion.experiment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.Estimate;
import accordion.Progress;
import accordion.core.Workers;
import accordion.model.Models;
import accordion.model.Simulator;
import accordion.model.parts.Parts;
import accordion.model.state.UserState;
import accordion.model.visits.Clock;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.simulate.SimulateOptions;
import accordion.simulate.engine.Engine;
import accordion.simulate.engine.RunResult;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.hipparchus.stat.inference.TTest;
import org.junit.jupiter.api.Test;

/** Without excitation each user is a Poisson process, so most figures have a closed form. */
class ReadoutTest {
  private static final double RATE = 0.2;
  private static final int USERS = 1500;
  private static final SimulateOptions RUN = SimulateOptions.days(17);

  private static Simulator model(double boost) {
    return Models.simulator(
        Models.visits(Clock.flat(1, 7, Models.END), RATE, 0, 0, boost, 4),
        USERS,
        1,
        new double[] {1, 1, 1, 1},
        new double[] {0.2, 0.2, 0.2, 0.4});
  }

  private static Policy only(int item) {
    return (visitor, scores) ->
        IntStream.range(0, scores.length).forEach(i -> scores[i] = i == item ? 1 : 0);
  }

  @Test
  void metricsAndWeeksHaveTheirClosedForms() {
    Comparison test =
        Experiment.on(model(0), RUN).withReplicates(6).compare(Policies.logged(), only(3));
    Map<String, Double> treatment = test.treatment().byName();
    assertThat(treatment.get("retention")).isCloseTo(1 - Math.exp(-7 * RATE), within(0.015));
    assertThat(treatment.get("active_days"))
        .isCloseTo(17 * (1 - Math.exp(-RATE)), withinPercentage(2));
    assertThat(treatment.get("repeat_rate"))
        .isCloseTo(1 - (1 - Math.exp(-17 * RATE)) / (17 * RATE), within(0.01));
    assertThat(treatment).containsEntry("coverage", 0.25).containsEntry("gini", 0.75);
    assertThat(test.lift().others().get("coverage").estimate()).isEqualTo(-0.75);
    assertThat(
            test.retentionCurve().stream().mapToDouble(TreatmentResult.Retained::control).toArray())
        .containsExactly(
            DoubleStream.of(7, 7, 3).map(days -> 1 - Math.exp(-days * RATE)).toArray(),
            within(0.015));
    assertThat(test.byWeek())
        .hasSize(3)
        .allSatisfy(
            week -> {
              // The standard error of the short week is 0.027.
              assertThat(week.positives().estimate()).isCloseTo(0.6, within(0.08));
              assertThat(week.positives().low()).isGreaterThan(0.4);
              assertThat(week.visits().estimate()).isZero();
            });
  }

  @Test
  void segmentsSplitTheLiftAndManyArmsWidenIt() {
    Parts alike = model(0).parts();
    List<UserState> states = new ArrayList<>();
    for (int user = 0; user < USERS; user++) {
      states.add(alike.states().get(user).copy());
      states.get(user).visits = user % 3;
    }
    Policy forTheBusy =
        (visitor, scores) ->
            (Integer.parseInt(visitor.user().substring(1)) % 3 == 2 ? only(3) : Policies.random())
                .score(visitor, scores);
    Experiment experiment =
        Experiment.on(new Simulator(alike.withUsers(alike.users(), states)), RUN)
            .withReplicates(4)
            .withSegment("activity");
    Comparison alone = experiment.compare(Policies.random(), forTheBusy);
    assertThat(alone.segments()).containsOnlyKeys("low", "medium", "high");
    assertThat(alone.segments().get("low").lift().positives().estimate()).isZero();
    assertThat(alone.segments().get("high").lift().positives().estimate())
        .isCloseTo(0.6, within(0.08));
    assertThat(alone.segments().get("high").users()).isEqualTo(USERS / 3);

    Comparison both =
        experiment.compareAll(
            Policies.random(), new TreeMap<>(Map.of("busy", forTheBusy, "worst", only(0))));
    assertThat(both.arms())
        .extracting(TreatmentResult::decision)
        .containsExactly(Decision.BETTER, Decision.WORSE);
    Estimate narrow = alone.lift().positives();
    Estimate wide = both.lift().positives();
    assertThat(wide.estimate()).isEqualTo(narrow.estimate());
    // The normal quantiles at 2.5% and at 1.25%.
    assertThat((wide.high() - wide.low()) / (narrow.high() - narrow.low()))
        .isCloseTo(2.2414 / 1.96, within(0.005));
  }

  @Test
  void fourInFiveLiveTestsOfTheSampleSizeDetectTheLift() {
    Simulator model = model(1.5);
    Comparison test =
        Experiment.on(model, RUN).withReplicates(20).compare(Policies.logged(), only(3));
    try (Engine engine = new Engine(model.parts(), RUN.withUsers(30_000).withSeed(7));
        Workers workers = new Workers(2)) {
      RunResult control =
          engine.run(engine.prepare(Policies.logged(), Progress.SILENT), 0).play(workers);
      RunResult treatment = engine.run(engine.prepare(only(3), Progress.SILENT), 0).play(workers);
      Random random = new Random(1);
      for (Metric metric : List.of(Metrics.VISITS, Metrics.POSITIVES)) {
        long size = test.sampleSize().get(metric.name());
        Function<RunResult, double[]> cell =
            run ->
                random
                    .ints(size, 0, run.users())
                    .mapToDouble(user -> run.values(metric)[user])
                    .toArray();
        long detected =
            IntStream.range(0, 2000)
                .filter(live -> new TTest().tTest(cell.apply(control), cell.apply(treatment), 0.05))
                .count();
        assertThat(detected / 2000.0).as(metric.name()).isBetween(0.75, 0.85);
      }
    }
  }
}
