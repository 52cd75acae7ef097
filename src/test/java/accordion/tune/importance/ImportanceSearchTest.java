package accordion.tune.importance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import accordion.Progress;
import accordion.core.Seeds;
import accordion.core.Workers;
import accordion.tune.Hartmann;
import accordion.tune.Measurement;
import accordion.tune.Method;
import accordion.tune.Observation;
import accordion.tune.Proposal;
import accordion.tune.Study;
import accordion.tune.Study.Constraint;
import accordion.tune.Suggestion;
import accordion.tune.Surfaces;
import accordion.tune.Task;
import accordion.tune.TuneOptions;
import accordion.tune.TuneResult;
import accordion.tune.Tuner;
import accordion.tune.Update;
import accordion.tune.UserSimulator;
import accordion.tune.space.ScoredPoint;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.function.ToLongFunction;
import java.util.stream.LongStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ImportanceSearchTest {
  private static final Study STUDY = Surfaces.unitStudy(2);

  private final List<String> warnings = new ArrayList<>();
  private final UniformRandomProvider random = Seeds.stream(1, "test");
  private final TuneOptions options =
      TuneOptions.defaults()
          .withThreads(1)
          .withProgress(
              new Progress() {
                @Override
                public void update(String stage, long done, long total) {}

                @Override
                public void warn(String message) {
                  warnings.add(message);
                }
              });

  /** At most 10, at (0.72, 0.25). */
  private static double bowl(Map<String, Double> at) {
    return 10 - 20 * (Math.pow(at.get("x0") - 0.72, 2) + Math.pow(at.get("x1") - 0.25, 2));
  }

  /** Users who differ from each other far more than settings do. The cost c is x0. */
  private static final class Users implements UserSimulator {
    @Override
    public int size() {
      return 600;
    }

    @Override
    public Map<String, double[]> run(List<Map<String, Double>> settings, int replicate) {
      double[] y = new double[size()];
      UniformRandomProvider luck = Seeds.stream(replicate, settings.get(0).hashCode());
      Arrays.setAll(
          y, u -> bowl(settings.get(u)) + (u % 2 == 0 ? 30 : -30) + luck.nextDouble(-0.3, 0.3));
      return Map.of("y", y, "c", settings.stream().mapToDouble(at -> at.get("x0")).toArray());
    }
  }

  @Test
  void reweightingRecoversAMeanUnderAnotherGaussianWithAnHonestError() {
    // Cut off at its own mean, the target is half normal.
    TruncatedGaussian target = TruncatedGaussian.round(new double[] {0}, 0.15);
    double truth = 0.15 * Math.sqrt(2 / Math.PI);
    GaussianMixture source =
        new GaussianMixture(
            List.of(
                TruncatedGaussian.round(new double[] {0.1}, 0.1),
                TruncatedGaussian.round(new double[] {0.3}, 0.3)),
            new double[] {3, 1});
    for (boolean normalized : new boolean[] {true, false}) {
      int covered = 0;
      for (int repeat = 0; repeat < 300; repeat++) {
        List<double[]> points = source.draw(300, random);
        OutcomeSample sample =
            new OutcomeSample(
                points, new double[][] {points.stream().mapToDouble(x -> x[0]).toArray()});
        var weights =
            new Reweighting(STUDY, options.withSelfNormalized(normalized), sample, source);
        covered += weights.estimate(target).metrics().get(0).interval().contains(truth) ? 1 : 0;
      }
      assertThat(covered / 300.0).isBetween(0.91, 0.99);
    }
  }

  @Test
  void theFloorTheCapAndTheConfidenceBoundEachAct() {
    TruncatedGaussian peak = TruncatedGaussian.round(new double[] {0.5}, 0.1);
    GaussianMixture source = GaussianMixture.even(List.of(peak));
    List<double[]> points = source.draw(5000, random);
    OutcomeSample sample =
        new OutcomeSample(points, new double[][] {random.doubles(5000).toArray()});
    TruncatedGaussian edge = peak.movedTo(new double[] {0.6});
    assertThat(new Reweighting(STUDY, options, sample, source).estimate(edge).ess())
        .isCloseTo(Math.exp(-1), within(0.05));
    assertThat(new Reweighting(STUDY, options.withCap(1), sample, source).estimate(edge).ess())
        .isGreaterThan(0.7);
    // exp(-shift²) is at least 0.6 for shifts up to 0.6 sd: 7 of the 11.
    assertThat(candidates(options.withMinEss(0.6), sample, source)).hasSize(7);
    assertThat(step(candidates(options.withConfidence(-1000), sample, source))).isLessThan(0.01);
    assertThat(step(candidates(options.withConfidence(1000), sample, source))).isGreaterThan(0.09);
  }

  private List<ScoredPoint> candidates(
      TuneOptions options, OutcomeSample sample, GaussianMixture source) {
    return new Reweighting(STUDY, options, sample, source)
        .around(source.main(), random, new Workers(1));
  }

  private static double step(List<ScoredPoint> candidates) {
    return Math.abs(ScoredPoint.apart(candidates, 1, 0).get(0).point()[0] - 0.5);
  }

  @Test
  void guidedSearchImprovesOnItsGridAndStopsEarly() {
    TuneOptions sgis = options.withMethod(Method.SGIS).withSettings(9);
    TuneResult grid = new Tuner(STUDY, sgis.withRounds(0)).run(new Users());
    TuneResult result = new Tuner(STUDY, sgis.withRounds(50)).run(new Users());
    assertThat(bowl(grid.best())).isLessThan(9.7);
    assertThat(bowl(result.best())).isGreaterThan(9.95);
    assertThat(result.simulations()).isLessThan(45);
    assertThat(result.checks()).isNotEmpty();
  }

  @ParameterizedTest
  @EnumSource(names = {"BAYES", "SGIS", "AMIS", "GRID"})
  void everyMethodKeepsToAConstraintAtAnyThreadCount(Method method) {
    Study study = Surfaces.unitStudy(2, Constraint.atMost("c", 0.6));
    TuneOptions chosen = options.withMethod(method).withBatch(4);
    TuneResult result = new Tuner(study, chosen).run(new Users());
    assertThat(result.feasible()).as("%s at %s", result.metrics(), result.best()).isTrue();
    assertThat(result.best().get("x0")).isBetween(0.5, 0.601);
    assertThat(result.best().get("x1")).isCloseTo(0.25, within(0.08));
    assertThat(new Tuner(study, chosen.withThreads(3)).run(new Users())).isEqualTo(result);
  }

  @Test
  void anImpossibleConstraintIsReported() {
    Study study = Surfaces.unitStudy(2, Constraint.atLeast("c", 2));
    TuneResult result = new Tuner(study, options.withMethod(Method.SGIS)).run(new Users());
    assertThat(result.feasible()).isFalse();
    assertThat(result.best().get("x0")).isEqualTo(1);
    assertThat(warnings).singleElement().asString().contains("No setting met");
  }

  @Test
  void anUnknownMetricIsNamed() {
    Tuner tuner = new Tuner(Surfaces.unitStudy(2, Constraint.atMost("cost", 1)), options);
    assertThatThrownBy(() -> tuner.run(new Users()))
        .hasMessageContaining("no metric cost. It has c, y");
  }

  @ParameterizedTest
  @EnumSource(Update.class)
  void everyUpdateClimbsFromALiveLogAlone(Update update) {
    TuneOptions amis = options.withMethod(Method.AMIS).withUpdate(update).withBatch(300);
    List<Observation> log = new ArrayList<>();
    for (int round = 0; round < 5; round++) {
      Suggestion next = new Tuner(STUDY, amis.withSeed(round)).suggest(log, Task.ONLINE);
      log.addAll(Hartmann.measure(this::live, Task.ONLINE, round, next));
    }
    Proposal proposal = new Tuner(STUDY, amis).suggest(log, Task.ONLINE).proposal();
    assertThat(bowl(STUDY.fromUnit(GaussianMixture.of(STUDY, proposal).main().mean)))
        .isGreaterThan(9.7);
    assertThat(warnings).isEmpty();
  }

  @Test
  void aLogFromAnotherProposalIsWeighedByTheOneGivenOrAFittedOne() {
    GaussianMixture source =
        GaussianMixture.even(List.of(TruncatedGaussian.round(new double[] {0.1, 0.9}, 0.05)));
    List<Observation> log =
        Hartmann.measure(this::live, Task.ONLINE, 0, Suggestion.drawn(STUDY, source, 2000, random));
    TuneOptions amis = options.withMethod(Method.AMIS);
    for (TuneOptions chosen : List.of(amis.withProposal(source.toProposal(STUDY)), amis)) {
      assertThat(warnings).isEmpty();
      Proposal next = new Tuner(STUDY, chosen).suggest(log, Task.ONLINE).proposal();
      assertThat(next.components().get(0).mean().get("x0")).isCloseTo(0.15, within(0.01));
      assertThat(next.components().get(0).mean().get("x1")).isCloseTo(0.85, within(0.01));
    }
    assertThat(warnings).singleElement().asString().contains("not drawn from the expected");
  }

  @Test
  void guidedSearchRunsOnABlackBoxThroughSuggestions() {
    List<Observation> log = new ArrayList<>();
    List<String> steps = new ArrayList<>();
    for (int size : new int[] {9, 1000, 3, 1000, 3}) {
      Tuner tuner = new Tuner(STUDY, options.withMethod(Method.SGIS).withBatch(size));
      Suggestion next = tuner.suggest(log, Task.OFFLINE);
      log.addAll(Hartmann.measure(this::live, Task.OFFLINE, steps.size(), next));
      steps.add(next.step());
    }
    assertThat(steps).containsExactly("grid", "randomize", "confirm", "randomize", "confirm");
    assertThat(bowl(log.get(log.size() - 3).setting())).isGreaterThan(9.95);
    assertThat(warnings).isEmpty();
  }

  @Test
  void thePapersConvergenceRatesHoldUnderModerateNoise() {
    assertThat(MixtureTable.run(MixtureTable.PAPER, 0, 100).converged()).isGreaterThan(0.97);
    assertThat(MixtureTable.run(MixtureTable.PAPER, 10, 300).converged())
        .isCloseTo(0.65, within(0.1));
    for (Update update : List.of(Update.GREEDY, Update.PEAK_CLUSTER)) {
      assertThat(MixtureTable.run(MixtureTable.PAPER.withUpdate(update), 10, 100).converged())
          .isGreaterThan(0.95);
    }
  }

  private Map<String, Measurement> live(Map<String, Double> setting) {
    return Map.of("y", new Measurement(bowl(setting) + random.nextDouble(-0.1, 0.1), Double.NaN));
  }

  /** Each run has luck of its own in both metrics. */
  private static UserSimulator noisy(
      long seed, ToDoubleFunction<Map<String, Double>> surface, double noise) {
    return new UserSimulator() {
      @Override
      public int size() {
        return 400;
      }

      @Override
      public Map<String, double[]> run(List<Map<String, Double>> settings, int replicate) {
        UniformRandomProvider luck = Seeds.stream(seed, replicate);
        return Map.of(
            "y",
            settings.stream()
                .mapToDouble(at -> surface.applyAsDouble(at) + luck.nextDouble(-noise, noise))
                .toArray(),
            "c",
            settings.stream()
                .mapToDouble(at -> at.get("x0") + luck.nextDouble(-noise, noise))
                .toArray());
      }
    };
  }

  @Test
  void aFreshRunSeldomBreaksAConstraintAndThenSaysSo() {
    Study bounded = Surfaces.unitStudy(2, Study.Constraint.atMost("c", 0.5));
    List<TuneResult> results =
        LongStream.range(0, 30)
            .mapToObj(
                seed ->
                    new Tuner(bounded, options.withMethod(Method.SGIS).withSeed(seed))
                        .run(noisy(seed, ImportanceSearchTest::bowl, 0.7)))
            .toList();
    assertThat(results)
        .allMatch(result -> result.feasible() == (result.metrics().get("c").estimate() <= 0.5));
    assertThat(results).filteredOn(TuneResult::feasible).hasSizeGreaterThanOrEqualTo(27);
    assertThat(
            results.stream().mapToDouble(result -> result.best().get("x0")).average().orElseThrow())
        .isBetween(0.41, 0.49);
  }

  @Test
  void theGreedyUpdateFindsTheHigherOfTwoPeaks() {
    ToDoubleFunction<Map<String, Double>> peaks =
        at ->
            Math.exp(-60 * (Math.pow(at.get("x0") - 0.42, 2) + Math.pow(at.get("x1") - 0.42, 2)))
                + 2
                    * Math.exp(
                        -60 * (Math.pow(at.get("x0") - 0.8, 2) + Math.pow(at.get("x1") - 0.8, 2)));
    ToLongFunction<Update> found =
        update ->
            LongStream.range(0, 20)
                .filter(
                    seed ->
                        new Tuner(
                                    STUDY,
                                    options
                                        .withMethod(Method.AMIS)
                                        .withUpdate(update)
                                        .withSeed(seed))
                                .run(noisy(seed, peaks, 0.5))
                                .best()
                                .get("x0")
                            > 0.65)
                .count();

    assertThat(found.applyAsLong(Update.GAUSSIAN)).isLessThanOrEqualTo(3);
    assertThat(found.applyAsLong(Update.GREEDY)).isGreaterThanOrEqualTo(17);
  }
}
