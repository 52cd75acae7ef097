package accordion.regimes;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.mapping;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.regimes.Regime.Effects;
import accordion.regimes.Regime.Logging;
import accordion.regimes.Regime.Signal;
import accordion.regimes.Regime.Size;
import accordion.regimes.RegimeRun.Row;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The worlds and their truths, against closed forms. */
class RegimeWorldTest {
  private static final Logging EVEN = new Logging(Signal.POPULARITY, 0, 1, false, false);

  private static List<TrueLift> truths(RegimeWorld world) {
    return TrueLift.of(
        world, Arrays.stream(Treatment.values()).map(one -> one.recommender(world)).toList());
  }

  @Test
  void regimesSpanTheirRangesAndAThirdAreNull() {
    List<Regime> regimes = LongStream.rangeClosed(1, 900).mapToObj(Regime::draw).toList();
    assertThat(regimes).filteredOn(Regime::isNull).hasSize(300);
    assertThat(regimes)
        .allSatisfy(
            regime -> {
              assertThat(regime.rate()).isBetween(0.001, 0.6);
              assertThat(regime.size().rows()).isBetween(10_000.0, 400_000.0);
              assertThat(regime.size().rows() * regime.rate()).isGreaterThan(300);
            });
    // Log-uniform, so log(10) / log(600) of them are under 1%. The count's standard error is 14.
    assertThat((double) regimes.stream().filter(regime -> regime.rate() < 0.01).count())
        .isCloseTo(900 * Math.log(10) / Math.log(600), within(50.0));
  }

  @Test
  void aSeedFixesTheLogAndTheTruth() {
    RegimeWorld world = new RegimeWorld(Regime.draw(5));
    RegimeWorld again = new RegimeWorld(Regime.draw(5));
    assertThat(again.rows.equals(world.rows)).isTrue();
    double positives = world.future(world.logged, 0).expectedPositives;
    assertThat(again.future(again.logged, 0).expectedPositives).isEqualTo(positives);
    assertThat(world.future(world.logged, 0).expectedPositives).isEqualTo(positives);
    assertThat(world.future(world.logged, 1).expectedPositives).isNotEqualTo(positives);
  }

  @ParameterizedTest
  @ValueSource(longs = {2, 3, 5, 7, 8})
  void theLogHasTheRegimesRateAndSize(long seed) {
    Regime drawn = Regime.draw(seed);
    Regime regime = new Regime(seed, drawn.size(), drawn.rate(), drawn.logging(), drawn.effects());
    List<Row> rows = new RegimeWorld(regime).rows;
    double expected = regime.rate() * rows.size();
    assertThat((double) rows.stream().filter(Row::positive).count())
        .isCloseTo(expected, within(4 * Math.sqrt(expected)));
    assertThat((double) rows.size()).isCloseTo(regime.size().rows(), withinPercentage(10));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void everyLiftOfANullRegimeIsExactlyZero(boolean neverRepeats) {
    Logging logging = new Logging(Signal.CLUSTER, 1, 0.02, neverRepeats, false);
    Regime regime = new Regime(1, new Size(800, 200, 28, 3, 6, 0.4), 0.05, logging, Effects.NONE);
    for (TrueLift truth : truths(new RegimeWorld(regime))) {
      assertThat(truth.positives()).isZero();
      assertThat(truth.visits()).isZero();
      assertThat(truth.controlRate()).isCloseTo(0.05, within(1e-9));
    }
  }

  @Test
  void oneTimeVisitorsComeOnceAndKeepArriving() {
    // At 60 visits a regular user, one with a single visit is all but impossible.
    Size size = new Size(2000, 30, 28, 1, 60, 0.8);
    RegimeWorld world = new RegimeWorld(new Regime(1, size, 0.1, EVEN, Effects.NONE));
    List<Row> only =
        world.rows.stream().collect(groupingBy(Row::user)).values().stream()
            .filter(own -> own.size() == 1)
            .map(own -> own.get(0))
            .toList();
    assertThat(only).hasSize(1600);
    assertThat(only.stream().filter(row -> row.day() >= 14).count()).isBetween(730L, 870L);

    Size nobodyElse = new Size(2000, 30, 28, 1, 60, 1);
    RegimeWorld passing = new RegimeWorld(new Regime(1, nobodyElse, 0.1, EVEN, Effects.NONE));
    assertThat(passing.future(passing.logged, 0).visits).isEqualTo(1000);
  }

  @Test
  void aRecommenderThatNeverRepeatsShowsNobodyAnItemTwice() {
    Logging logging = new Logging(Signal.POPULARITY, 1, 0.02, true, false);
    List<Row> rows =
        new RegimeWorld(new Regime(1, new Size(300, 200, 28, 4, 5, 0), 0.1, logging, Effects.NONE))
            .rows;
    assertThat(
            rows.stream()
                .collect(groupingBy(Row::user, mapping(Row::item, toSet())))
                .values()
                .stream()
                .mapToInt(items -> items.size())
                .sum())
        .isEqualTo(rows.size())
        .isGreaterThan(5000);
  }

  @Test
  void inversePropensitiesSumToTheItemsLeftForTheSlot() {
    Logging logging = new Logging(Signal.TASTE, 0.5, 0.1, false, true);
    List<Row> rows =
        new RegimeWorld(new Regime(1, new Size(4000, 10, 28, 3, 10, 0), 0.1, logging, Effects.NONE))
            .rows;
    for (int position : new int[] {1, 3}) {
      assertThat(
              rows.stream()
                  .filter(row -> row.position() == position)
                  .mapToDouble(row -> 1 / row.propensity())
                  .average()
                  .orElseThrow())
          .isCloseTo(11 - position, withinPercentage(3));
    }
  }

  @Test
  void theLiftsOfATableAreThoseOfAHawkesProcess() {
    double excitation = 0.6;
    Effects effects = new Effects(0.8, 0, 0, 0, 0, excitation);
    RegimeWorld world =
        new RegimeWorld(new Regime(1, new Size(2000, 30, 28, 1, 10, 0), 0.3, EVEN, effects));
    double[] weights = new double[30];
    Arrays.setAll(weights, item -> world.catalogue.logOdds(0, item) > 0 ? 1 : 0);
    TrueLift truth = TrueLift.of(world, List.of(Recommender.table(weights, 1))).get(0);

    double[] chances = new double[30];
    Arrays.setAll(
        chances, item -> 1 / (1 + Math.exp(-world.intercept - world.catalogue.logOdds(0, item))));
    double before = Arrays.stream(chances).average().orElseThrow();
    double after =
        IntStream.range(0, 30)
            .filter(item -> weights[item] > 0)
            .mapToDouble(item -> chances[item])
            .average()
            .orElseThrow();
    // The rate of visits moves exponentially from one steady state to the other.
    double steady = (1 - excitation * before) / (1 - excitation * after) - 1;
    double decay = Regime.TEST_DAYS * (1 - excitation * after) / RegimeRun.MEAN_DELAY_DAYS;
    double visits = steady * (1 + Math.expm1(-decay) / decay);

    assertThat(visits).isGreaterThan(0.05);
    assertThat(truth.noise()).isLessThan(TrueLift.TARGET_NOISE);
    assertThat(truth.controlRate()).isCloseTo(before, withinPercentage(0.5));
    assertThat(truth.visits()).isCloseTo(visits, within(0.004));
    assertThat(truth.positives()).isCloseTo((1 + visits) * after / before - 1, within(0.006));
  }

  @Test
  void theBaselineTrustsClearItemRatesAndShrinksNoise() {
    double[] firstOnly = {1, 0};
    assertThat(
            new GammaPoisson(new int[] {100_000, 100_000}, new int[] {15_000, 5000})
                .lift(firstOnly))
        .isCloseTo(0.5, within(0.001));

    Regime noise = new Regime(1, new Size(2000, 100, 28, 3, 8, 0), 0.01, EVEN, Effects.NONE);
    RegimeRun past = new RegimeWorld(noise).past;
    double[] lucky = Arrays.stream(past.liked).mapToDouble(count -> count > 6 ? 1 : 0).toArray();
    // By their raw rates, these items are over 45% better than the mean.
    assertThat(new GammaPoisson(past.shown, past.liked).lift(lucky)).isBetween(0.0, 0.15);
  }

  @Test
  void underLoyaltyWithNoMemoryTheRateFollowsTheLastSlate() {
    Loyalty loyalty = new Loyalty(Loyalty.Form.EXPECTED, 0.4, 0);
    // At 30 visits in the test, the first wait hardly counts.
    RegimeWorld world =
        new RegimeWorld(
            new Regime(
                1,
                new Size(300, 30, 14, 1, 30, 0),
                0.3,
                EVEN,
                new Effects(0.5, 0, 0, 0, 0, 0),
                loyalty));
    double[] only = new double[30];
    only[4] = 1;
    // A renewal process, whose rate is one over its mean wait.
    IntToDoubleFunction wait = item -> Math.exp(-0.4 * world.catalogue.worth(0, item, false));
    double expected =
        IntStream.range(0, 30).mapToDouble(wait).average().orElseThrow() / wait.applyAsDouble(4)
            - 1;
    assertThat(Math.abs(expected)).isGreaterThan(0.05);
    assertThat(TrueLift.of(world, List.of(Recommender.table(only, 1))).get(0).visits())
        .isCloseTo(expected, withinPercentage(8));
  }
}
