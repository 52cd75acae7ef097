package accordion.train.regression;

import accordion.model.state.GaussianWeights;
import accordion.model.state.SparseFeatures;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.decomposition.TriangularSolver_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;

/**
 * A log-likelihood to second order in some weights, under independent normal priors around zero. A
 * prior is given by its standard deviation, and one of zero takes its weight out of the model.
 */
public final class Quadratic {
  // Far from the optimum, a logistic likelihood is nothing like a parabola.
  private static final double LONGEST_STEP = 1.5;

  final double[] gradient;

  /** The information is this plus its transpose. */
  final double[][] half;

  private final double[] centre;

  /** With no rows yet. */
  public Quadratic(double[] centre) {
    this.centre = centre.clone();
    gradient = new double[centre.length];
    half = new double[centre.length][centre.length];
  }

  /** Adds a row whose log-likelihood has this slope and curvature by its weighted sum. */
  public void addRow(SparseFeatures features, double slope, double information) {
    for (int a = 0; a < features.size; a++) {
      double weighted = information * features.value[a];
      double[] line = half[features.index[a]];
      gradient[features.index[a]] += slope * features.value[a];
      for (int b = 0; b < a; b++) {
        line[features.index[b]] += weighted * features.value[b];
      }
      line[features.index[a]] += weighted * features.value[a] / 2;
    }
  }

  public void addGradient(int weight, double slope) {
    gradient[weight] += slope;
  }

  /** Adds to the information between two weights, and so twice to a weight's own. */
  public void addSymmetric(int first, int second, double information) {
    half[first][second] += information;
  }

  public void add(Quadratic other) {
    for (int i = 0; i < gradient.length; i++) {
      gradient[i] += other.gradient[i];
      for (int j = 0; j < gradient.length; j++) {
        half[i][j] += other.half[i][j];
      }
    }
  }

  /**
   * Takes out a parameter with this information of its own, and {@code shared} with the weights.
   */
  void profileOut(double[] shared, double information) {
    for (int i = 0; i < shared.length; i++) {
      if (shared[i] != 0) {
        double factor = shared[i] / (2 * information);
        double[] line = half[i];
        for (int j = 0; j < shared.length; j++) {
          line[j] -= factor * shared[j];
        }
      }
    }
  }

  private double information(int i, int j) {
    return half[i][j] + half[j][i];
  }

  /** The posterior, in units of the priors and over the weights that have one. */
  private record Solved(int[] free, DMatrixRMaj lower, DMatrixRMaj whitened) {}

  private Solved solve(double[] prior) {
    int[] free = IntStream.range(0, prior.length).filter(i -> prior[i] > 0).toArray();
    DMatrixRMaj precision = CommonOps_DDRM.identity(free.length);
    DMatrixRMaj pull = new DMatrixRMaj(free.length, 1);
    for (int a = 0; a < free.length; a++) {
      double sum = gradient[free[a]];
      for (int j = 0; j < centre.length; j++) {
        sum += information(free[a], j) * centre[j];
      }
      pull.set(a, prior[free[a]] * sum);
      for (int b = 0; b < free.length; b++) {
        precision.add(a, b, prior[free[a]] * prior[free[b]] * information(free[a], free[b]));
      }
    }
    DMatrixRMaj lower = root(precision);
    TriangularSolver_DDRM.solveL(lower.data, pull.data, free.length);
    return new Solved(free, lower, pull);
  }

  /** The log marginal likelihood, up to a constant. */
  public double evidence(double[] prior) {
    Solved solved = solve(prior);
    double evidence = 0;
    for (int a = 0; a < solved.free.length; a++) {
      evidence +=
          solved.whitened.get(a) * solved.whitened.get(a) / 2 - Math.log(solved.lower.get(a, a));
    }
    return evidence;
  }

  /** The weights at the top of the parabola. */
  public double[] optimum(double[] prior) {
    Solved solved = solve(prior);
    TriangularSolver_DDRM.solveTranL(solved.lower.data, solved.whitened.data, solved.free.length);
    double[] target = new double[prior.length];
    for (int a = 0; a < solved.free.length; a++) {
      target[solved.free[a]] = prior[solved.free[a]] * solved.whitened.get(a);
    }
    return target;
  }

  /** The weights after one Newton step. */
  public double[] step(double[] prior) {
    double[] target = optimum(prior);
    int[] free = IntStream.range(0, prior.length).filter(i -> prior[i] > 0).toArray();
    double longest = LONGEST_STEP;
    for (int i : free) {
      longest = Math.max(longest, Math.abs(target[i] - centre[i]));
    }
    for (int i : free) {
      target[i] = centre[i] + (target[i] - centre[i]) * LONGEST_STEP / longest;
    }
    return target;
  }

  /** The change in one weight that best makes up for moving the others from and to these. */
  public double standIn(int weight, double[] from, double[] to) {
    double lost = 0;
    for (int j = 0; j < from.length; j++) {
      lost += information(weight, j) * (from[j] - to[j]);
    }
    return lost / (information(weight, weight) + 1e-9);
  }

  /** The posterior covariance of all weights. */
  public DMatrixRMaj covariance(double[] prior) {
    Solved solved = solve(prior);
    int count = solved.free.length;
    TriangularSolver_DDRM.invertLower(solved.lower.data, count);
    DMatrixRMaj scaled = CommonOps_DDRM.multTransA(solved.lower, solved.lower, null);
    DMatrixRMaj covariance = new DMatrixRMaj(prior.length, prior.length);
    for (int a = 0; a < count; a++) {
      for (int b = 0; b < count; b++) {
        int i = solved.free[a];
        int j = solved.free[b];
        covariance.set(i, j, prior[i] * prior[j] * scaled.get(a, b));
      }
    }
    return covariance;
  }

  /** The weights {@code from} to {@code to - 1}, with their block of a covariance. */
  public static GaussianWeights block(double[] weights, DMatrixRMaj covariance, int from, int to) {
    int size = to - from;
    return new GaussianWeights(
        Arrays.copyOfRange(weights, from, to),
        size == 0
            ? new double[0]
            : root(CommonOps_DDRM.extract(covariance, from, to, from, to)).data);
  }

  /** The lower Cholesky factor of a covariance or a precision, which may be singular. */
  public static DMatrixRMaj root(DMatrixRMaj covariance) {
    for (double jitter = 1e-12; jitter < 1e6; jitter *= 100) {
      DMatrixRMaj lifted = covariance.copy();
      CommonOps_DDRM.addEquals(lifted, jitter, CommonOps_DDRM.identity(lifted.numRows));
      var cholesky = DecompositionFactory_DDRM.chol(lifted.numRows, true);
      if (cholesky.decompose(lifted)) {
        return cholesky.getT(null);
      }
    }
    throw new IllegalStateException("A covariance is not finite.");
  }
}
