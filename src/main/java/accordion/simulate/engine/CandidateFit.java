package accordion.simulate.engine;

import static accordion.InputException.require;

import accordion.Progress;
import accordion.model.parts.Parts;
import accordion.model.parts.ScoredRows;
import accordion.model.posterior.Priors.Knowledge;
import accordion.model.response.LogisticNormal;
import accordion.model.response.latent.ItemTerm;
import accordion.model.response.latent.TasteTerm;
import accordion.model.state.Days;
import accordion.policy.slate.CandidateKnowledge;
import accordion.policy.slate.CandidateKnowledge.Credit;
import accordion.policy.slate.ExploringPolicy;
import accordion.policy.slate.KeptScores;
import accordion.policy.slate.ScoreLines;
import java.time.Instant;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import org.hipparchus.stat.regression.SimpleRegression;

/**
 * Fits {@link CandidateKnowledge} on the logged rows that a policy's scores have not seen. On rows
 * that they have seen, this would reward overfitting.
 */
final class CandidateFit {
  private static final int FEWEST_ROWS = 500;
  private static final int USERS_FOR_MEANS = 2000;
  // A leak shows most in the first rows from the date on: one in this many.
  private static final int SOON_ONE_IN = 4;

  private final Parts parts;
  private final ScoredRows rows;
  private final ExploringPolicy policy;
  private final KeptScores kept;

  /** Places in {@code rows}, in order of their user. */
  private final int[] later;

  private final int[] earlier;

  private CandidateFit(Parts parts, ExploringPolicy policy, Instant from) {
    this.parts = parts;
    this.policy = policy;
    kept = new KeptScores(policy, parts.items().size());
    rows = parts.coverage().rows();
    double day = Days.of(from) - parts.end();
    later = IntStream.range(0, rows.size()).filter(row -> rows.day()[row] >= day).toArray();
    earlier = IntStream.range(0, rows.size()).filter(row -> rows.day()[row] < day).toArray();
  }

  /**
   * The prepared policy, with what the log makes of its scores if it says when they were fitted.
   */
  static ExploringPolicy apply(Parts parts, ExploringPolicy policy, Progress progress) {
    Instant from = policy.fittedUntil();
    if (from == null) {
      return policy;
    }
    require(
        !policy.learns(),
        "fitted-until is for scores that stay as they are, and %s learns during a run.",
        policy.name());
    CandidateFit test = new CandidateFit(parts, policy, from);
    if (test.later.length < FEWEST_ROWS) {
      progress.warn(
          test.rows.size() == 0
              ? "fitted-until is ignored: this model keeps no rows of its log. Train it again with"
                  + " the defaults."
              : "fitted-until is ignored: the model has %s rows from %s on, and needs %s. Give an earlier date, if the scores allow."
                  .formatted(test.later.length, from, FEWEST_ROWS));
      return policy;
    }
    CandidateKnowledge knowledge = test.fit();
    Optional.ofNullable(knowledge.leak()).ifPresent(progress::warn);
    return policy.tested(from, knowledge);
  }

  private void forEachUser(int[] users, ObjIntConsumer<float[]> action) {
    try (BlankScores scores = new BlankScores(parts)) {
      scores.forEach(kept, users, action);
    }
  }

  private IntToDoubleFunction preference(int user) {
    TasteTerm taste = parts.response().find(TasteTerm.class).orElseThrow();
    return item -> taste.preference(parts.states().get(user), item);
  }

  private CandidateKnowledge fit() {
    int[] users = Arrays.stream(rows.user()).distinct().toArray();
    int count = Math.min(USERS_FOR_MEANS, users.length);
    var sums = new ScoreLines.Sums(parts.items().size());
    forEachUser(
        IntStream.range(0, count)
            .map(i -> users[(int) ((long) i * users.length / count)])
            .toArray(),
        (given, user) -> sums.add(given, preference(user)));
    ScoreLines lines = sums.lines();
    float[] personal = new float[rows.size()];
    int[] next = {0};
    forEachUser(
        users,
        (given, user) -> {
          ScoreLines.OfUser scores = lines.of(given, preference(user));
          for (; next[0] < rows.size() && rows.user()[next[0]] == user; next[0]++) {
            personal[next[0]] =
                (float) scores.news(rows.item()[next[0]], rows.preference()[next[0]]);
          }
        });
    float[] ofRows = new float[rows.size()];
    float[] itemNews = itemNews(lines.mean(), ofRows);
    float[] errors = parts.response().find(ItemTerm.class).orElseThrow().error();
    double itemDoubt = Math.sqrt(meanOfLater(row -> Math.pow(errors[rows.item()[row]], 2)));
    NewsSlope byItem = NewsSlope.fit(rows, later, ofRows);
    NewsSlope byUser = NewsSlope.fit(rows, later, personal);
    String sign =
        byItem.low() > itemDoubt
                || byUser.low()
                    > Math.sqrt(
                        meanOfLater(row -> rows.variance()[row])
                            + Math.pow(Knowledge.MOST_UNMODELLED_TASTE, 2))
            ? "predict the rows from that date on better than any honest scores could"
            : isAsGoodAsBefore(ofRows, itemDoubt) || isAsGoodAsBefore(personal, 0)
                ? "predict the first rows from that date on as well as those before it"
                : null;
    return sign == null
        ? new CandidateKnowledge(
            lines,
            itemNews,
            byItem.credit(
                Knowledge.NO_ITEM_NEWS,
                Math.hypot(Knowledge.ITEM_NEWS_SHARE * itemDoubt, Knowledge.LEAST_ITEM_NEWS)),
            byUser.credit(
                Knowledge.NO_PERSONAL_NEWS,
                Math.hypot(Knowledge.PERSONAL_NEWS_SCALE, Math.max(0, byUser.slope()))),
            null,
            kept)
        : new CandidateKnowledge(
            lines,
            itemNews,
            Credit.NONE,
            Credit.NONE,
            "The scores of %s are likely a leak, so fitted-until earns them nothing: they %s. Give the date after the last row that they used, or the log's start if they used none."
                .formatted(policy.name(), sign),
            kept);
  }

  private double meanOfLater(IntToDoubleFunction value) {
    return Arrays.stream(later).mapToDouble(value).average().orElseThrow();
  }

  /**
   * [items] what the mean log scores say beyond the intercepts, weighted by the doubt about each.
   *
   * @param ofRows gets the same for each row, from intercepts that leave that row out
   */
  private float[] itemNews(float[] means, float[] ofRows) {
    ItemTerm items = parts.response().find(ItemTerm.class).orElseThrow();
    SimpleRegression line = new SimpleRegression();
    Arrays.stream(rows.item()).forEach(item -> line.addData(items.bias()[item], means[item]));
    float[] news = new float[means.length];
    double slope = Double.isFinite(line.getSlope()) ? line.getSlope() : 0;
    double intercept =
        Arrays.stream(rows.item())
            .mapToDouble(item -> means[item] - slope * items.bias()[item])
            .average()
            .orElseThrow();
    for (int item = 0; item < news.length; item++) {
      news[item] =
          (float)
              (Math.pow(items.error()[item], 2)
                  * (means[item] - intercept - slope * items.bias()[item]));
    }
    LogisticNormal link = new LogisticNormal();
    for (int row = 0; row < ofRows.length; row++) {
      double residual =
          rows.positive()[row] - link.at(rows.logOdds()[row], rows.variance()[row]).probability;
      ofRows[row] =
          (float)
              (news[rows.item()[row]]
                  + slope * Math.pow(items.error()[rows.item()[row]], 4) * residual);
    }
    return news;
  }

  /**
   * Scores do better on the rows that they were fitted to, so those that do not have seen both or
   * neither. Items' means overfit so little that honest scores do alike on both, so a slope must
   * first exceed {@code least}.
   */
  private boolean isAsGoodAsBefore(float[] news, double least) {
    if (earlier.length < FEWEST_ROWS) {
      return false;
    }
    double[] days = Arrays.stream(later).mapToDouble(row -> rows.day()[row]).sorted().toArray();
    NewsSlope before = NewsSlope.fit(rows, earlier, news);
    return IntStream.of(Math.max(FEWEST_ROWS, later.length / SOON_ONE_IN), later.length)
        .mapToObj(
            count ->
                NewsSlope.fit(
                    rows,
                    Arrays.stream(later)
                        .filter(row -> rows.day()[row] <= days[count - 1])
                        .toArray(),
                    news))
        .anyMatch(
            after ->
                after.low() > 0
                    && before.low() > least
                    && after.slope() > Knowledge.LEAK_SHARE * before.slope());
  }
}
