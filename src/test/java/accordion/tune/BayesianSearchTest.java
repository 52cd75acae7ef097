package accordion.tune;

import static accordion.tune.Task.OFFLINE;
import static accordion.tune.Task.ONLINE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import accordion.core.Seeds;
import accordion.tune.Study.Constraint;
import accordion.tune.space.UnitCube;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.hipparchus.stat.StatUtils;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BayesianSearchTest {
  private static final Study STUDY = Surfaces.unitStudy(2);
  private static final TuneOptions OPTIONS = TuneOptions.defaults().withThreads(1).withBatch(4);
  private static final Tuner TUNER = new Tuner(STUDY, OPTIONS);
  private static final double[] PROBE = {0.3, 0.7};

  private final UniformRandomProvider random = Seeds.stream(1, "test");
  private final List<Observation> rows = new ArrayList<>();

  private static double hill(double[] x) {
    return Math.sin(3 * x[0]) + Math.cos(4 * x[1] - 1);
  }

  private void observe(Task task, int batch, int count, ToDoubleFunction<double[]> f, double sem) {
    UnitCube.sobol(count, 2, random)
        .forEach(x -> add(task, batch, x, "y", f.applyAsDouble(x), sem));
  }

  private void add(Task task, int batch, double[] x, String metric, double mean, double sem) {
    rows.add(new Observation(task, "" + batch, STUDY.fromUnit(x), metric, mean, sem));
  }

  private Prediction predict() {
    return TUNER.fit(rows).predict(STUDY.fromUnit(PROBE)).get("y");
  }

  @ParameterizedTest
  @ValueSource(doubles = {1e-9, 1, 1e9})
  void aBiasedSimulatorSharpensAFewLiveTestsInAnyUnits(double unit) {
    observe(ONLINE, 0, 5, x -> unit * hill(x), 0.01 * unit);
    double alone = predict().sd();
    observe(OFFLINE, 0, 30, x -> unit * (40 + 7 * hill(x)), 0);
    assertThat(predict().mean() / unit).isCloseTo(hill(PROBE), within(0.05));
    assertThat(predict().sd()).isLessThan(alone / 3);
  }

  @Test
  void aSimulatorThatPointsTheWrongWayStillHelps() {
    observe(ONLINE, 0, 8, BayesianSearchTest::hill, 0.01);
    observe(OFFLINE, 0, 30, x -> -hill(x), 0.01);
    assertThat(predict().mean()).isCloseTo(hill(PROBE), within(0.05));
  }

  @Test
  void aSimulatorThatRespondsToTheWrongParameterIsSetAside() {
    observe(ONLINE, 0, 12, x -> Math.sin(5 * x[0]), 0.01);
    observe(OFFLINE, 0, 60, x -> Math.sin(20 * x[1]), 0.01);
    assertThat(predict().mean()).isCloseTo(Math.sin(5 * PROBE[0]), within(0.05));
  }

  @Test
  void simulatorBatchesMayShiftAndStretch() {
    observe(ONLINE, 0, 5, BayesianSearchTest::hill, 0.01);
    for (int batch = 0; batch < 3; batch++) {
      double drift = batch;
      observe(OFFLINE, batch, 15, x -> 2 * drift + (1 + 0.3 * drift) * hill(x), 0.01);
    }
    assertThat(predict().mean()).isCloseTo(hill(PROBE), within(0.05));
  }

  @Test
  void aControlArmSeparatesDriftFromEffects() {
    for (int batch = 0; batch < 3; batch++) {
      double drift = batch - 1;
      observe(ONLINE, batch, 8, x -> hill(x) + drift, 0.001);
      double[] control = {0.5, 0.5};
      add(ONLINE, batch, control, "y", hill(control) + drift, 0.001);
    }
    assertThat(predict().mean()).isCloseTo(hill(PROBE), within(0.1));
    assertThat(TUNER.validate(rows).get("y").mse()).isLessThan(0.02);
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, Double.NaN})
  void repeatsThatDisagreeAreAveraged(double sem) {
    observe(ONLINE, 0, 20, BayesianSearchTest::hill, sem);
    for (int i = 0; i < 6; i++) {
      add(ONLINE, 0, PROBE, "y", hill(PROBE) + (i % 2 == 0 ? 0.1 : -0.1), sem);
    }
    assertThat(predict().mean()).isCloseTo(hill(PROBE), within(0.03));
    assertThat(predict().sd()).isBetween(0.005, 0.1);
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 7})
  void aConstantMetricIsPredictedAsItself(double value) {
    observe(ONLINE, 0, 6, x -> value, 0);
    observe(OFFLINE, 0, 10, x -> value, 0);
    assertThat(predict().mean()).isCloseTo(value, within(1e-9));
    assertThat(TUNER.suggest(rows, OFFLINE).candidates()).hasSize(4).doesNotHaveDuplicates();
    assertThat(TUNER.validate(rows).get("y").advice()).contains("nothing to predict");
  }

  @Test
  void withNothingFeasibleTheSearchHeadsForFeasibility() {
    for (double[] x : UnitCube.grid(3, 2, 0.4, 1)) {
      add(ONLINE, 0, x, "y", x[0] + x[1], 0.01);
      add(ONLINE, 0, x, "c", x[0] + x[1], 0.01);
    }
    Study study = Surfaces.unitStudy(2, Constraint.atMost("c", 0.6));
    Map<String, Double> first = new Tuner(study, OPTIONS).suggest(rows, ONLINE).candidates().get(0);
    assertThat(first.get("x0") + first.get("x1")).isBetween(0.2, 0.6);
  }

  @Test
  void suggestionsFollowTheInterleavedLoop() {
    assertThat(TUNER.suggest(rows, ONLINE).step()).isEqualTo("sobol");
    observe(ONLINE, 0, 4, BayesianSearchTest::hill, 0.05);
    assertThat(TUNER.suggest(rows, OFFLINE).step()).isEqualTo("sobol");
    observe(OFFLINE, 0, 12, BayesianSearchTest::hill, 0.05);
    Suggestion pool = new Tuner(STUDY, OPTIONS.withBatch(10).withAnchors(2)).suggest(rows, OFFLINE);
    assertThat(pool.step()).isEqualTo("nei");
    assertThat(pool.candidates())
        .hasSize(10)
        .startsWith(rows.get(4).setting(), rows.get(5).setting());
    BlackBox box = at -> Map.of("y", new Measurement(hill(STUDY.toUnit(at)), 0.05));
    rows.addAll(Hartmann.measure(box, OFFLINE, 1, pool));

    Suggestion live = TUNER.suggest(rows, ONLINE);
    assertThat(live.step()).isEqualTo("thompson");
    assertThat(live.candidates()).hasSize(4).doesNotHaveDuplicates();
    assertThat(live.candidates()).allMatch(at -> hill(STUDY.toUnit(at)) > 1.7);
    assertThat(live).isEqualTo(new Tuner(STUDY, OPTIONS.withThreads(3)).suggest(rows, ONLINE));
    rows.addAll(Hartmann.measure(box, ONLINE, 1, live));
    assertThat(TUNER.suggest(rows, ONLINE).step()).isEqualTo("nei");
  }

  @Test
  void validationTellsAGoodSimulatorFromAnUnrelatedOne() {
    observe(ONLINE, 0, 8, BayesianSearchTest::hill, 0.02);
    observe(OFFLINE, 0, 25, x -> 3 * hill(x), 0.02);
    Validation good = TUNER.validate(rows).get("y");
    assertThat(good.rho2()).isGreaterThan(0.95);
    assertThat(good.mse()).isLessThan(good.singleTaskMse() / 5);

    rows.subList(8, rows.size()).clear();
    observe(OFFLINE, 0, 25, x -> Math.sin(9 * x[0] * x[1] + 2), 0.02);
    Validation poor = TUNER.validate(rows).get("y");
    assertThat(poor.rho2()).isLessThan(0.5);
    assertThat(poor.advice()).startsWith("Run more live tests.");
    assertThat(poor.bound().twiceOnline()).isLessThan(poor.bound().twiceOffline());
  }

  @Test
  void oneTestIsNotTakenForAFlatSurface() {
    add(ONLINE, 0, new double[] {0.9, 0.1}, "y", 4, 0.01);
    assertThat(predict().sd()).isGreaterThan(1);
  }

  @Test
  void validationNeedsLiveTests() {
    observe(OFFLINE, 0, 10, BayesianSearchTest::hill, 0.02);
    assertThatThrownBy(() -> TUNER.validate(rows)).hasMessageContaining("online results for y");
  }

  @Test
  void hartmannHasItsPublishedMinimum() {
    double[] best = {0.20169, 0.150011, 0.476874, 0.275332, 0.311652, 0.6573};
    assertThat(Hartmann.value(best)).isCloseTo(-3.32237, within(1e-5));
  }

  @Test
  @Tag("slow")
  void interleavingBeatsLiveTestsAlone() {
    double[] gains =
        IntStream.rangeClosed(1, 10)
            .mapToDouble(seed -> Hartmann.onlineOnly(seed) - Hartmann.interleaved(seed))
            .toArray();
    assertThat(StatUtils.mean(gains)).isGreaterThan(2 * Measurement.of(gains).sem());
  }

  @Test
  @Tag("slow")
  void inTenDimensionsAGoodSimulatorHelpsFivefoldAndAnUnrelatedOneDoesNoHarm() {
    assertThat(errorRatio(0.99)).isLessThan(0.2);
    assertThat(errorRatio(0)).isLessThan(1.1);
  }

  private static double errorRatio(double correlation) {
    var errors =
        IntStream.rangeClosed(1, 15).mapToObj(s -> Surfaces.errors(correlation, s)).toList();
    return errors.stream().mapToDouble(Surfaces.Errors::multiTask).sum()
        / errors.stream().mapToDouble(Surfaces.Errors::singleTask).sum();
  }
}
