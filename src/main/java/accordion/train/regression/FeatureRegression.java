package accordion.train.regression;

import accordion.model.posterior.Priors.Terms;
import accordion.model.state.SparseFeatures;
import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.hipparchus.stat.StatUtils;

/**
 * Predicts an effect of items, or of users, from their features. The marginal likelihood chooses
 * the width of the weights' prior, and a few features may then stand out from the rest.
 */
public final class FeatureRegression {

  private static final int TURNS = 6;

  private final float[][] rows;
  private final int width;

  /**
   * What the features say of each entity.
   *
   * @param mean [entities] less its weighted average
   * @param variance [entities] of that mean
   */
  public record Fit(double[] mean, double[] variance) {}

  /** {@code rows} are {@link accordion.model.features.SparseRows}. */
  public FeatureRegression(float[][] rows, int width) {
    this.rows = rows;
    this.width = width;
  }

  /**
   * Each entity has a noisy reading of its effect.
   *
   * @param precision [entities] of the reading around the regression; 0 if there is none
   * @param weighted [entities] the reading times that
   */
  public Fit fit(double[] precision, double[] weighted) {
    Quadratic likelihood = new Quadratic(new double[width + 1]);
    SparseFeatures features = new SparseFeatures();
    for (int entity = 0; entity < rows.length; entity++) {
      likelihood.addRow(describe(entity, features), weighted[entity], precision[entity]);
    }
    double[] prior = choosePrior(likelihood);
    double[] weights = likelihood.optimum(prior);
    DMatrixRMaj covariance = likelihood.covariance(prior);
    Fit fit = new Fit(new double[rows.length], new double[rows.length]);
    double sum = 0;
    for (int entity = 0; entity < rows.length; entity++) {
      fit.mean[entity] = describe(entity, features).dot(weights);
      sum += precision[entity] * fit.mean[entity];
      for (int a = 0; a < features.size; a++) {
        for (int b = 0; b < features.size; b++) {
          fit.variance[entity] +=
              features.value[a]
                  * features.value[b]
                  * covariance.unsafe_get(features.index[a], features.index[b]);
        }
      }
    }
    double centre = sum / Math.max(Double.MIN_NORMAL, StatUtils.sum(precision));
    Arrays.setAll(fit.mean, entity -> fit.mean[entity] - centre);
    return fit;
  }

  private SparseFeatures describe(int entity, SparseFeatures out) {
    out.clear().add(width, 1);
    for (int i = 0; i < rows[entity].length; i += 2) {
      out.add((int) rows[entity][i], rows[entity][i + 1]);
    }
    return out;
  }

  private double[] choosePrior(Quadratic likelihood) {
    double[] prior = new double[width + 1];
    prior[width] = Terms.FEATURE_CONSTANT_SD;
    var features = new Shrinkage.Group(0, width, Terms.FEATURE_SCALE);
    double chosen =
        features.unit()
            * new Shrinkage(likelihood, prior)
                .posterior(features, Terms.FEATURES_ABSENT, 0)
                .median();
    Arrays.fill(prior, 0, width, chosen);
    // Expectation-maximisation under a prior with heavy tails.
    for (int turn = 0; turn < TURNS && chosen > 0; turn++) {
      double[] weights = likelihood.optimum(prior);
      DMatrixRMaj covariance = likelihood.covariance(prior);
      for (int i = 0; i < width; i++) {
        prior[i] =
            Math.sqrt((chosen * chosen / 4 + weights[i] * weights[i] + covariance.get(i, i)) / 2);
      }
    }
    return prior;
  }
}
