package accordion.train;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.Estimate;
import accordion.Progress;
import accordion.core.Seeds;
import accordion.core.Workers;
import accordion.evaluate.Evaluation;
import accordion.evaluate.Evaluator;
import accordion.evaluate.realism.Discriminator;
import accordion.evaluate.scoring.HeldOut;
import accordion.experiment.Comparison;
import accordion.experiment.Experiment;
import accordion.experiment.heldout.HeldOutReplay;
import accordion.experiment.heldout.ReplayedLift;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.log.visits.Impressions;
import accordion.log.visits.OutcomeColumn;
import accordion.model.Models;
import accordion.model.Simulator;
import accordion.model.features.Releases;
import accordion.model.parts.Description;
import accordion.model.parts.Parts;
import accordion.model.response.Responder;
import accordion.model.response.latent.ItemTerm;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.model.visits.Clock;
import accordion.model.visits.VisitModel;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.slate.Ranker;
import accordion.simulate.Environment;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import accordion.simulate.engine.Engine;
import accordion.tensor.Loops;
import accordion.worlds.Shop;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.rng.UniformRandomProvider;
import org.hipparchus.stat.correlation.PearsonsCorrelation;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Features, context, outcomes and newcomers, learned from a {@link Shop}. */
@Tag("slow")
class ShopTest {
  private static final SimulateOptions LATER = SimulateOptions.days(Shop.LATER_DAYS);
  private static final int USERS = 1600;

  @TempDir static Path folder;

  private static Shop shop;
  private static Simulator model;
  private static Parts parts;
  private static Evaluation evaluation;

  @BeforeAll
  static void train() throws IOException {
    shop = new Shop(folder, USERS, 0.35, 1);
    shop.train().save(folder.resolve("shop.model"));
    model = Simulator.load(folder.resolve("shop.model"));
    parts = model.parts();
    evaluation = Evaluator.of(model).withArrivals(true).evaluate(shop.log());
  }

  private static int inShop(int item) {
    return Shop.number(parts.items().get(item));
  }

  private static int[] items(boolean shown) {
    return IntStream.range(0, Shop.ITEMS)
        .filter(item -> parts.coverage().shown()[item] > 0 == shown)
        .toArray();
  }

  private static Impressions simulate(String policy, SimulateOptions options) {
    Path file = folder.resolve("out.csv");
    Simulation.write(model, Policies.parse(policy), options, file);
    return Log.read(file, LogOptions.defaults().withOutcomes(model.outcomes())).impressions();
  }

  @Test
  void anItemThatTheLogLacksGetsItsLevelFromItsFeaturesAndIsLessSure() {
    ItemTerm term = parts.response().find(ItemTerm.class).orElseThrow();
    int[] unseen = items(false);
    assertThat(unseen.length).isGreaterThan(10);
    // Reviews explain 86% of the variance of quality.
    assertThat(
            new PearsonsCorrelation()
                .correlation(
                    Arrays.stream(unseen).mapToDouble(item -> term.bias()[item]).toArray(),
                    Arrays.stream(unseen)
                        .mapToDouble(item -> shop.quality[inShop(item)])
                        .toArray()))
        .isGreaterThan(0.75);
    // What they leave has a standard deviation of 0.2.
    assertThat(
            Arrays.stream(unseen).mapToDouble(item -> term.error()[item]).average().orElseThrow())
        .isBetween(0.14, 0.3)
        .isGreaterThan(
            2
                * Arrays.stream(items(true))
                    .mapToDouble(item -> term.error()[item])
                    .average()
                    .orElseThrow());
    assertThat(evaluation.newItems().logLoss()).isLessThan(evaluation.newItems().baselineLogLoss());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "logged",
        "random",
        "popular:epsilon=0.5",
        "thompson",
        "random:rerank=10",
        "random:inverse-temperature=inf"
      })
  void noItemIsShownBeforeItsRelease(String policy) {
    Impressions log = simulate(policy, LATER.withUsers(300));
    assertThat(IntStream.range(0, log.rows()))
        .allMatch(
            row ->
                log.time()[row]
                    >= Shop.time(shop.released[Shop.number(log.items().get(log.item()[row]))])
                        .toEpochMilli());
    assertThat(log.items()).anyMatch(id -> shop.released[Shop.number(id)] > Shop.LOGGED_DAYS);
  }

  @Test
  void outcomesAreForecastAndReplayed() {
    assertThat(evaluation.totals()).containsOnlyKeys("positives", "like", "hide", "seconds");
    for (Evaluation.Total total : evaluation.totals().values()) {
      assertThat(total.forecast().estimate()).isCloseTo(total.observed(), withinPercentage(15));
    }
    Ranker worstFirst =
        (visitor, scores) ->
            IntStream.range(0, scores.length)
                .forEach(item -> scores[item] = (float) -shop.quality[inShop(item)]);
    var rows = new HeldOutReplay(model, LATER.withArrivals(true), shop.log());
    var lifts = rows.of(Policies.logged(), Policies.rerank(worstFirst, 12)).lifts();
    assertThat(lifts.keySet()).isEqualTo(evaluation.totals().keySet());
    assertThat(lifts.get("positives").observed().high()).isLessThan(-0.2);
    assertThat(lifts.get("seconds").observed().estimate())
        .isGreaterThan(lifts.get("positives").observed().estimate() + 0.2);
    for (ReplayedLift lift : List.of(lifts.get("positives"), lifts.get("seconds"))) {
      assertThat(lift.predicted()).isCloseTo(lift.observed().estimate(), within(0.08));
    }
  }

  @Test
  void propensitiesAreOverTheItemsThatAreOut() {
    Impressions log = simulate("random:epsilon=0.3", LATER.withUsers(50));
    for (int visit = 0; visit < log.visits(); visit++) {
      long start = log.startOf(visit);
      long out =
          Arrays.stream(shop.released)
              .filter(day -> Shop.time(day).toEpochMilli() <= start)
              .count();
      assertThat(log.propensity()[log.firstRow()[visit]]).isCloseTo(1.0 / out, within(1e-6));
    }
  }

  @Test
  void anAgentCannotShowAnItemEarlyAndIsToldTheOutcomes() {
    Environment environment = Environment.of(model, SimulateOptions.days(1), 200);
    environment.reset();
    int[] slate = Stream.of("i79", "i1", "i2").mapToInt(parts.items()::indexOf).toArray();
    List<Environment.Seat> seats =
        environment.step(Collections.nCopies(200, slate).toArray(int[][]::new));
    assertThat(seats)
        .allMatch(seat -> seat.responses()[0] == Environment.NONE)
        .allMatch(
            seat ->
                seat.outcomes().get("seconds") > 0
                    == (seat.responses()[1] == 1 || seat.responses()[2] == 1));
    assertThat(environment.totals().outcomes().get("seconds"))
        .isPositive()
        .isEqualTo(seats.stream().mapToDouble(seat -> seat.outcomes().get("seconds")).sum());
  }

  private static double logOdds(int item, double day, String device) {
    Responder responder = new Responder(parts.response(), Responder.Hidden.BELIEVED);
    responder.beginVisit(new UserState(), day);
    responder
        .visit()
        .setContext(parts.features().contexts().encoding().encode(Map.of("device", device)));
    responder.probability(item);
    return responder.logOdds();
  }

  @Test
  void ageAndContextHaveTheirEffects() {
    int item = parts.items().indexOf("i79");
    double out = parts.releases().day(item);
    // The shop's effect is a step, and the model's is smooth.
    assertThat(logOdds(item, out + 1.5, "phone") - logOdds(item, out + 20, "phone"))
        .isCloseTo(Shop.FRESH, within(0.25));
    assertThat(logOdds(0, out, "tv") - logOdds(0, out, "phone")).isCloseTo(Shop.ON_TV, within(0.1));
  }

  private static double shareOfNewItems(Impressions log) {
    long from = Shop.time(Shop.LOGGED_DAYS).toEpochMilli();
    return IntStream.range(0, log.rows())
        .filter(row -> log.time()[row] >= from)
        .mapToDouble(
            row ->
                shop.released[Shop.number(log.items().get(log.item()[row]))] > Shop.LOGGED_DAYS
                    ? 1
                    : 0)
        .average()
        .orElseThrow();
  }

  @Test
  void theLoggedRecommenderTakesUpNewItemsAsItDid() {
    float[] pickup = parts.imitators().get(0).pickup();
    assertThat((double) pickup[Releases.ageClass(1.5)] / pickup[Releases.ageClass(10)])
        .isCloseTo(Shop.PROMOTION, withinPercentage(15));
    assertThat(shareOfNewItems(simulate("logged", LATER)))
        .isCloseTo(shareOfNewItems(shop.log().impressions()), withinPercentage(10));
  }

  @Test
  void outcomesComeOnlyAsTheyDidInTheLogAndAsOften() {
    Impressions real = shop.log().impressions();
    Impressions log = simulate("logged", LATER);
    float[][] values = log.outcomes().stream().map(OutcomeColumn::value).toArray(float[][]::new);
    assertThat(IntStream.range(0, log.rows()))
        .allMatch(
            row ->
                log.positive().get(row)
                    ? values[1][row] == 0 && values[2][row] > 0
                    : values[0][row] == 0 && values[2][row] == 0);
    for (int k = 0; k < 3; k++) {
      // Some 1,500 likes and hides have an error of 3%.
      assertThat(Loops.sum(values[k], log.rows()) / log.rows())
          .isCloseTo(
              Loops.sum(real.outcomes().get(k).value(), real.rows()) / real.rows(),
              withinPercentage(10));
    }
  }

  @Test
  void anOutcomeIsAMetricThatCanGoAgainstPositives() throws IOException {
    int best =
        Arrays.stream(items(true))
            .filter(item -> inShop(item) < Shop.ITEMS / 2)
            .boxed()
            .max(Comparator.comparingDouble(item -> shop.quality[inShop(item)]))
            .orElseThrow();
    int worst =
        Arrays.stream(items(true))
            .filter(item -> inShop(item) < Shop.ITEMS / 2)
            .boxed()
            .min(Comparator.comparingDouble(item -> shop.quality[inShop(item)]))
            .orElseThrow();
    Comparison found =
        Experiment.on(model, LATER)
            .withReplicates(4)
            .withMetric("seconds")
            .withSegment("group")
            .compare(only(worst), only(best));
    assertThat(found.metric()).isEqualTo("seconds");
    assertThat(found.arms().get(0).segments()).containsOnlyKeys("g0", "g1", "g2", "g3");
    assertThat(found.lift().positives().low()).isPositive();
    double perPositive =
        (1 + found.lift().byName().get("seconds").estimate())
            / (1 + found.lift().positives().estimate());
    // The worst item has about 150 positives of exponential length, which is an error of 8%.
    assertThat(perPositive)
        .isCloseTo(
            shop.meanSeconds(inShop(best)) / shop.meanSeconds(inShop(worst)), withinPercentage(25))
        .isLessThan(0.5);
    assertThat(
            Experiment.on(model, LATER.withUsers(100))
                .withReplicates(2)
                .sweep("item", Map.of("best", only(best)))
                .arms()
                .get(0)
                .others())
        .containsKeys("like", "hide", "seconds");
  }

  private static Policy only(int item) throws IOException {
    return Policies.scores(
        Files.writeString(
            folder.resolve("only-" + item + ".csv"),
            "item,score\n" + parts.items().get(item) + ",1\n"));
  }

  @Test
  void likesBringPeopleBackAndHidesKeepThemAway() {
    Map<String, Estimate> effects = Description.of(model, 2).outcomes();
    assertThat(effects.get("like").estimate())
        .isCloseTo(
            Shop.VISITS_PER_LIKE,
            within(1.5 * (effects.get("like").high() - effects.get("like").estimate())));
    assertThat(effects.get("hide").high()).isNegative();
    assertThat(effects.get("seconds").estimate()).isZero();
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.4, -0.5})
  void aSimulationAddsTheVisitsThatOutcomesBring(double each) {
    // A visit that brings m more makes a Poisson stream 1 / (1 - m) times as dense.
    VisitModel visits = Models.visits(Clock.flat(1, 7, Models.END), 1, 0, 0, 0, 1);
    UniformRandomProvider random = Seeds.stream(1, 1);
    Visit visit = new Visit();
    visit.user.time = Models.END;
    int count = 0;
    for (; visits.awaitVisit(visit.user, 1, Models.END + 20_000, random); count++) {
      visit.visitsBrought = each;
      visits.endVisit(visit, 0);
    }
    assertThat(count / 20_000.0).isCloseTo(1 / (1 - each), withinPercentage(3));
  }

  @Test
  void evaluationScoresEachOutcome() {
    assertThat(evaluation.outcomes()).containsOnlyKeys("like", "hide", "seconds");
    assertThat(evaluation.outcomes().get("like").difference().high()).isNegative();
    assertThat(evaluation.outcomes().get("like").logError()).isNull();
    assertThat(evaluation.outcomes().get("seconds").logError())
        .isLessThan(evaluation.outcomes().get("seconds").baseline());
  }

  @Test
  void newUsersArriveAtTheLogsRateAndMakeItsTraffic() {
    Evaluation.Traffic traffic = evaluation.traffic();
    assertThat(traffic.forecastNewUsers().contains((double) traffic.newUsers())).isTrue();
    assertThat(traffic.forecastNewUsers().estimate())
        .isCloseTo(
            USERS / 2 * Shop.LATER_DAYS / (Shop.LOGGED_DAYS + Shop.LATER_DAYS),
            withinPercentage(20));
    assertThat(traffic.forecast().estimate()).isCloseTo(traffic.observed(), withinPercentage(6));
    assertThat(evaluation.visits().forecast().estimate()).isLessThan(0.94 * traffic.observed());

    Impressions log = simulate("logged", LATER.withArrivals(true));
    assertThat(log.users().stream().filter(id -> id.startsWith("new-")).count())
        .isEqualTo(Math.round(traffic.forecastNewUsers().estimate()));
    assertThat(
            Simulation.run(
                    model.withoutUsers(),
                    Policies.logged(),
                    LATER.withArrivals(true).withUsers(model.users().size()))
                .users())
        .isEqualTo(model.users().size() + Math.round(traffic.forecastNewUsers().estimate()));
  }

  @Test
  void aRunIsTheSameOnAnyNumberOfThreadsAndInStages() {
    SimulateOptions options = LATER.withArrivals(true).withUsers(400);
    Policy learning = Policies.parse("thompson");
    assertThat(Simulation.run(model, learning, options.withThreads(1)))
        .isEqualTo(Simulation.run(model, learning, options.withThreads(3)));
  }

  @Test
  void itsOwnSimulationPassesForRealAndAnotherPolicysDoesNot() {
    Evaluation.Realism own = realism("logged");
    assertThat(own.auc().estimate())
        .isCloseTo(0.5, within(1.5 * (own.auc().high() - own.auc().estimate())));
    Evaluation.Realism other = realism("popular:inverse-temperature=8");
    assertThat(other.auc().low()).isGreaterThan(0.8);
    assertThat(other.statistics().get(0).name()).startsWith("item_popularity");
  }

  private static Evaluation.Realism realism(String policy) {
    Impressions log = simulate(policy, SimulateOptions.days(5).withSeed(9));
    Discriminator discriminator = new Discriminator(HeldOut.of(model, log));
    try (Engine engine = new Engine(parts, SimulateOptions.days(5));
        Workers workers = new Workers(1)) {
      engine
          .run(engine.prepare(Policies.logged(), Progress.SILENT), 0)
          .writingTo(rows -> discriminator.addSimulated(rows, engine.population()))
          .play(workers);
    }
    return discriminator.result();
  }
}
