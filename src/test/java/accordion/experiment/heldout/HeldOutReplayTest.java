package accordion.experiment.heldout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.Estimate;
import accordion.experiment.Comparison;
import accordion.experiment.Decision;
import accordion.experiment.Experiment;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.model.Models;
import accordion.model.Simulator;
import accordion.model.state.Days;
import accordion.model.visits.Clock;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.slate.BatchRanker;
import accordion.policy.slate.Ranker;
import accordion.simulate.SimulateOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The model has 40 items that are all alike. In the held-out rows the better half may differ. */
class HeldOutReplayTest {
  private static final int ITEMS = 40;
  private static final int USERS = 400;
  private static final int ROWS = 12;
  private static final double RATE = 0.3;
  private static final SimulateOptions RUN = SimulateOptions.days(24);
  private static final Simulator MODEL = model(1, 0);

  /** Prefers the upper half of the items, and ties within each half. */
  private static final Ranker UPPER =
      (visitor, scores) ->
          IntStream.range(0, ITEMS).forEach(item -> scores[item] = 2 * item >= ITEMS ? 1 : 0);

  private static final Policy BEST_OF_FOUR = Policies.rerank(UPPER, 4);

  @TempDir Path folder;

  private static Simulator model(int slate, double gap) {
    double[] weights = new double[ITEMS];
    Arrays.fill(weights, 1);
    return Models.simulator(
        Models.visits(Clock.flat(1, 7, Models.END), 0.5, 0, 0, 0, ITEMS),
        USERS,
        slate,
        weights,
        IntStream.range(0, ITEMS).mapToDouble(item -> chance(item, gap)).toArray());
  }

  private static double chance(int item, double gap) {
    return RATE + (2 * item >= ITEMS ? gap : -gap);
  }

  /** The best of four is of the upper half 15 times in 16. */
  private static double trueLift(double gap) {
    return 14.0 / 16 * gap / RATE;
  }

  /** Users differ in their rates by up to {@code spread} times. */
  private Log log(long seed, int slate, double gap, double spread, double scale)
      throws IOException {
    SplittableRandom random = new SplittableRandom(seed);
    StringBuilder text = new StringBuilder("time,user,item,reward\n");
    for (int user = 0; user < USERS; user++) {
      double level = scale * (1 + spread * random.nextDouble(-1, 1));
      for (int visit = 0; visit < ROWS / slate; visit++) {
        long time = Days.instant(Models.END + random.nextDouble(24)).toEpochMilli();
        for (int item : random.ints(0, ITEMS).distinct().limit(slate).toArray()) {
          text.append(time)
              .append(",u")
              .append(user)
              .append(",i")
              .append(item)
              .append(random.nextDouble() < level * chance(item, gap) ? ",1\n" : ",0\n");
        }
      }
    }
    return Log.read(Files.writeString(folder.resolve("later.csv"), text), LogOptions.defaults());
  }

  private Log log(double gap) throws IOException {
    return log(1, 1, gap, 0, 1);
  }

  private static HeldOutReplay.Result replay(Log log, Policy treatment) {
    return new HeldOutReplay(MODEL, RUN, log).of(Policies.logged(), treatment);
  }

  private static ReplayedLift positives(Log log, Policy treatment) {
    return replay(log, treatment).lifts().get("positives");
  }

  @Test
  void theRowsGiveTheTrueLiftAndTheModelItsOwn() throws IOException {
    Log log = log(0.1);
    ReplayedLift blind = positives(log, BEST_OF_FOUR);
    assertThat(blind.observed().estimate()).isCloseTo(trueLift(0.1), within(0.05));
    assertThat(blind.predicted()).isCloseTo(0, within(1e-6));
    ReplayedLift right =
        new HeldOutReplay(model(1, 0.1), RUN, log)
            .of(Policies.logged(), BEST_OF_FOUR)
            .lifts()
            .get("positives");
    assertThat(right.observed()).isEqualTo(blind.observed());
    assertThat(right.predicted()).isCloseTo(trueLift(0.1), within(0.015));
  }

  @Test
  void withNoEffectIntervalsCoverZeroAndAreAsWideAsTheEstimatesVary() throws IOException {
    int logs = 60;
    double[] scores = new double[logs];
    for (int seed = 0; seed < logs; seed++) {
      ReplayedLift lift = positives(log(seed, 1, 0, 0.9, 0.3), BEST_OF_FOUR);
      scores[seed] = lift.modelError() / lift.noise();
    }
    assertThat(Arrays.stream(scores).filter(z -> Math.abs(z) > Estimate.Z95).count())
        .isLessThanOrEqualTo(7);
    assertThat(Arrays.stream(scores).average().orElseThrow()).isCloseTo(0, within(0.4));
    assertThat(Arrays.stream(scores).map(z -> z * z).average().orElseThrow()).isBetween(0.55, 1.55);
  }

  @Test
  void unscoredUsersAndUnservedSlatesDiluteTheLift() throws IOException {
    Log log = log(0.2);
    double whole = positives(log, BEST_OF_FOUR).observed().estimate();
    assertThat(positives(log, Policies.share(BEST_OF_FOUR, 0.25)).observed().estimate())
        .isCloseTo(whole / 4, within(1e-9));
    Ranker half =
        (visitor, scores) -> {
          UPPER.rank(visitor, scores);
          if (visitor.user().matches(".*[02468]")) {
            Arrays.fill(scores, Float.NaN);
          }
        };
    BatchRanker batched =
        (visitors, scores) ->
            IntStream.range(0, scores.size())
                .forEach(row -> half.rank(visitors.get(row), scores.get(row).ofCatalogue()));
    ReplayedLift lift = positives(log, Policies.rerank(half, 4));
    assertThat(lift.observed().estimate()).isCloseTo(trueLift(0.2) / 2, within(0.04));
    assertThat(positives(log, Policies.rerank(batched, 4))).isEqualTo(lift);
  }

  @Test
  void aRerankingControlIsReplayedToo() throws IOException {
    Log log = log(0.2);
    // The best of two is of the upper half 3 times in 4.
    assertThat(
            new HeldOutReplay(MODEL, RUN, log)
                .of(Policies.rerank(UPPER, 2), BEST_OF_FOUR)
                .lifts()
                .get("positives")
                .observed()
                .estimate())
        .isCloseTo((1 + trueLift(0.2)) / (1 + 0.1 / RATE) - 1, within(0.025));
  }

  @Test
  void scoresAndExclusionsSeeNoHeldOutAnswer() throws IOException {
    Log log = log(0);
    Ranker again =
        (visitor, scores) -> {
          Arrays.fill(scores, 0);
          Arrays.stream(visitor.liked()).forEach(item -> scores[item] = 1);
        };
    assertThat(positives(log, Policies.rerank(again, 4)).observed().estimate())
        .isCloseTo(0, within(1e-9));
    assertThat(positives(log, Policies.exclude(BEST_OF_FOUR, "liked")))
        .isEqualTo(positives(log, BEST_OF_FOUR));
    assertThat(
            replay(log, Policies.fittedUntil(BEST_OF_FOUR, Days.instant(Models.END + 24))).note())
        .contains("0 users have enough rows");
  }

  @Test
  void theSlateComesFromTheLogAndShrinksWhereUsersHaveFewRows() throws IOException {
    HeldOutReplay rows = new HeldOutReplay(model(3, 0), RUN, log(1, 3, 0.1, 0, 1));
    assertThat(rows.of(Policies.logged(), Policies.rerank(UPPER, 9)).note())
        .contains("the best 3 of 9", "4,800 rows of 400 users");
    assertThat(rows.of(Policies.logged(), Policies.rerank(UPPER, 30)).note())
        .contains("the best of 10");
    assertThat(rows.of(Policies.logged(), Policies.rerank(UPPER, 3)).note())
        .contains("no more candidates than slots");
  }

  @Test
  void whereItDoesNotApplyItSaysWhy() throws IOException {
    Log log = log(0);
    Map.of(
            UPPER,
            "rerank=N",
            Policies.logged(),
            "neither arm reranks",
            Policies.rerank(Policies.thompson(), 4),
            "learns",
            Policies.rerank(Policies.random(), 4),
            "in proportion",
            Policies.epsilon(BEST_OF_FOUR, 0.1),
            "epsilon",
            Policies.rerank(UPPER, 30),
            "lower rerank")
        .forEach(
            (policy, why) -> {
              assertThat(replay(log, policy).lifts()).isEmpty();
              assertThat(replay(log, policy).note()).contains(why);
            });
    assertThat(replay(log(1, 1, 0, 0, 0.005), BEST_OF_FOUR).note()).contains("too few positives");
  }

  @Test
  void aComparisonIsCorrectedByWhatTheModelMissed() throws IOException {
    Experiment plain = Experiment.on(MODEL, RUN).withReplicates(8);
    Comparison before = plain.compare(Policies.logged(), BEST_OF_FOUR);
    assertThat(before.replay()).isNull();
    assertThat(before.lift().positives().estimate()).isCloseTo(0, within(0.01));

    Comparison after = plain.withHeldOut(log(0.1)).compare(Policies.logged(), BEST_OF_FOUR);
    Estimate lift = after.lift().positives();
    assertThat(lift.estimate()).isCloseTo(trueLift(0.1), within(0.05));
    assertThat(lift.high() - lift.low())
        .isGreaterThan(
            0.95
                * (after.replay().get("positives").high() - after.replay().get("positives").low()));
    assertThat(after.range().get("positives").low()).isGreaterThan(0.15);
    assertThat(after.treatment().positives() / after.control().positives() - 1)
        .isCloseTo(lift.estimate(), within(1e-9));
    assertThat(after.byWeek().get(0).positives().estimate())
        .isCloseTo(lift.estimate(), within(0.02));
    assertThat(after.lift().visits()).isEqualTo(before.lift().visits());

    Comparison none = plain.withHeldOut(log(0)).compare(Policies.logged(), BEST_OF_FOUR);
    assertThat(none.lift().positives().estimate()).isCloseTo(0, within(0.02));
    assertThat(none.decision()).isEqualTo(Decision.UNCLEAR);
  }
}
