package accordion.train.imitator;

import accordion.model.posterior.Priors.Showing;
import accordion.tensor.Loops;
import accordion.tensor.SoftmaxTree;
import java.util.Arrays;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.apache.commons.math3.linear.SingularValueDecomposition;

/**
 * The few directions of a hidden layer along which users differ in what they are shown. Inputs have
 * unit variance over users, so the distance between two items' rows is in log-odds.
 *
 * @param centre [hidden] the mean hidden layer
 * @param ofUsers [rank, hidden] turns a hidden layer less the centre into an input
 * @param ofItems [rank, hidden] turns an item's output weights into its row
 */
@SuppressWarnings("ArrayRecordComponent")
record Projection(float[] centre, float[][] ofUsers, float[][] ofItems) {

  private static final double LEAST_VARIANCE = 1e-6;

  /** From a sample of users' hidden layers, and the output weights of a sample of impressions. */
  static Projection fit(float[][] users, float[][] shown) {
    float[] centre = mean(users);
    int width = centre.length;
    if (width == 0) {
      return new Projection(centre, new float[0][], new float[0][]);
    }
    RealMatrix covariance = covariance(users);
    for (int unit = 0; unit < width; unit++) {
      covariance.addToEntry(
          unit, unit, Showing.TREE_RIDGE * covariance.getEntry(unit, unit) + LEAST_VARIANCE);
    }
    var ofHidden = new SingularValueDecomposition(covariance);
    double[] deviations = Arrays.stream(ofHidden.getSingularValues()).map(Math::sqrt).toArray();
    RealMatrix root = ofHidden.getU().multiply(MatrixUtils.createRealDiagonalMatrix(deviations));
    RealMatrix whitening =
        MatrixUtils.createRealDiagonalMatrix(Arrays.stream(deviations).map(d -> 1 / d).toArray())
            .multiply(ofHidden.getUT());
    var ofLogits =
        new SingularValueDecomposition(root.transpose().multiply(covariance(shown)).multiply(root));
    int rank = rank(ofLogits.getSingularValues());
    return new Projection(
        centre,
        firstRows(ofLogits.getUT().multiply(whitening), rank),
        firstRows(root.multiply(ofLogits.getU()).transpose(), rank));
  }

  private static int rank(double[] variances) {
    int rank = variances.length;
    for (double lost = 0;
        rank > 0 && lost + variances[rank - 1] / 2 <= Showing.MOST_PROJECTED_AWAY;
        rank--) {
      lost += variances[rank - 1] / 2;
    }
    return (rank + SoftmaxTree.RANK_STEP - 1) / SoftmaxTree.RANK_STEP * SoftmaxTree.RANK_STEP;
  }

  /** Rows beyond the matrix are zero. */
  private static float[][] firstRows(RealMatrix matrix, int count) {
    float[][] rows = new float[count][matrix.getColumnDimension()];
    for (int row = 0; row < Math.min(count, matrix.getRowDimension()); row++) {
      for (int column = 0; column < rows[row].length; column++) {
        rows[row][column] = (float) matrix.getEntry(row, column);
      }
    }
    return rows;
  }

  private static float[] mean(float[][] rows) {
    float[] mean = new float[rows[0].length];
    Arrays.stream(rows).forEach(row -> Loops.add(mean, 1f / rows.length, row, mean.length));
    return mean;
  }

  private static RealMatrix covariance(float[][] rows) {
    float[] mean = mean(rows);
    int width = mean.length;
    float[][] sums = new float[width][width];
    for (float[] row : rows) {
      float[] offset = row.clone();
      Loops.add(offset, -1, mean, width);
      for (int unit = 0; unit < width; unit++) {
        Loops.add(sums[unit], offset[unit], offset, width);
      }
    }
    RealMatrix covariance = MatrixUtils.createRealMatrix(width, width);
    for (int cell = 0; cell < width * width; cell++) {
      covariance.setEntry(
          cell / width, cell % width, (double) sums[cell / width][cell % width] / rows.length);
    }
    return covariance;
  }

  int rank() {
    return ofUsers.length;
  }

  float[] row(float[] outputWeights) {
    float[] row = new float[rank()];
    for (int k = 0; k < row.length; k++) {
      row[k] = Loops.dot(ofItems[k], outputWeights, centre.length);
    }
    return row;
  }
}
