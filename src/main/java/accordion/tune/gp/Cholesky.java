package accordion.tune.gp;

import java.util.ArrayList;
import java.util.List;

/**
 * The lower factor L of a covariance matrix, grown a row at a time. Conditioning on one more point
 * then costs n² rather than n³, which the factorisations of matrix libraries do not offer.
 */
public final class Cholesky {
  /** The least share of a point's variance that is its own, so that repeated points factor. */
  private static final double JITTER = 1e-10;

  private final List<double[]> rows = new ArrayList<>();

  Cholesky copy() {
    Cholesky copy = new Cholesky();
    copy.rows.addAll(rows);
    return copy;
  }

  /** Adds a variable, given its covariance with the earlier ones, and returns its row of L. */
  double[] append(double[] covariance, double variance) {
    int n = rows.size();
    double[] row = new double[n + 1];
    solveInto(covariance, row);
    row[n] = Math.sqrt(Math.max(variance - dot(row, row, n), JITTER * variance));
    rows.add(row);
    return row;
  }

  /** L⁻¹b. */
  double[] solve(double[] b) {
    double[] x = new double[rows.size()];
    solveInto(b, x);
    return x;
  }

  /** L⁻ᵀb. */
  double[] solveTransposed(double[] b) {
    double[] x = b.clone();
    for (int i = x.length - 1; i >= 0; i--) {
      double[] row = rows.get(i);
      x[i] /= row[i];
      addScaled(x, -x[i], row, i);
    }
    return x;
  }

  double logDeterminant() {
    return 2 * rows.stream().mapToDouble(row -> Math.log(row[row.length - 1])).sum();
  }

  /** The lower triangle of (LLᵀ)⁻¹. */
  double[][] inverse() {
    int n = rows.size();
    double[][] inverseFactor = new double[n][];
    double[][] inverse = new double[n][];
    for (int i = 0; i < n; i++) {
      double[] row = rows.get(i);
      double[] inverted = new double[i + 1];
      inverted[i] = 1 / row[i];
      for (int k = 0; k < i; k++) {
        addScaled(inverted, -row[k] / row[i], inverseFactor[k], k + 1);
      }
      inverseFactor[i] = inverted;
      inverse[i] = new double[i + 1];
      for (int k = 0; k <= i; k++) {
        addScaled(inverse[k], inverted[k], inverted, k + 1);
      }
    }
    return inverse;
  }

  private void solveInto(double[] b, double[] x) {
    for (int i = 0; i < rows.size(); i++) {
      double[] row = rows.get(i);
      x[i] = (b[i] - dot(row, x, i)) / row[i];
    }
  }

  public static double dot(double[] a, double[] b, int length) {
    // Two sums halve the chain of dependent additions, which the JIT may not reorder.
    double even = 0;
    double odd = 0;
    for (int i = 1; i < length; i += 2) {
      even += a[i - 1] * b[i - 1];
      odd += a[i] * b[i];
    }
    return even + odd + (length % 2 == 1 ? a[length - 1] * b[length - 1] : 0);
  }

  public static void addScaled(double[] target, double factor, double[] source, int length) {
    for (int i = 0; i < length; i++) {
      target[i] += factor * source[i];
    }
  }
}
