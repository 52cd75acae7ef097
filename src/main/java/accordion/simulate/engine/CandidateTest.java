package accordion.simulate.engine;

import static accordion.InputException.require;

import accordion.Progress;
import accordion.core.Seeds;
import accordion.model.parts.ImitatorBatch;
import accordion.model.parts.Parts;
import accordion.model.parts.ScoredRows;
import accordion.model.response.LogisticNormal;
import accordion.model.response.latent.ItemTerm;
import accordion.model.state.Days;
import accordion.model.state.UserState;
import accordion.policy.slate.CandidateKnowledge;
import accordion.policy.slate.ExploringPolicy;
import accordion.policy.slate.SlateSampler;
import java.time.Instant;
import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import org.hipparchus.linear.ArrayRealVector;
import org.hipparchus.linear.LUDecomposition;
import org.hipparchus.linear.MatrixUtils;
import org.hipparchus.linear.RealMatrix;
import org.hipparchus.stat.regression.SimpleRegression;

/**
 * Fits {@link CandidateKnowledge} on the logged rows that a policy's scores have not seen. On rows
 * that they have seen, this would reward overfitting.
 */
final class CandidateTest {
  private static final int FEWEST_ROWS = 500;
  private static final int USERS_FOR_MEANS = 2000;
  private static final int STEPS = 8;

  // Of the priors on the intercept and on the two slopes.
  private static final double[] PRECISION = {1, 10, 10};

  private final Parts parts;
  private final ScoredRows rows;
  private final ExploringPolicy policy;

  /** Places in {@code rows}, in order of their user. */
  private final int[] later;

  private CandidateTest(Parts parts, ExploringPolicy policy, Instant from) {
    this.parts = parts;
    this.policy = policy;
    rows = parts.coverage().rows();
    double day = Days.of(from) - parts.end();
    later = IntStream.range(0, rows.size()).filter(row -> rows.day()[row] >= day).toArray();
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
    CandidateTest test = new CandidateTest(parts, policy, from);
    if (test.later.length < FEWEST_ROWS) {
      progress.warn(
          parts.isFirstFormat() || parts.anonymous()
              ? "fitted-until is ignored: this model keeps no rows of its log. Train it again with"
                  + " the defaults."
              : "fitted-until is ignored: the model has %s rows from %s on, and needs %s. Give an earlier date, if the scores allow."
                  .formatted(test.later.length, from, FEWEST_ROWS));
      return policy;
    }
    return policy.tested(from, test.fit());
  }

  /** Scores each user as they stood before the log, since their later history holds the answers. */
  private void forEachUser(int[] users, ObjIntConsumer<float[]> action) {
    float[] scores = new float[parts.items().size()];
    UserState blank = new UserState();
    blank.time = parts.end();
    try (ImitatorBatch imitation = new ImitatorBatch(parts)) {
      VisitorView view = new VisitorView(parts, imitation);
      int row = imitation.add(blank);
      for (int user : users) {
        policy.score(
            view.of(parts.users().get(user), user, blank, row).at(0, Seeds.stream(0, user)),
            scores);
        SlateSampler.check(policy, scores);
        action.accept(scores, user);
      }
    }
  }

  private CandidateKnowledge fit() {
    int[] users = Arrays.stream(later).map(row -> rows.user()[row]).distinct().toArray();
    float[] itemMean = itemMeans(users);
    var scores = new CandidateKnowledge.LogScores();
    double[] personal = new double[later.length];
    int[] next = {0};
    forEachUser(
        users,
        (given, user) -> {
          scores.of(given, itemMean);
          for (; next[0] < later.length && rows.user()[later[next[0]]] == user; next[0]++) {
            personal[next[0]] = scores.personal(rows.item()[later[next[0]]], itemMean);
          }
        });
    // Only what the model cannot already tell about the scores is new.
    float[] bias = parts.response().find(ItemTerm.class).orElseThrow().bias();
    SimpleRegression onBias = new SimpleRegression();
    SimpleRegression onTaste = new SimpleRegression();
    for (int i = 0; i < later.length; i++) {
      onBias.addData(bias[rows.item()[later[i]]], itemMean[rows.item()[later[i]]]);
      onTaste.addData(rows.preference()[later[i]], personal[i]);
    }
    double biasSlope = slope(onBias);
    double tasteSlope = slope(onTaste);
    double centre = onBias.getIntercept();
    IntToDoubleFunction itemNews =
        item -> Double.isFinite(centre) ? itemMean[item] - centre - biasSlope * bias[item] : 0;
    double[] weights =
        regress(
            i ->
                new double[] {
                  1,
                  itemNews.applyAsDouble(rows.item()[later[i]]),
                  personal[i] - tasteSlope * rows.preference()[later[i]]
                });
    // Without the scores, the rows may be a little off too. That is not the candidate's doing.
    double intercept = weights[0] - regress(i -> new double[] {1, 0, 0})[0];
    float[] itemPremium = new float[itemMean.length];
    for (int item = 0; item < itemPremium.length; item++) {
      itemPremium[item] = (float) (intercept + weights[1] * itemNews.applyAsDouble(item));
    }
    return new CandidateKnowledge(itemMean, itemPremium, weights[2], tasteSlope);
  }

  private static double slope(SimpleRegression line) {
    return Double.isFinite(line.getSlope()) ? line.getSlope() : 0;
  }

  private float[] itemMeans(int[] users) {
    int count = Math.min(USERS_FOR_MEANS, users.length);
    float[] none = new float[parts.items().size()];
    float[] means = new float[none.length];
    var scores = new CandidateKnowledge.LogScores();
    forEachUser(
        IntStream.range(0, count)
            .map(i -> users[(int) ((long) i * users.length / count)])
            .toArray(),
        (given, user) -> {
          scores.of(given, none);
          for (int item = 0; item < means.length; item++) {
            means[item] += (float) (scores.raw(item) / count);
          }
        });
    return means;
  }

  /** A logistic regression on top of the model's own prediction for each row. */
  private double[] regress(IntFunction<double[]> covariates) {
    double[] weights = new double[PRECISION.length];
    LogisticNormal link = new LogisticNormal();
    for (int step = 0; step < STEPS; step++) {
      RealMatrix information = MatrixUtils.createRealDiagonalMatrix(PRECISION);
      double[] gradient = new double[weights.length];
      Arrays.setAll(gradient, j -> -PRECISION[j] * weights[j]);
      for (int i = 0; i < later.length; i++) {
        double[] x = covariates.apply(i);
        link.at(
            rows.logOdds()[later[i]] + weights[0] + weights[1] * x[1] + weights[2] * x[2],
            rows.variance()[later[i]]);
        double gain = link.slope / Math.max(1e-12, link.probability * (1 - link.probability));
        for (int j = 0; j < x.length; j++) {
          gradient[j] += gain * (rows.positive()[later[i]] - link.probability) * x[j];
          for (int k = 0; k < x.length; k++) {
            information.addToEntry(j, k, gain * link.slope * x[j] * x[k]);
          }
        }
      }
      double[] change =
          new LUDecomposition(information)
              .getSolver()
              .solve(new ArrayRealVector(gradient))
              .toArray();
      Arrays.setAll(weights, j -> weights[j] + Math.max(-1, Math.min(1, change[j])));
    }
    return weights;
  }
}
