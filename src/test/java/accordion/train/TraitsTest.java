package accordion.train;

import static accordion.simulate.metrics.Metrics.IMPRESSIONS;
import static accordion.simulate.metrics.Metrics.POSITIVES;
import static accordion.simulate.metrics.Metrics.VISITS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.Estimate;
import accordion.Progress;
import accordion.experiment.Comparison;
import accordion.experiment.Decision;
import accordion.experiment.Experiment;
import accordion.experiment.plan.Runner;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.log.TableSource;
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
import accordion.simulate.engine.Scenario;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import accordion.tensor.Loops;
import accordion.train.targeting.PastTests;
import accordion.worlds.HardWorld;
import accordion.worlds.Trait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hipparchus.stat.StatUtils;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Each trait is learned from a small world that has it. Its term must then remove at least half of
 * the error in a lift that the same model makes without it.
 */
@Tag("slow")
class TraitsTest {
  private static final int REPLICATES = 4;
  private static final TrainOptions QUICK = TrainOptions.defaults().withHidden(4).withEpochs(2);
  private static final SimulateOptions MONTH = SimulateOptions.days(HardWorld.TEST_DAYS);

  @TempDir Path folder;
  private HardWorld world;
  private Parts parts;

  private void train(int users, Trait... traits) throws IOException {
    train(QUICK, users, traits);
  }

  private void train(TrainOptions options, int users, Trait... traits) throws IOException {
    world = new HardWorld(users, 35, 1, traits);
    parts = Trainer.fit(world.log(folder), options).parts();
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

  private Estimate truth(HardWorld.Scores scores, Metric metric) {
    return world
        .truth(scores, 8)
        .liftOver(world.truth(null, 8), List.of(VISITS, IMPRESSIONS, POSITIVES).indexOf(metric));
  }

  /** The logarithm of the predicted ratio to the logged recommender, with no interval. */
  private static double logRatio(Parts model, Policy policy, Metric metric) {
    List<Runner.Task> tasks =
        Stream.of(policy, Policies.logged())
            .flatMap(
                arm ->
                    IntStream.range(0, REPLICATES)
                        .mapToObj(run -> new Runner.Task(arm, run, Scenario.FITTED)))
            .toList();
    List<Double> totals = new ArrayList<>();
    Runner.local(new Simulator(model), MONTH, Progress.SILENT)
        .run(tasks, run -> totals.add((double) Loops.sum(run.expected(metric), run.users())));
    double[] sums = totals.stream().mapToDouble(Double::doubleValue).toArray();
    return Math.log(
        StatUtils.sum(sums, 0, REPLICATES) / StatUtils.sum(sums, REPLICATES, REPLICATES));
  }

  private void isRightOnlyWith(Parts ablated, HardWorld.Scores scores, Metric metric) {
    Policy policy = HardWorld.policy(scores);
    halvesTheError(
        logRatio(parts, policy, metric), logRatio(ablated, policy, metric), truth(scores, metric));
  }

  private static void halvesTheError(double found, double ablated, Estimate truth) {
    double real = Math.log1p(truth.estimate());
    assertThat(found).isCloseTo(real, within(Math.abs(ablated - real) / 2));
  }

  private List<String> traits() {
    return Description.of(new Simulator(parts), 2).traits();
  }

  @Test
  void aWorldWithNoTraitHasNoneInItsModel() throws IOException {
    train(900);
    assertThat(traits()).isSubsetOf("item", "taste");
    assertThat(parts.targeting().estimate().contains(0)).isTrue();
    oneItemForEverIsBeyondWhatTheLogCanTell();
    laterRowsShowWhatACandidateKnows();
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
  void exposureShowsTastesThoughANetworkCanReadThem() throws IOException {
    train(TrainOptions.defaults(), 2000, Trait.INSIDER);
    assertThat(parts.imitators().get(0).rank()).isGreaterThan(3);
    isRightOnlyWith(withLevelsForTastes(), HardWorld.uniform(), POSITIVES);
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

  private void oneItemForEverIsBeyondWhatTheLogCanTell() throws IOException {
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
        Experiment.on(new Simulator(parts), SimulateOptions.days(200).withMostActive(150))
            .withReplicates(2)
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
    train(TrainOptions.defaults(), 2500, Trait.RETURNING);
    isRightOnlyWith(without("repeats"), world.narrow(), POSITIVES);
  }

  @Test
  void returningThatIsTooWeakToShowStaysInTheInterval() throws IOException {
    train(500, Trait.RETURNING);
    assertThat(
            compare(world.narrow())
                .lift()
                .positives()
                .contains(truth(world.narrow(), POSITIVES).estimate()))
        .isTrue();
  }

  private Comparison compare(HardWorld.Scores scores) {
    return Experiment.on(new Simulator(parts), MONTH)
        .withReplicates(REPLICATES)
        .compare(Policies.logged(), HardWorld.policy(scores));
  }

  @Test
  void peopleTireOfATopic() throws IOException {
    train(1200, Trait.TOPIC_TIRING);
    isRightOnlyWith(without("topic"), world.informed(), POSITIVES);
  }

  @Test
  void tiringOfATopicDoesNotHideTheTasteForIt() throws IOException {
    train(TrainOptions.defaults(), 2000, Trait.INSIDER, Trait.TOPIC_TIRING);
    isRightOnlyWith(withLevelsForTastes(), HardWorld.uniform(), POSITIVES);
  }

  @Test
  void peopleCanHaveHadEnough() throws IOException {
    train(1300, Trait.SATIATION);
    isRightOnlyWith(without("satiation"), world.informed(), POSITIVES);
  }

  @Test
  void theItemsOfASlateCompete() throws IOException {
    train(800, Trait.CHOICE);
    isRightOnlyWith(without("slate", "competition"), world.narrow(), POSITIVES);
    // Given no positive so far, a multinomial logit has exactly this weight on the later items.
    assertThat(linear("competition").mean()[1]).isCloseTo(-1, within(0.5));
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
    // The truth is zero. The choice model has every term of the visit rate, and no mood.
    double withoutMood =
        Trainer.fit(world.log(folder), QUICK.withSoftmaxSelection(true)).visitsPerPositive();
    assertThat(new Simulator(parts).visitsPerPositive()).isLessThan(withoutMood / 2);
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
    Comparison blind = compare(world.better());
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
    parts =
        PastTests.read(TableSource.of(tests), null, Metrics.ALL)
            .calibrate(parts, 1, 2, Progress.SILENT);
    assertThat(parts.targeting().evidence()).isEqualTo(TargetingTerm.Evidence.PAST_TEST);
    assertThat(parts.targeting().premium()).isGreaterThan(blind.flipsAt());
    isRightOnlyWith(unsettled, world.better(), POSITIVES);
  }

  private void laterRowsShowWhatACandidateKnows() {
    Policy dated = HardWorld.policy(world.informed());
    halvesTheError(
        logRatio(parts, dated, POSITIVES),
        logRatio(parts, ExploringPolicy.of(dated).base(), POSITIVES),
        truth(world.informed(), POSITIVES));
  }
}
