package accordion.train.response;

import accordion.model.response.LogisticNormal;
import accordion.model.response.Responder;
import accordion.model.response.ResponseModel;
import accordion.model.response.ResponseTerm;
import accordion.model.response.latent.TargetingTerm;
import accordion.model.response.linear.Covariates;
import accordion.model.response.linear.LinearTerm;
import accordion.model.response.linear.TermContext;
import accordion.model.state.UserState;
import accordion.replay.Alignment;
import accordion.replay.Replay;
import accordion.train.common.Checkpoint;
import accordion.train.common.TrainingContext;
import accordion.train.regression.BinaryRows;
import accordion.train.regression.Quadratic;
import accordion.train.regression.SparseDesign;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleConsumer;
import java.util.function.DoubleSupplier;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;

/**
 * Fits the weights of all linear terms together, with the intercept and the targeting premium. Each
 * term has one prior on its weights, whose width the marginal likelihood chooses. A term that does
 * not raise it clearly has none, and is out of the model.
 */
final class LinearFit implements Checkpoint.Resumable {
  private static final double[] WIDTHS = {0.03, 0.1, 0.3, 1, 3};

  // In nats, for a term to be kept. It pays for the choice among widths too.
  private static final double LEAST_EVIDENCE = 2.5;

  // In nats for each row. A recommender that knows people shows them again what they like, so a
  // large log of it always has a little evidence that repeats help.
  private static final double LEAST_GAIN_BESIDE_TASTE = 5e-4;

  // Where the log says little about a weight, it may well be this large.
  private static final double UNSEEN_WIDTH = 0.3;

  // Covariates are held to this many times their largest in the log, and to no less than 2.
  private static final float REACH = 1.5f;

  private static final double CONTROL_WIDTH = 1;

  private static final int INTERCEPT = 0;
  private static final int UNTARGETED = 1;

  private final TrainingContext job;
  private final BinaryRows rows;
  private final List<Function<TermContext, Covariates>> kinds;
  private List<LinearTerm> terms = List.of();

  /** [kinds + 1] where each kind's weights start. */
  private final int[] first;

  private final double[] weights;
  private final double[] prior;
  private SparseDesign design = new SparseDesign(List.of(), 0);
  private double[] sums = new double[0];
  private boolean hasRandomRows;

  /** {@code widest} is a context in which each kind has all its covariates. */
  LinearFit(
      TrainingContext job,
      BinaryRows rows,
      List<Function<TermContext, Covariates>> kinds,
      TermContext widest,
      double intercept) {
    this.job = job;
    this.rows = rows;
    this.kinds = kinds;
    first = new int[kinds.size() + 1];
    first[0] = UNTARGETED + 1;
    for (int k = 0; k < kinds.size(); k++) {
      first[k + 1] = first[k] + kinds.get(k).apply(widest).size();
    }
    weights = new double[first[kinds.size()]];
    prior = new double[weights.length];
    weights[INTERCEPT] = intercept;
    prior[INTERCEPT] = 30;
  }

  double intercept() {
    return weights[INTERCEPT];
  }

  /**
   * Computes every row's covariates anew, by a replay. Kinds that are not {@code wanted} have none.
   */
  void describeRows(
      RowSample sample,
      TermContext context,
      IntFunction<UserState> starts,
      Predicate<Covariates> wanted) {
    terms = kinds.stream().map(kind -> LinearTerm.unfitted(kind, context)).toList();
    int[] used =
        IntStream.range(0, terms.size())
            .filter(k -> wanted.test(terms.get(k).covariates()))
            .toArray();
    TermContext.Shape shape = context.shape();
    hasRandomRows = shape.randomSource() >= 0 && shape.randomSource() != shape.mainSource();
    prior[UNTARGETED] = hasRandomRows ? 3 : 0;
    ResponseModel model =
        new ResponseModel(
            Arrays.stream(used).<ResponseTerm>mapToObj(terms::get).toList(), shape.randomSource());
    Alignment known = job.alignment();
    design = new SparseDesign(List.of(), 0);
    List<SparseDesign.Block> blocks =
        job.inRanges(
            rows.users(),
            (from, to) -> {
              var block = new SparseDesign.Block(from, to);
              Replay replay = new Replay(model, Responder.Hidden.BELIEVED, known);
              for (int user = from; user < to; user++) {
                sample.replay(
                    user,
                    replay,
                    starts.apply(user).skippingHistory(),
                    (row, item, responder) -> addRow(block, used, responder, item));
              }
              return block;
            });
    design = new SparseDesign(blocks, weights.length);
    sums = design.sums();
  }

  private void addRow(SparseDesign.Block block, int[] used, Responder responder, int item) {
    block.add(INTERCEPT, 1);
    if (hasRandomRows && responder.visit().loggedShare == 0) {
      block.add(UNTARGETED, 1);
    }
    for (int t = 0; t < used.length; t++) {
      block.add(
          ((LinearTerm.Scorer) responder.scorer(t)).features(responder.visit(), item),
          first[used[t]]);
    }
    block.endRow();
  }

  void addScores() {
    design.addScores(weights, rows);
  }

  /**
   * One Newton step. The rows must be predicted, and their offsets hold the present scores.
   *
   * @param beforeMood keeps out the positive weights that a hidden mood would explain as well
   * @param besideTaste keeps out the small ones that missed tastes would
   */
  void improve(double levelVariance, boolean beforeMood, boolean besideTaste) {
    Quadratic likelihood = design.expand(weights, rows, levelVariance, job.workers());
    double[] gain = new double[kinds.size()];
    for (int k = 0; k < kinds.size(); k++) {
      if (terms.get(k).covariates().isControl()) {
        Arrays.fill(prior, first[k], first[k + 1], CONTROL_WIDTH);
      } else {
        Width best = likeliestWidth(likelihood, k);
        gain[k] = best.gain;
        Arrays.fill(prior, first[k], first[k + 1], best.gain > LEAST_EVIDENCE ? best.width : 0);
      }
    }
    double[] next = likelihood.step(prior);
    for (int k = 0; k < kinds.size(); k++) {
      Covariates covariates = terms.get(k).covariates();
      boolean doubted =
          covariates.onlyLowers()
              || (beforeMood && covariates.resemblesMood())
              || (besideTaste
                  && covariates.resemblesTaste()
                  && gain[k] < LEAST_GAIN_BESIDE_TASTE * rows.size());
      if (!covariates.isControl() && doubted && raises(k, next)) {
        Arrays.fill(prior, first[k], first[k + 1], 0);
        next = likelihood.step(prior);
      }
    }
    System.arraycopy(next, 0, weights, 0, next.length);
    IntStream.range(0, kinds.size())
        .filter(k -> terms.get(k).covariates().isControl())
        .forEach(k -> Arrays.fill(weights, first[k], first[k + 1], 0));
    // The intercept takes the controls' mean with it, or it would climb by that at every step.
    weights[INTERCEPT] += likelihood.standIn(INTERCEPT, next, weights);
  }

  /** Whether a kind raises the log's rows on the whole, at these weights. */
  private boolean raises(int kind, double[] at) {
    return IntStream.range(first[kind], first[kind + 1]).mapToDouble(i -> sums[i] * at[i]).sum()
        > 0;
  }

  /** A width of a kind's prior, and the nats that it gains over having none. */
  private record Width(double width, double gain) {}

  private Width likeliestWidth(Quadratic likelihood, int kind) {
    double[] tried = prior.clone();
    Arrays.fill(tried, first[kind], first[kind + 1], 0);
    double without = likelihood.evidence(tried);
    Width best = new Width(0, Double.NEGATIVE_INFINITY);
    for (double width : WIDTHS) {
      Arrays.fill(tried, first[kind], first[kind + 1], width);
      double gain = likelihood.evidence(tried) - without;
      best = gain > best.gain ? new Width(width, gain) : best;
    }
    return best;
  }

  /**
   * The terms that the log supports, and the targeting. The rows must be as for {@link #improve}.
   */
  List<ResponseTerm> fitted(TermContext context, double levelVariance) {
    IntPredicate kept =
        k -> {
          Covariates covariates = kinds.get(k).apply(context);
          return covariates.size() > 0
              && !covariates.isControl()
              && (prior[first[k]] > 0 || covariates.staysUncertain());
        };
    double[] wide = prior.clone();
    IntStream.range(0, kinds.size())
        .filter(kept)
        .forEach(
            k ->
                Arrays.fill(wide, first[k], first[k + 1], Math.max(UNSEEN_WIDTH, prior[first[k]])));
    Quadratic likelihood = design.expand(weights, rows, levelVariance, job.workers());
    DMatrixRMaj covariance = likelihood.covariance(wide);
    double[] unshrunk = likelihood.optimum(wide);
    IntStream.range(0, kinds.size())
        .filter(k -> kinds.get(k).apply(context).staysUncertain())
        .forEach(k -> allowFor(unshrunk, k, likeliestWidth(likelihood, k).gain, covariance));
    float[][] magnitudes = design.magnitudes();
    IntStream.range(0, weights.length)
        .forEach(
            i ->
                magnitudes[1][i] =
                    Math.min(LinearTerm.LARGEST, Math.max(2, REACH * magnitudes[1][i])));
    List<ResponseTerm> found = new ArrayList<>();
    for (int k : IntStream.range(0, kinds.size()).filter(kept).toArray()) {
      found.add(
          new LinearTerm(
              kinds.get(k),
              context,
              Quadratic.block(weights, covariance, first[k], first[k + 1]),
              Arrays.copyOfRange(magnitudes[0], first[k], first[k + 1]),
              Arrays.copyOfRange(magnitudes[1], first[k], first[k + 1])));
    }
    found.add(
        context.shape().randomSource() < 0
            ? TargetingTerm.UNKNOWN
            : new TargetingTerm(
                0 - weights[UNTARGETED],
                Math.sqrt(covariance.get(UNTARGETED, UNTARGETED)),
                TargetingTerm.Evidence.RANDOM,
                TargetingTerm.ImitationGap.NONE));
    return found;
  }

  /**
   * Widens a kind's covariance toward other weights, by the chance that it has an effect. Weights
   * that were held at zero would otherwise be sure of it, even against the log.
   */
  private void allowFor(double[] others, int kind, double gain, DMatrixRMaj covariance) {
    double chance = LogisticNormal.sigmoid(gain - LEAST_EVIDENCE);
    for (int i = first[kind]; i < first[kind + 1]; i++) {
      for (int j = first[kind]; j < first[kind + 1]; j++) {
        covariance.add(i, j, chance * (others[i] - weights[i]) * (others[j] - weights[j]));
      }
    }
  }

  /** Whether the log gives evidence for the term of this name. */
  boolean supports(String name) {
    return IntStream.range(0, terms.size())
        .anyMatch(k -> terms.get(k).name().equals(name) && prior[first[k]] > 0);
  }

  @Override
  public void save(DoubleConsumer out) {
    Stream.of(weights, prior).flatMapToDouble(Arrays::stream).forEach(out);
  }

  @Override
  public void restore(DoubleSupplier in) {
    Stream.of(weights, prior).forEach(values -> Arrays.setAll(values, i -> in.getAsDouble()));
  }
}
