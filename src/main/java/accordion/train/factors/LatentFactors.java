package accordion.train.factors;

import static accordion.train.factors.FactorSide.FIRST_FACTOR;

import accordion.core.Seeds;
import accordion.model.posterior.Priors.Tastes;
import accordion.model.response.LogisticNormal;
import accordion.tensor.Loops;
import accordion.tensor.RowTable;
import accordion.train.common.Checkpoint;
import accordion.train.common.TrainingContext;
import accordion.train.regression.BinaryRows;
import accordion.train.regression.FeatureRegression;
import accordion.train.regression.Quadratic;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleConsumer;
import java.util.function.DoubleSupplier;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.hipparchus.linear.EigenDecompositionSymmetric;
import org.hipparchus.linear.MatrixUtils;
import org.hipparchus.linear.RealMatrix;
import org.jspecify.annotations.Nullable;

/**
 * A variational factor model of responses and of exposure, which share the users' factors. A user
 * is (1, level, factors), an item's response (bias, 1, loadings) and its exposure (bias, 0,
 * loadings). Factors that neither table supports shrink away and are dropped.
 */
public final class LatentFactors implements Checkpoint.Resumable {
  private static final int MOST_FACTORS = 12;

  // A factor needs this many users and items, and must move the log-odds with this variance.
  private static final int ENTITIES_PER_FACTOR = 2;

  private static final int LONG_RUN_ROWS = 50_000;

  final FactorSide users;
  final FactorSide responseItems;
  final FactorSide exposureItems;
  final PairRows responses;

  private final TrainingContext job;
  private final PairRows exposures;
  private boolean exposureMatters = true;
  private Coupling coupling = Coupling.NONE;

  /**
   * @param visits [users] in the tables
   * @param shown [items] impressions in the whole log, had they all been out throughout it
   */
  public LatentFactors(
      TrainingContext job,
      PairRows responses,
      PairRows exposures,
      double[] visits,
      double[] shown) {
    this.job = job;
    this.responses = responses;
    this.exposures = exposures;
    users = new FactorSide(visits, 0, 1);
    responseItems = new FactorSide(shown, 1, 1);
    exposureItems = new FactorSide(shown, 1, 0);
    exposureItems.priorVariance[0] = 0.05;
    // A recommender shows people what they like. Shrunk toward zero and not toward its loadings,
    // the responses' would understate by how much.
    responseItems.guide = exposureItems;
  }

  public double levelVariance() {
    return users.priorVariance[1];
  }

  /** Replaces the users' counts of visits. A checkpoint does not hold them. */
  public void setVisits(double[] visits) {
    users.setCounts(visits);
  }

  /** Zero if the log is too sparse for factors. */
  private int startingRank() {
    long entities =
        users.entities()
            + IntStream.range(0, responseItems.entities())
                .filter(item -> responses.count(item) > 0)
                .count();
    return responses.item.length < Tastes.LEAST_ROWS_PER_ENTITY * entities
        ? 0
        : Math.min(
            MOST_FACTORS,
            Math.min(users.entities(), responseItems.entities()) / ENTITIES_PER_FACTOR);
  }

  /** Adds factors to a model of levels and biases alone. */
  public void addFactors() {
    int rank = startingRank();
    if (rank == 0) {
      return;
    }
    if (responses.item.length > LONG_RUN_ROWS) {
      Loops.expectLongRun();
    }
    predictResponses();
    predictExposures();
    float[][] start =
        StartingFactors.of(
            job, List.of(responses, exposures), rank, Seeds.stream(job.seed("factors"), 0));
    DMatrixRMaj widening = CommonOps_DDRM.identity(FIRST_FACTOR + rank, FIRST_FACTOR);
    for (FactorSide side : List.of(users, responseItems, exposureItems)) {
      side.transform(widening, job);
      Arrays.fill(side.priorVariance, FIRST_FACTOR, side.size, Tastes.STARTING_LOADING_VARIANCE);
    }
    Arrays.fill(users.priorVariance, FIRST_FACTOR, users.size, 1);
    for (int user = 0; user < users.entities(); user++) {
      for (int k = FIRST_FACTOR; k < users.size; k++) {
        float value = Math.max(-3, Math.min(3, start[user][k - FIRST_FACTOR]));
        users.mean[user][k] = value * (float) Math.sqrt(Tastes.STARTING_CERTAINTY);
        users.covariance[user][k * (users.size + 1)] = 1 - Tastes.STARTING_CERTAINTY;
      }
      users.pack(user);
    }
    gatherOffsets();
    // With no loadings to hold them, the users' next step would take them back to their prior.
    stepItems(responseItems, responses);
    stepItems(exposureItems, exposures);
  }

  /** Lets features set the priors' means. Either may be null. */
  public void regress(@Nullable FeatureRegression ofUsers, @Nullable FeatureRegression ofItems) {
    // Each side is first brought in step with its priors, since its data are read off the
    // difference.
    if (ofUsers != null) {
      stepUsers(false);
      users.regress(ofUsers);
    }
    if (ofItems != null) {
      gatherOffsets();
      if (exposureMatters) {
        stepItems(exposureItems, exposures);
        exposureItems.regress(ofItems);
      }
      stepItems(responseItems, responses);
      responseItems.regress(ofItems);
    }
  }

  /** Brings each side's {@link PartnerLevels} up to date. The responses must be predicted. */
  public void updatePartners() {
    float[] ofUser = new float[responses.item.length];
    float[] ofItem = new float[ofUser.length];
    job.inRanges(
        ofUser.length,
        (from, to) -> {
          LogisticNormal link = new LogisticNormal();
          for (int row = from; row < to; row++) {
            // A row's response would otherwise predict itself, through its partner's level.
            double residual = responses.rows.residual(row, link);
            ofUser[row] = users.levelWithout(responses.user[row], residual, link.slope);
            ofItem[row] = responseItems.levelWithout(responses.item[row], residual, link.slope);
          }
          return from;
        });
    users.partners.update(responses.user, ofItem);
    responseItems.partners.update(responses.item, ofUser);
  }

  /** The responses must be predicted. */
  public void updateCoupling() {
    coupling =
        exposureMatters && users.size > FIRST_FACTOR
            ? Coupling.fit(job, users, responseItems, responses)
            : Coupling.NONE;
  }

  private void gatherOffsets() {
    responses.gather(job);
    if (exposureMatters) {
      exposures.gather(job);
    }
  }

  /** Each sweep updates every item and its priors, and then every user. */
  public void sweep(int count) {
    gatherOffsets();
    for (int sweep = 0; sweep < count; sweep++) {
      sweep();
    }
  }

  private void sweep() {
    new PriorFit(responseItems, stepItems(responseItems, responses), coupling).step();
    if (exposureMatters) {
      new PriorFit(exposureItems, stepItems(exposureItems, exposures), Coupling.NONE).step();
    }
    if (users.size > FIRST_FACTOR) {
      standardise();
    }
    new PriorFit(users, stepUsers(false), Coupling.NONE).step();
  }

  /** As {@link PriorFit#errors}, for the responses' items. */
  List<float[][]> sharedErrors() {
    responses.gather(job);
    double[][] scores = new double[responseItems.entities()][responseItems.size];
    PriorEvidence evidence =
        readItems(
            responseItems,
            responses,
            (step, item) -> {
              if (step.solve(item)) {
                scores[item] = step.score.clone();
              }
            });
    return new PriorFit(responseItems, evidence, coupling).errors(scores);
  }

  private PriorEvidence stepItems(FactorSide items, PairRows table) {
    return readItems(items, table, NewtonStep::finish);
  }

  private static PriorEvidence sum(List<PriorEvidence> parts) {
    return parts.stream().reduce(PriorEvidence::plus).orElseThrow();
  }

  private PriorEvidence readItems(
      FactorSide items, PairRows table, ObjIntConsumer<NewtonStep> then) {
    return sum(
        job.inRanges(
            items.entities(),
            (from, to) -> {
              NewtonStep step = new NewtonStep(items);
              for (int item = from; item < to; item++) {
                step.add(item, table.ofItems, users, table.userByItem, false);
                then.accept(step, item);
              }
              return step.evidence;
            }));
  }

  /** The rows must be predicted. */
  public void updateUsers() {
    new PriorFit(users, stepUsers(true), Coupling.NONE).step();
  }

  private PriorEvidence stepUsers(boolean predicted) {
    return sum(
        job.inRanges(
            users.entities(),
            (from, to) -> {
              NewtonStep step = new NewtonStep(users);
              for (int user = from; user < to; user++) {
                step.add(user, responses.rows, responseItems, responses.item, predicted);
                if (exposureMatters) {
                  step.add(user, exposures.rows, exposureItems, exposures.item, predicted);
                }
                step.finish(user);
              }
              return step.evidence;
            }));
  }

  /**
   * Leaves exposure out from here on, if no factor explains any of it, or of the responses through
   * it.
   */
  public void dropIdleExposure() {
    exposureMatters &=
        users.size > FIRST_FACTOR
            && signal(exposureItems, exposures).getTrace()
                    * Math.max(1, Math.pow(responseItems.coupling, 2))
                > Tastes.LEAST_EXPOSURE_SIGNAL;
    if (!exposureMatters) {
      responseItems.dropGuide();
    }
  }

  /** The number of factors, and how much they move each table's log-odds. */
  public double[] strengths() {
    return users.size == FIRST_FACTOR
        ? new double[3]
        : new double[] {
          users.size,
          signal(responseItems, responses).getTrace(),
          exposureMatters ? signal(exposureItems, exposures).getTrace() : 0
        };
  }

  /** Whether the factors explain about as much of exposure as of the responses, or more. */
  boolean exposureLeads() {
    return exposureMatters
        && users.size > FIRST_FACTOR
        && 2 * signal(exposureItems, exposures).getTrace()
            > signal(responseItems, responses).getTrace();
  }

  public boolean exposureMatters() {
    return exposureMatters;
  }

  /** Whether lasting tastes guide what users are shown, or the log is too sparse to tell. */
  public boolean tastesMayGuideExposure() {
    return (exposureMatters && strengths()[2] > Tastes.LEAST_EXPOSURE_SIGNAL)
        || startingRank() == 0;
  }

  /** Fills in the mean and variance of each response's log-odds. */
  public void predictResponses() {
    predict(responses, responseItems);
  }

  public void predictExposures() {
    predict(exposures, exposureItems);
  }

  private void predict(PairRows table, FactorSide items) {
    BinaryRows rows = table.rows;
    job.inRanges(
        users.entities(),
        (from, to) -> {
          PairMoments pairs = new PairMoments(users);
          for (int user = from; user < to; user++) {
            pairs.of(user);
            for (int row = rows.first[user]; row < rows.first[user + 1]; row += RowTable.BATCH) {
              int count = Math.min(RowTable.BATCH, rows.first[user + 1] - row);
              pairs.with(items, table.item, row, count);
              System.arraycopy(pairs.mean, 0, rows.mean, row, count);
              System.arraycopy(pairs.variance, 0, rows.variance, row, count);
            }
          }
          return from;
        });
  }

  /**
   * Gives the factors a mean of zero and a covariance of one over all users, turns them to the
   * principal axes of their effect, and drops those with none. No prediction changes but by that.
   */
  private void standardise() {
    int size = users.size;
    int rank = size - FIRST_FACTOR;
    double[] centre = new double[size];
    DMatrixRMaj spread = new DMatrixRMaj(rank, rank);
    for (int user = 0; user < users.entities(); user++) {
      for (int i = 0; i < size; i++) {
        centre[i] += (double) users.mean[user][i] / users.entities();
        for (int j = FIRST_FACTOR; i >= FIRST_FACTOR && j < size; j++) {
          double moment =
              users.mean[user][i] * users.mean[user][j] + users.covariance[user][i * size + j];
          spread.add(i - FIRST_FACTOR, j - FIRST_FACTOR, moment / users.entities());
        }
      }
    }
    DMatrixRMaj root = Quadratic.root(spread);
    RealMatrix lower = MatrixUtils.createRealMatrix(root.get2DData());
    RealMatrix signal =
        lower
            .transposeMultiply(
                signal(responseItems, responses)
                    .add(signal(exposureItems, exposures).scalarMultiply(exposureMatters ? 1 : 0)))
            .multiply(lower);
    var axes =
        new EigenDecompositionSymmetric(
            signal.add(signal.transpose()).scalarMultiply(0.5), 1e-12, true);
    int kept =
        (int)
            Arrays.stream(axes.getEigenvalues())
                .filter(value -> value > Tastes.LEAST_SIGNAL)
                .count();
    // Old vectors are this times the new ones, so items take its transpose and users its inverse.
    DMatrixRMaj back = CommonOps_DDRM.identity(size);
    CommonOps_DDRM.insert(
        new DMatrixRMaj(lower.multiply(axes.getV()).getData()), back, FIRST_FACTOR, FIRST_FACTOR);
    IntStream.range(1, size).forEach(i -> back.set(i, 0, centre[i]));
    DMatrixRMaj forItems = CommonOps_DDRM.transpose(back, null);
    CommonOps_DDRM.invert(back);
    int rows = FIRST_FACTOR + kept;
    users.transform(CommonOps_DDRM.extract(back, 0, rows, 0, size), job);
    users.priorLevel = new double[rows];
    IntStream.range(FIRST_FACTOR, rows)
        .forEach(
            k ->
                users.priorVariance[k] =
                    Math.max(Tastes.LEAST_UNEXPLAINED, 1 - users.explained(k)));
    responseItems.transform(CommonOps_DDRM.extract(forItems, 0, rows, 0, size), job);
    exposureItems.transform(CommonOps_DDRM.extract(forItems, 0, rows, 0, size), job);
  }

  /** The mean square of the loadings' means over a table's rows. */
  private static RealMatrix signal(FactorSide items, PairRows table) {
    int rank = items.size - FIRST_FACTOR;
    double[][] sum = new double[rank][rank];
    for (int item = 0; item < items.entities(); item++) {
      double share = (double) table.count(item) / Math.max(1, table.item.length);
      for (int i = 0; i < rank; i++) {
        for (int j = 0; j < rank; j++) {
          sum[i][j] +=
              share * items.mean[item][FIRST_FACTOR + i] * items.mean[item][FIRST_FACTOR + j];
        }
      }
    }
    return MatrixUtils.createRealMatrix(sum);
  }

  @Override
  public void save(DoubleConsumer out) {
    out.accept(exposureMatters ? 1 : 0);
    out.accept(users.size);
    List.of(users, responseItems, exposureItems).forEach(side -> side.save(out));
  }

  @Override
  public void restore(DoubleSupplier in) {
    exposureMatters = in.getAsDouble() == 1;
    responseItems.guide = exposureMatters ? exposureItems : null;
    int size =
        (int) Math.max(FIRST_FACTOR, Math.min(FIRST_FACTOR + MOST_FACTORS, in.getAsDouble()));
    List.of(users, responseItems, exposureItems).forEach(side -> side.restore(in, size));
  }
}
