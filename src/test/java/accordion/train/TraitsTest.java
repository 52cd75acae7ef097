package accordion.train;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.Estimate;
import accordion.Progress;
import accordion.experiment.Comparison;
import accordion.experiment.Decision;
import accordion.experiment.Experiment;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.log.visits.Impressions;
import accordion.model.Simulator;
import accordion.model.Term;
import accordion.model.parts.Description;
import accordion.model.parts.Parts;
import accordion.model.response.ResponseModel;
import accordion.model.response.ResponseTerm;
import accordion.model.response.latent.TargetingTerm;
import accordion.model.response.latent.TasteTerm;
import accordion.model.response.linear.LinearTerm;
import accordion.model.state.GaussianWeights;
import accordion.model.visits.Churn;
import accordion.model.visits.Layouts;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.slate.ExploringPolicy;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import accordion.simulate.metrics.Metrics;
import accordion.tensor.Loops;
import accordion.train.targeting.PastTests;
import accordion.worlds.HardWorld;
import accordion.worlds.Trait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Each trait is learned from a small world that has it. The lift must then be near the truth, and
 * far from it once the trait's term is taken out of the model.
 */
@Tag("slow")
class TraitsTest {
  private static final int VISITS = 0;
  private static final int IMPRESSIONS = 1;
  private static final int POSITIVES = 2;
  private static final TrainOptions QUICK = TrainOptions.defaults().withHidden(4).withEpochs(2);
  private static final SimulateOptions MONTH = SimulateOptions.days(HardWorld.TEST_DAYS);

  @TempDir Path folder;
  private HardWorld world;
  private Parts parts;

  private void train(int users, Trait... traits) throws IOException {
    world = new HardWorld(users, 35, 1, traits);
    parts = Trainer.fit(world.log(folder), QUICK).parts();
  }

  private Parts without(String... names) {
    List<ResponseTerm> terms = parts.response().terms();
    assertThat(terms).extracting(ResponseTerm::name).contains(names);
    return parts.withResponse(
        new ResponseModel(
            terms.stream().filter(term -> !List.of(names).contains(term.name())).toList(),
            parts.response().randomSource()));
  }

  private Parts with(Layouts layouts) {
    return parts.with(parts.behaviour().with(layouts));
  }

  private Estimate truth(HardWorld.Scores scores, int metric) {
    return world.truth(scores, 8).liftOver(world.truth(null, 8), metric);
  }

  private static Comparison compare(Parts model, HardWorld.Scores scores) {
    return Experiment.on(new Simulator(model), MONTH)
        .withReplicates(4)
        .compare(Policies.logged(), HardWorld.policy(scores));
  }

  private static Estimate lift(Parts model, HardWorld.Scores scores, int metric) {
    return List.copyOf(compare(model, scores).lift().byName().values()).get(metric);
  }

  /** The distance allowed is that of the two intervals, the prediction's and the truth's. */
  private void isRightOnlyWith(Parts ablated, HardWorld.Scores scores, int metric) {
    Estimate truth = truth(scores, metric);
    Estimate found = lift(parts, scores, metric);
    assertOnlyTheFirstIsNear(found, lift(ablated, scores, metric), truth, found);
  }

  /**
   * For a term whose own allowance is as wide as its effect: the interval without it judges both.
   */
  private void isNearOnlyWith(String term, HardWorld.Scores scores) {
    Estimate truth = truth(scores, POSITIVES);
    Estimate ablated = lift(without(term), scores, POSITIVES);
    assertOnlyTheFirstIsNear(lift(parts, scores, POSITIVES), ablated, truth, ablated);
  }

  private static void assertOnlyTheFirstIsNear(
      Estimate found, Estimate ablated, Estimate truth, Estimate judgedBy) {
    double allowed = Math.hypot(logHalfWidth(judgedBy), logHalfWidth(truth));
    assertThat(Math.log1p(found.estimate()))
        .isCloseTo(Math.log1p(truth.estimate()), within(allowed));
    assertThat(Math.log1p(ablated.estimate()))
        .isNotCloseTo(Math.log1p(truth.estimate()), within(allowed));
  }

  private static double logHalfWidth(Estimate lift) {
    return Math.log((1 + lift.high()) / (1 + lift.low())) / 2;
  }

  private List<String> traits() {
    return Description.of(new Simulator(parts), 2).traits();
  }

  @Test
  void aWorldWithNoTraitHasNoneInItsModel() throws IOException {
    train(600);
    assertThat(traits()).isSubsetOf("item", "taste");
    assertThat(parts.targeting().estimate().contains(0)).isTrue();
  }

  @Test
  void exposureShowsTastesThatResponsesAloneWouldMiss() throws IOException {
    train(900, Trait.INSIDER);
    assertThat(parts.imitators().get(0).rank()).isGreaterThan(3);
    isRightOnlyWith(withLevelsForTastes(), HardWorld.uniform(), POSITIVES);
  }

  @Test
  void tastesNeedNotFallIntoGenres() throws IOException {
    train(900, Trait.FINE_TASTES);
    assertThat(traits()).doesNotContain("mood");
    isRightOnlyWith(withLevelsForTastes(), HardWorld.uniform(), POSITIVES);
  }

  private Parts withLevelsForTastes() {
    TasteTerm taste = parts.response().find(TasteTerm.class).orElseThrow();
    float[][] level =
        Arrays.stream(taste.loadings())
            .map(row -> Arrays.copyOf(new float[] {1}, row.length))
            .toArray(float[][]::new);
    return parts.withResponse(
        parts.response().with(new TasteTerm(level, taste.errors(), taste.prior())));
  }

  @Test
  void aNetworkThatCanReadTastesDoesNotHideThem() throws IOException {
    world = new HardWorld(2000, 42, 7, Trait.INSIDER);
    parts = Trainer.fit(world.log(folder), TrainOptions.defaults()).parts();
    float[][] loadings = parts.response().find(TasteTerm.class).orElseThrow().loadings();
    double[] variances =
        IntStream.range(1, loadings[0].length)
            .mapToDouble(
                k ->
                    Arrays.stream(loadings)
                        .mapToDouble(row -> row[k] * row[k])
                        .average()
                        .orElseThrow())
            .toArray();
    // Five contrasts between six genres share a variance of 1.5 * 1.5 * 2 / 9, and nothing else has
    // any.
    assertThat(Arrays.copyOf(variances, 5))
        .containsExactly(new double[] {0.1, 0.1, 0.1, 0.1, 0.1}, within(0.03));
    assertThat(Arrays.stream(variances).skip(5).sum()).isLessThan(0.005);
    // The logged recommender weighs a loved genre by 6.
    assertThat(
            Arrays.stream(parts.imitators().get(0).loadings())
                .mapToDouble(row -> Loops.dot(row, row, row.length))
                .average()
                .orElseThrow())
        .isGreaterThan(Math.pow(Math.log(6), 2) * 2 / 9);
  }

  @Test
  void weakTastesSurviveTheFirstStepOfTheFit() throws IOException {
    // A loved genre is worth only 0.5 in log-odds here, so its five contrasts are barely
    // detectable.
    world = new HardWorld(2500, 56, 1);
    parts = Trainer.fit(world.log(folder), QUICK.withTerms(Set.of(Term.GLOBAL))).parts();
    assertThat(parts.response().find(TasteTerm.class).orElseThrow().rank())
        .isGreaterThanOrEqualTo(3);
  }

  @Test
  void oneItemForEverIsBeyondWhatALogCanTell() throws IOException {
    train(900);
    int[] liked = parts.coverage().liked();
    int best =
        IntStream.range(0, liked.length)
            .boxed()
            .max(Comparator.comparingInt(i -> liked[i]))
            .orElseThrow();
    Path scores =
        Files.writeString(
            folder.resolve("one.csv"), "item,score\n" + parts.items().get(best) + ",1\n");
    Comparison found =
        Experiment.on(new Simulator(parts), SimulateOptions.days(200))
            .withReplicates(4)
            .withMetric("positive_rate")
            .compare(Policies.logged(), Policies.scores(scores));
    assertThat(found.lift().byName().get("positive_rate").low()).isPositive();
    assertThat(found.decision()).as("%s", found.reasons()).isEqualTo(Decision.UNCLEAR);
    assertThat(found.reasons()).anyMatch(reason -> reason.contains("hardly any evidence"));
  }

  @Test
  void peopleTireOfAnItem() throws IOException {
    train(600, Trait.TIRING);
    isRightOnlyWith(without("repeats"), world.narrow(), POSITIVES);
  }

  @Test
  void peopleReturnToAnItem() throws IOException {
    world = new HardWorld(2500, 35, 1, Trait.RETURNING);
    parts = Trainer.fit(world.log(folder), TrainOptions.defaults()).parts();

    isNearOnlyWith("repeats", world.narrow());
  }

  @Test
  void returningThatMayBeMissedTasteStaysInTheInterval() throws IOException {
    // So small a network leaves some of the exposure to tastes.
    train(2500, Trait.RETURNING);
    assertThat(traits()).doesNotContain("repeats");
    Estimate found = lift(parts, world.narrow(), POSITIVES);

    assertThat(truth(world.narrow(), POSITIVES).estimate()).isBetween(found.low(), found.high());
  }

  @Test
  void peopleTireOfATopic() throws IOException {
    train(1200, Trait.TOPIC_TIRING);
    isNearOnlyWith("topic", world.informed());
  }

  @Test
  void tiringOfATopicDoesNotHideTheTasteForIt() throws IOException {
    world = new HardWorld(2000, 42, 12, Trait.INSIDER, Trait.TOPIC_TIRING);
    parts = Trainer.fit(world.log(folder), TrainOptions.defaults()).parts();
    assertThat(Math.log1p(lift(parts, HardWorld.uniform(), POSITIVES).estimate()))
        .isCloseTo(Math.log1p(truth(HardWorld.uniform(), POSITIVES).estimate()), within(0.1));
  }

  @Test
  void peopleCanHaveHadEnough() throws IOException {
    train(1300, Trait.SATIATION);
    // The prediction's interval is wider than this trait's effect, so the truth's alone decides.
    Estimate truth = truth(world.informed(), POSITIVES);
    assertThat(lift(parts, world.informed(), POSITIVES).estimate())
        .isBetween(truth.low(), truth.high());
    assertThat(lift(without("satiation"), world.informed(), POSITIVES).estimate())
        .isGreaterThan(truth.high());
  }

  @Test
  void theItemsOfASlateCompete() throws IOException {
    train(800, Trait.CHOICE);
    isRightOnlyWith(without("slate", "competition"), world.narrow(), POSITIVES);
    // Given no positive so far, a multinomial logit has exactly this weight on the later items.
    GaussianWeights pull = linear("competition");
    assertThat(pull.mean()[1])
        .isCloseTo(-1, within(3 * Math.hypot(pull.root()[2], pull.root()[3])));
  }

  private GaussianWeights linear(String name) {
    return ((LinearTerm)
            parts.response().terms().stream()
                .filter(term -> term.name().equals(name))
                .findAny()
                .orElseThrow())
        .weights();
  }

  @Test
  void peopleScrollFurtherAfterAPositive() throws IOException {
    train(400, Trait.FEED);
    isRightOnlyWith(
        with(parts.layouts().with(parts.layouts().opens(), null)), world.narrow(), IMPRESSIONS);
  }

  @Test
  void aVisitHasSlatesUntilOneGetsAPositive() throws IOException {
    train(400, Trait.PAGES);
    isRightOnlyWith(
        with(parts.layouts().with(parts.layouts().opens(), null)), world.narrow(), IMPRESSIONS);
    Simulation.write(
        new Simulator(parts),
        Policies.logged(),
        SimulateOptions.days(3),
        folder.resolve("out.csv"));
    Impressions rows = Log.read(folder.resolve("out.csv"), LogOptions.defaults()).impressions();
    assertThat(rows.slateStart().cardinality())
        .isCloseTo(rows.rows() / 2, withinPercentage(1))
        .isGreaterThan(2 * rows.visits());
  }

  @Test
  void peopleLeaveForGoodAfterPoorVisits() throws IOException {
    train(1200, Trait.CHURN);
    isRightOnlyWith(
        parts.withVisits(parts.visits().with(parts.visits().mood(), Churn.NONE)),
        world.narrow(),
        VISITS);
  }

  @Test
  void aMoodDoesNotPassForAnEffectOnVisits() throws IOException {
    train(1500, Trait.MOOD);
    assertThat(traits()).contains("mood");
    double allowed = Estimate.Z95 * parts.posterior().visits().boostError();
    assertThat(new Simulator(parts).visitsPerPositive()).isLessThan(allowed);
    // The choice model has every term of the visit rate, and no mood.
    assertThat(Trainer.fit(world.log(folder), QUICK.withSoftmaxSelection(true)).visitsPerPositive())
        .isGreaterThan(allowed);
  }

  @Test
  void aSourceAndASlotHaveTheirOwnOdds() throws IOException {
    train(500, Trait.SURFACES, Trait.POSITION);
    // Where positives are rare, odds and probabilities change by nearly the same factor.
    assertThat(linear("source").mean()[parts.sources().indexOf("side")])
        .isCloseTo(-Math.log(4), within(0.25));
    assertThat(linear("slot").mean()[3]).isCloseTo(-Math.log(1 + 0.4 * 4), within(0.3));
  }

  @Test
  void propensitiesShowWhatTheRecommenderKnew() throws IOException {
    train(600, Trait.INTENT);
    assertThat(parts.targeting().evidence()).isEqualTo(TargetingTerm.Evidence.PROPENSITY);
    isRightOnlyWith(without("targeting"), HardWorld.uniform(), POSITIVES);
  }

  @Test
  void randomRowsShowItToo() throws IOException {
    train(800, Trait.INTENT, Trait.RANDOM_ROWS, Trait.NO_PROPENSITIES);
    assertThat(parts.targeting().evidence()).isEqualTo(TargetingTerm.Evidence.RANDOM);
    isRightOnlyWith(without("targeting"), HardWorld.uniform(), POSITIVES);
  }

  @Test
  void withNeitherTheRangeHoldsTheTruthAndAPastTestSettlesIt() throws IOException {
    train(600, Trait.INTENT, Trait.NO_PROPENSITIES);
    Estimate truth = truth(world.better(), POSITIVES);
    Comparison blind = compare(parts, world.better());
    assertThat(blind.targeting().evidence()).isEqualTo("none");
    assertThat(blind.lift().positives().low()).isPositive().isGreaterThan(truth.high());
    assertThat(blind.range().get("positives").contains(truth.estimate())).isTrue();
    assertThat(blind.decision()).isEqualTo(Decision.UNCLEAR);
    assertThat(blind.reasons().get(0))
        .contains("cannot tell", "flips at", "impressions of random items");

    Estimate past = truth(HardWorld.uniform(), POSITIVES);
    Path tests =
        Files.writeString(
            folder.resolve("tests.csv"),
            "policy,days,metric,lift,se\nrandom,28,positives,"
                + past.estimate()
                + ","
                + (past.high() - past.estimate()) / Estimate.Z95);
    Parts unsettled = parts;
    parts = PastTests.read(tests, null, Metrics.ALL).calibrate(parts, 1, 2, Progress.SILENT);
    assertThat(parts.targeting().evidence()).isEqualTo(TargetingTerm.Evidence.PAST_TEST);
    assertThat(parts.targeting().premium()).isGreaterThan(blind.flipsAt());
    isRightOnlyWith(unsettled, world.better(), POSITIVES);
  }

  @Test
  void laterRowsShowWhatACandidateKnows() throws IOException {
    train(900);
    Policy dated = HardWorld.policy(world.informed());
    Experiment experiment = Experiment.on(new Simulator(parts), MONTH).withReplicates(4);
    Estimate truth = truth(world.informed(), POSITIVES);
    Estimate found = experiment.compare(Policies.logged(), dated).lift().positives();
    assertThat(found.estimate())
        .isCloseTo(
            truth.estimate(),
            within(Math.hypot(found.high() - found.estimate(), truth.high() - truth.estimate())));
    assertThat(
            experiment
                .compare(Policies.logged(), ExploringPolicy.of(dated).base())
                .lift()
                .positives()
                .high())
        .isLessThan(truth.low());
  }
}
