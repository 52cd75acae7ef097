package accordion.train.factors;

import accordion.model.response.LogisticNormal;
import accordion.tensor.RowTable;
import accordion.train.regression.BinaryRows;
import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.LinearSolverFactory_DDRM;
import org.ejml.interfaces.linsol.LinearSolverDense;

/** Collects the rows of one user or item, and moves its posterior by them. For one thread. */
final class NewtonStep {
  private static final double DAMPING = 0.85;
  private static final double LONGEST_STEP = 1.5;
  private static final double LARGEST_MEAN = 40;

  /** What the finished entities say about their prior. */
  final PriorEvidence evidence;

  /** Of the latest entity, as in {@link PriorEvidence#add}. */
  final double[] score;

  private final double[][] curvature;
  private final double[] step;
  private final FactorSide own;
  private final int size;
  private final int constant;
  private final float[] information;
  private final float[] pull;
  private final LogisticNormal link = new LogisticNormal();
  private final DMatrixRMaj precision;
  private final DMatrixRMaj inverse;
  private final LinearSolverDense<DMatrixRMaj> solver;

  private final PairMoments pairs;
  private final float[] factors = new float[RowTable.BATCH];

  NewtonStep(FactorSide own) {
    this.own = own;
    size = own.size;
    constant = own.constant;
    information = own.moments.newRow();
    pull = own.means.newRow();
    pairs = new PairMoments(own);
    evidence = new PriorEvidence(own);
    score = new double[size];
    step = new double[size];
    curvature = new double[size][size];
    precision = new DMatrixRMaj(size, size);
    inverse = new DMatrixRMaj(size, size);
    solver = LinearSolverFactory_DDRM.chol(size);
  }

  /**
   * Takes in the entity's rows, whose partners on the other side are these. If they are {@code
   * predicted}, their log-odds are up to date.
   */
  void add(int entity, BinaryRows rows, FactorSide side, int[] partners, boolean predicted) {
    pairs.of(entity);
    for (int from = rows.first[entity]; from < rows.first[entity + 1]; from += RowTable.BATCH) {
      int count = Math.min(RowTable.BATCH, rows.first[entity + 1] - from);
      if (predicted) {
        System.arraycopy(rows.mean, from, pairs.mean, 0, count);
        System.arraycopy(rows.variance, from, pairs.variance, 0, count);
      } else {
        pairs.with(side, partners, from, count);
      }
      weigh(rows, from, count);
      side.moments.addRows(information, partners, from, count, pairs.variance);
      side.means.addRows(pull, partners, from, count, factors);
    }
  }

  /** Leaves each row's information in place of its variance, and its pull in the factors. */
  private void weigh(BinaryRows rows, int from, int count) {
    float[] mean = pairs.mean;
    float[] slope = pairs.variance;
    for (int i = 0; i < count; i++) {
      factors[i] = mean[i] + rows.offset[from + i];
      slope[i] += rows.offsetVariance[from + i];
    }
    link.at(factors, slope, count);
    for (int i = 0; i < count; i++) {
      factors[i] = (float) (rows.positive[from + i] ? 1 : 0) - factors[i] + slope[i] * mean[i];
    }
  }

  void finish(int entity) {
    if (solve(entity)) {
      move(entity);
    }
  }

  /** Finds the entity's step, and adds to the evidence. */
  boolean solve(int entity) {
    float[] m = own.mean[entity];
    double[] gradient = new double[size];
    for (int i = 0, at = 0; i < size; i++) {
      gradient[i] += pull[i];
      for (int j = 0; j <= i; j++) {
        double entry = information[at++] / (i == j ? 1 : FactorSide.ROOT_TWO);
        gradient[i] -= entry * m[j];
        gradient[j] -= i == j ? 0 : entry * m[i];
        entry = i == constant || j == constant ? 0 : entry;
        precision.unsafe_set(i, j, entry);
        precision.unsafe_set(j, i, entry);
      }
    }
    for (int i = 0; i < size; i++) {
      double byPrior = i == constant ? 1 : 1 / own.priorVariance[i];
      precision.add(i, i, byPrior);
      gradient[i] = i == constant ? 0 : gradient[i] - byPrior * own.deviation(entity, i);
    }
    Arrays.fill(information, 0);
    Arrays.fill(pull, 0);
    if (!solver.setA(precision)) {
      return false;
    }
    solver.invert(inverse);
    inverse.set(constant, constant, 0);
    double[] variance = own.priorVariance;
    for (int i = 0; i < size; i++) {
      step[i] = 0;
      for (int j = 0; i != constant && j < size; j++) {
        double entry = inverse.data[i * size + j];
        step[i] += entry * gradient[j];
        curvature[i][j] =
            j == constant ? 0 : ((i == j ? 1 : 0) - entry / variance[j]) / variance[i];
      }
      score[i] = i == constant ? 0 : (own.deviation(entity, i) + step[i]) / variance[i];
    }
    evidence.add(entity, score, curvature);
    return true;
  }

  private void move(int entity) {
    double longest = LONGEST_STEP;
    for (int i = 0; i < size; i++) {
      for (int j = 0; j < size; j++) {
        own.covariance[entity][i * size + j] = (float) inverse.data[i * size + j];
      }
      longest = Math.max(longest, Math.abs(step[i]));
    }
    for (int i = 0; i < size; i++) {
      // Only the data's part is damped. Thousands of entities that lagged behind their prior's
      // mean would outweigh the few that speak to it, and make it swing.
      double byPrior =
          i == constant ? 1 : Math.min(1, inverse.data[i * (size + 1)] / own.priorVariance[i]);
      double damping = DAMPING + (1 - DAMPING) * byPrior;
      double moved = own.mean[entity][i] + damping * step[i] * LONGEST_STEP / longest;
      own.mean[entity][i] = (float) Math.max(-LARGEST_MEAN, Math.min(LARGEST_MEAN, moved));
    }
    own.pack(entity);
  }
}
