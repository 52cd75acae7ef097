package accordion.train.regression;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;

/** The steps that every subspace iteration has. */
public final class Subspace {
  private Subspace() {}

  /** [rows, rank] at random. */
  public static float[][] start(int rows, int rank, UniformRandomProvider random) {
    float[][] basis = new float[rows][rank];
    for (float[] row : basis) {
      IntStream.range(0, rank).forEach(k -> row[k] = random.nextFloat(-1, 1));
    }
    return basis;
  }

  /** Writes orthogonal columns with a mean square of one, which span those of {@code from}. */
  public static void orthonormalise(float[][] from, float[][] into) {
    DMatrixRMaj matrix = new DMatrixRMaj(from.length, from[0].length);
    Arrays.setAll(matrix.data, cell -> from[cell / matrix.numCols][cell % matrix.numCols]);
    var qr = DecompositionFactory_DDRM.qr(matrix.numRows, matrix.numCols);
    // It reports a matrix of too low a rank, and still gives orthonormal columns.
    qr.decompose(matrix);
    DMatrixRMaj basis = qr.getQ(null, true);
    for (int row = 0; row < into.length; row++) {
      for (int k = 0; k < into[row].length; k++) {
        double value = basis.get(row, k) * Math.sqrt(into.length);
        into[row][k] = Double.isFinite(value) ? (float) value : 0;
      }
    }
  }
}
