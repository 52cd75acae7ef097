package accordion.train.response;

import accordion.model.posterior.LinearErrors;
import accordion.model.posterior.Priors.Terms;
import accordion.model.response.Responder;
import accordion.model.response.ResponseModel;
import accordion.model.response.ResponseTerm;
import accordion.model.response.latent.TargetingTerm;
import accordion.model.response.linear.Covariates;
import accordion.model.response.linear.LinearTerm;
import accordion.model.response.linear.LinearTerms;
import accordion.model.response.linear.RepeatTerm;
import accordion.model.response.linear.TermContext;
import accordion.model.state.GaussianWeights;
import accordion.model.state.UserState;
import accordion.replay.Alignment;
import accordion.replay.Replay;
import accordion.train.common.Checkpoint;
import accordion.train.common.TrainingContext;
import accordion.train.regression.BinaryRows;
import accordion.train.regression.Expansions;
import accordion.train.regression.Quadratic;
import accordion.train.regression.ScalePosterior;
import accordion.train.regression.Shrinkage;
import accordion.train.regression.Shrinkage.Group;
import accordion.train.regression.SparseDesign;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.DoubleConsumer;
import java.util.function.DoubleSupplier;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Fits the weights of all linear terms together, with the intercept and the targeting premium. Each
 * term's weights have one normal prior, whose scale is learned.
 */
final class LinearFit implements Checkpoint.Resumable {
  private static final int INTERCEPT = 0;
  private static final int UNTARGETED = 1;
  // No covariate is held below this.
  private static final int LEAST_LIMIT = 2;

  /**
   * The prior on the direction of what a user's history does. Lasting differences that the fit has
   * missed make history seem to raise responses (Heckman 1981).
   *
   * @param lowering the names of the terms that can only lower them
   * @param natsPerRow what raising them costs any other, in the estimate and not in its error
   */
  record Direction(List<String> lowering, double natsPerRow) {}

  /** The terms that the estimate has, with the targeting, and the errors of all that were tried. */
  record Result(List<ResponseTerm> terms, LinearErrors errors) {}

  /** A kind of term, or a control that only takes up such a term's bias. */
  private record Block(Function<TermContext, Covariates> kind, Group weights, boolean control) {
    Covariates in(TermContext context) {
      return kind.apply(context);
    }
  }

  private final TrainingContext job;
  private final BinaryRows rows;
  private final List<Block> blocks = new ArrayList<>();
  private final Set<String> plain;
  private final double[] weights;
  private final double[] prior;
  private Map<Block, String> described = Map.of();
  private SparseDesign design = new SparseDesign(List.of(), 0);
  private Expansions expansions = new Expansions(design);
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
    for (var kind : kinds) {
      addBlock(kind, widest, false);
      Optional.ofNullable(LinearTerms.CONTROLS.get(kind.apply(widest).name()))
          .ifPresent(control -> addBlock(control, widest, true));
    }
    plain =
        LinearTerms.PLAIN.stream()
            .map(kind -> kind.apply(widest).name())
            .collect(Collectors.toSet());
    weights = new double[size()];
    prior = new double[weights.length];
    weights[INTERCEPT] = intercept;
    prior[INTERCEPT] = Terms.INTERCEPT_SD;
  }

  private int size() {
    return blocks.isEmpty() ? UNTARGETED + 1 : blocks.get(blocks.size() - 1).weights.to();
  }

  private void addBlock(
      Function<TermContext, Covariates> kind, TermContext widest, boolean control) {
    blocks.add(new Block(kind, new Group(size(), size() + kind.apply(widest).size(), 1), control));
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
    List<Block> used =
        blocks.stream()
            .filter(block -> block.in(context).size() > 0 && wanted.test(block.in(context)))
            .toList();
    described = new LinkedHashMap<>();
    used.forEach(block -> described.put(block, block.in(context).name()));
    TermContext.Shape shape = context.shape();
    hasRandomRows = shape.randomSource() >= 0 && shape.randomSource() != shape.mainSource();
    prior[UNTARGETED] = hasRandomRows ? Terms.PREMIUM_SD : 0;
    ResponseModel model =
        new ResponseModel(
            used.stream()
                .<ResponseTerm>map(block -> LinearTerm.unfitted(block.kind, context))
                .toList(),
            shape.randomSource());
    Alignment known = job.alignment();
    // The old rows are freed before the new ones are made.
    design = new SparseDesign(List.of(), 0);
    expansions = new Expansions(design);
    design =
        new SparseDesign(
            job.inRanges(
                rows.users(),
                (from, to) -> {
                  var some = new SparseDesign.Block(from, to, rows.first[to] - rows.first[from]);
                  Replay replay = new Replay(model, Responder.Hidden.BELIEVED, known);
                  for (int user = from; user < to; user++) {
                    sample.replay(
                        user,
                        replay,
                        starts.apply(user).skippingHistory(),
                        (row, item, responder) -> addRow(some, used, responder, item));
                  }
                  return some;
                }),
            weights.length);
    expansions = new Expansions(design);
    sums = design.sums();
  }

  private void addRow(SparseDesign.Block some, List<Block> used, Responder responder, int item) {
    some.add(INTERCEPT, 1);
    if (hasRandomRows && responder.visit().loggedShare == 0) {
      some.add(UNTARGETED, 1);
    }
    for (int t = 0; t < used.size(); t++) {
      some.add(
          ((LinearTerm.Scorer) responder.scorer(t)).features(responder.visit(), item),
          used.get(t).weights.from());
    }
    some.endRow();
  }

  void addScores() {
    design.addScores(weights, rows, job.workers());
  }

  /** One Newton step. The rows must be predicted, and their offsets hold the present scores. */
  void improve(double levelVariance, Direction direction) {
    Quadratic likelihood = expansions.at(weights, rows, levelVariance, job.workers());
    System.arraycopy(shrinkage(likelihood, direction).deviations(), 0, prior, 0, prior.length);
    double[] next = likelihood.step(prior);
    System.arraycopy(next, 0, weights, 0, next.length);
    blocks.stream()
        .filter(Block::control)
        .forEach(block -> Arrays.fill(weights, block.weights.from(), block.weights.to(), 0));
    // The intercept takes the controls' mean with it, or it would climb by that at every step.
    weights[INTERCEPT] += likelihood.standIn(INTERCEPT, next, weights);
  }

  private Shrinkage shrinkage(Quadratic likelihood, Direction direction) {
    double[] start = prior.clone();
    for (Block block : blocks) {
      if (!described.containsKey(block)) {
        Arrays.fill(start, block.weights.from(), block.weights.to(), 0);
      }
    }
    Shrinkage shrinkage = new Shrinkage(likelihood, start);
    described.forEach(
        (block, name) -> {
          if (!block.control) {
            // A control is there only with its term. Its weights are discarded, with whatever they
            // took from others.
            Optional<Group> control = controlOf(block);
            control.ifPresent(group -> shrinkage.fix(group, Terms.CONTROL_SD));
            if (learnScale(shrinkage, block.weights, name, direction) == 0) {
              control.ifPresent(group -> shrinkage.fix(group, 0));
            }
          }
        });
    return shrinkage;
  }

  private Optional<Group> controlOf(Block block) {
    return blocks.stream()
        .skip(blocks.indexOf(block) + 1L)
        .findFirst()
        .filter(Block::control)
        .map(Block::weights);
  }

  private double learnScale(Shrinkage shrinkage, Group group, String name, Direction direction) {
    ScalePosterior posterior = shrinkage.posterior(group, Terms.ABSENT, 0);
    double scale = posterior.median();
    if (scale > 0 && !plain.contains(name) && raises(group, shrinkage.optimum(group, scale))) {
      boolean possible = !direction.lowering.contains(name);
      ScalePosterior doubted =
          shrinkage.posterior(
              group,
              Terms.ABSENT,
              possible ? direction.natsPerRow * rows.size() : Double.POSITIVE_INFINITY);
      scale = doubted.median();
      posterior = possible ? posterior : doubted;
    }
    shrinkage.set(group, scale, posterior);
    return scale;
  }

  /** Whether a term raises the log's rows on the whole, at these weights. */
  private boolean raises(Group group, double[] at) {
    return IntStream.range(group.from(), group.to()).mapToDouble(i -> sums[i] * at[i]).sum() > 0;
  }

  /**
   * The rows must be as for {@link #improve}. Repeats are always a term, since a policy can repeat
   * more than any log did.
   */
  Result fitted(TermContext context, double levelVariance, Direction direction) {
    DMatrixRMaj errors =
        shrinkage(design.expand(weights, rows, levelVariance, job.workers()), direction).errors();
    float[][] magnitudes = design.magnitudes();
    IntStream.range(0, weights.length)
        .forEach(
            i ->
                magnitudes[1][i] =
                    (float)
                        Math.min(
                            LinearTerm.LARGEST,
                            Math.max(LEAST_LIMIT, Terms.REACH * magnitudes[1][i])));
    List<Block> tried = described.keySet().stream().filter(block -> !block.control).toList();
    List<LinearTerm> all =
        tried.stream()
            .map(
                block ->
                    new LinearTerm(
                        block.kind,
                        context,
                        Quadratic.block(weights, errors, block.weights.from(), block.weights.to()),
                        Arrays.copyOfRange(magnitudes[0], block.weights.from(), block.weights.to()),
                        Arrays.copyOfRange(
                            magnitudes[1], block.weights.from(), block.weights.to())))
            .toList();
    // A context is stored with the terms, so at least one is kept.
    List<ResponseTerm> terms =
        new ArrayList<>(
            all.stream()
                .filter(term -> term.isInForce() || term.name().equals(RepeatTerm.NAME))
                .toList());
    if (terms.isEmpty()) {
      terms.add(all.get(0));
    }
    terms.add(
        context.shape().randomSource() < 0
            ? TargetingTerm.UNKNOWN
            : new TargetingTerm(
                0 - weights[UNTARGETED],
                Math.sqrt(errors.get(UNTARGETED, UNTARGETED)),
                TargetingTerm.Evidence.RANDOM,
                TargetingTerm.ImitationGap.NONE));
    int[] places =
        IntStream.concat(
                IntStream.of(INTERCEPT),
                tried.stream()
                    .flatMapToInt(
                        block -> IntStream.range(block.weights.from(), block.weights.to())))
            .toArray();
    DMatrixRMaj joint =
        CommonOps_DDRM.extract(errors, places, places.length, places, places.length, null);
    return new Result(
        terms,
        new LinearErrors(
            all, new GaussianWeights(new double[places.length], Quadratic.root(joint).data)));
  }

  /** Whether the estimate has the term of this name. */
  boolean supports(String name) {
    return described.entrySet().stream()
        .anyMatch(
            entry -> entry.getValue().equals(name) && prior[entry.getKey().weights.from()] > 0);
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
