package accordion.train.factors;

import accordion.model.response.LogisticNormal;
import accordion.train.common.TrainingContext;
import accordion.train.regression.Subspace;
import java.util.List;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * The leading directions of the users' residuals, by subspace iteration. From a random start, the
 * priors would shrink a weak factor away before it had found its direction.
 */
final class StartingFactors {
  private static final int ITERATIONS = 10;

  // Keeps an entity with a row or two from counting as much as a busy one.
  private static final double LEAST_INFORMATION = 2;

  private StartingFactors() {}

  /** [users, rank] with a mean square of one. The rows' means and variances must be current. */
  static float[][] of(
      TrainingContext job, List<PairRows> tables, int rank, UniformRandomProvider random) {
    int users = tables.get(0).rows.users();
    List<float[]> residuals = job.workers().map(tables.size(), t -> standardised(tables.get(t)));
    float[][] factors = Subspace.start(users, rank, random);
    for (int iteration = 0; iteration < ITERATIONS; iteration++) {
      float[][] next = new float[users][rank];
      for (int t = 0; t < tables.size(); t++) {
        PairRows table = tables.get(t);
        float[] residual = residuals.get(t);
        float[][] loadings = new float[table.ofItems.users()][rank];
        Subspace.addProduct(
            job,
            table.firstOfItem,
            table.userByItem,
            i -> residual[table.byItem[i]],
            factors,
            loadings);
        Subspace.addProduct(
            job, table.rows.first, table.item, row -> residual[row], loadings, next);
      }
      Subspace.orthonormalise(next, factors);
    }
    return factors;
  }

  private static float[] standardised(PairRows table) {
    LogisticNormal link = new LogisticNormal();
    float[] residual = new float[table.item.length];
    double[] ofUser = new double[table.rows.users()];
    double[] ofItem = new double[table.firstOfItem.length];
    for (int row = 0; row < residual.length; row++) {
      residual[row] = (float) table.rows.residual(row, link);
      ofUser[table.user[row]] += link.slope;
      ofItem[table.item[row]] += link.slope;
    }
    for (int row = 0; row < residual.length; row++) {
      double scale =
          (ofUser[table.user[row]] + LEAST_INFORMATION)
              * (ofItem[table.item[row]] + LEAST_INFORMATION);
      residual[row] /= (float) Math.sqrt(scale);
    }
    return residual;
  }
}
