package accordion.train.factors;

import accordion.model.response.LogisticNormal;
import accordion.tensor.Loops;
import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.LinearSolverFactory_DDRM;
import org.ejml.interfaces.linsol.LinearSolverDense;

/** Collects the rows of one user or item, and moves its posterior by them. For one thread. */
final class NewtonStep {
  private static final double DAMPING = 0.85;
  private static final double LONGEST_STEP = 1.5;
  private static final double LARGEST_MEAN = 40;
  private static final int CACHED_ENTITIES = 2000;
  private static final int FLOATS_PER_LINE = 16;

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

  // Only keeps the compiler from dropping the reads of prefetch.
  int touched;

  NewtonStep(FactorSide own) {
    this.own = own;
    size = own.size;
    constant = own.constant;
    information = new float[size * (size + 1) / 2];
    pull = new float[size];
    evidence = new PriorEvidence(own);
    score = new double[size];
    step = new double[size];
    curvature = new double[size][size];
    precision = new DMatrixRMaj(size, size);
    inverse = new DMatrixRMaj(size, size);
    solver = LinearSolverFactory_DDRM.chol(size);
  }

  /** Read in a loop of their own, scattered entities wait for memory all at once. */
  void prefetch(FactorSide side, int[] entities, int from, int to) {
    for (int i = from; i < to && side.entities() > CACHED_ENTITIES; i++) {
      float[] row = side.moments[entities[i]];
      int bits =
          Float.floatToRawIntBits(side.mean[entities[i]][size - 1])
              | Float.floatToRawIntBits(row[information.length - 1]);
      for (int at = 0; at < information.length; at += FLOATS_PER_LINE) {
        bits |= Float.floatToRawIntBits(row[at]);
      }
      touched |= bits;
    }
  }

  void add(
      int entity,
      FactorSide side,
      int other,
      float offset,
      float offsetVariance,
      boolean positive) {
    float product = Loops.dot(own.mean[entity], side.mean[other], size);
    float square = Loops.dot(own.moments[entity], side.moments[other], information.length);
    link.at(product + offset, square - product * product + offsetVariance);
    double residual = (positive ? 1 : 0) - link.probability;
    Loops.add(information, (float) link.slope, side.moments[other], information.length);
    Loops.add(pull, (float) (residual + link.slope * product), side.mean[other], size);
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
