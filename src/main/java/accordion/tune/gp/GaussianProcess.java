package accordion.tune.gp;

import static accordion.tune.gp.Cholesky.dot;

import accordion.tune.Prediction;
import accordion.tune.gp.CoregionalKernel.Site;
import java.util.List;

/** The exact posterior of a zero-mean Gaussian process at fixed hyperparameters. */
public final class GaussianProcess {
  /** Derivatives of the log likelihood. The matrices' entries are taken as free of each other. */
  record Gradient(double[] logLengthscales, double[][] tasks, double[][] levels, double[] noise) {}

  private final CoregionalKernel kernel;
  private final List<Site> sites;
  private final Cholesky factor = new Cholesky();

  /** The lower triangle of the spatial kernel, kept for the gradient. */
  private final double[][] correlations;

  /** L⁻¹y. */
  private final double[] whitened;

  /** {@code noise} is the variance of each of {@code y}. */
  GaussianProcess(CoregionalKernel kernel, List<Site> sites, double[] y, double[] noise) {
    this.kernel = kernel;
    this.sites = sites;
    correlations = new double[y.length][];
    double[] covariance = new double[y.length];
    for (int i = 0; i < y.length; i++) {
      Site site = sites.get(i);
      double[] tasks = kernel.tasks()[site.task()];
      double[] levels = kernel.levels()[site.task()];
      correlations[i] = new double[i];
      for (int k = 0; k < i; k++) {
        Site other = sites.get(k);
        correlations[i][k] = kernel.correlation(site.x(), other.x());
        covariance[k] = tasks[other.task()] * correlations[i][k] + levels[other.task()];
      }
      factor.append(covariance, kernel.variance(site.task()) + noise[i]);
    }
    whitened = factor.solve(y);
  }

  double logLikelihood() {
    int n = whitened.length;
    return -0.5
        * (dot(whitened, whitened, n) + factor.logDeterminant() + n * Math.log(2 * Math.PI));
  }

  /** By the chain rule from dL/dK = (ααᵀ - K⁻¹) / 2, where α = K⁻¹y. */
  Gradient gradient() {
    int tasks = kernel.tasks().length;
    double[] lengthscales = kernel.lengthscales();
    var gradient =
        new Gradient(
            new double[lengthscales.length],
            new double[tasks][tasks],
            new double[tasks][tasks],
            new double[sites.size()]);
    double[] alpha = factor.solveTransposed(whitened);
    double[][] inverse = factor.inverse();
    for (int i = 0; i < alpha.length; i++) {
      int s = sites.get(i).task();
      double[] x = sites.get(i).x();
      gradient.noise[i] = 0.5 * (alpha[i] * alpha[i] - inverse[i][i]);
      gradient.tasks[s][s] += gradient.noise[i];
      gradient.levels[s][s] += gradient.noise[i];
      for (int k = 0; k < i; k++) {
        int t = sites.get(k).task();
        double[] other = sites.get(k).x();
        // Stands for both (i, k) and (k, i).
        double slope = alpha[i] * alpha[k] - inverse[i][k];
        gradient.levels[s][t] += slope;
        gradient.tasks[s][t] += slope * correlations[i][k];
        double spatial = slope * correlations[i][k] * kernel.tasks()[s][t];
        for (int j = 0; j < x.length; j++) {
          gradient.logLengthscales[j] += spatial * (x[j] - other[j]) * (x[j] - other[j]);
        }
      }
    }
    for (int j = 0; j < lengthscales.length; j++) {
      gradient.logLengthscales[j] /= lengthscales[j] * lengthscales[j];
    }
    return gradient;
  }

  /** Equations 2a and 2b. */
  Prediction predict(Site at) {
    double[] v = project(at);
    double variance = kernel.variance(at.task()) - dot(v, v, v.length);
    return new Prediction(dot(v, whitened, v.length), Math.sqrt(Math.max(0, variance)));
  }

  /** L⁻¹k: entry i squared is the variance at {@code at} that observation i removes. */
  double[] project(Site at) {
    return factor.solve(sites.stream().mapToDouble(site -> kernel.covariance(at, site)).toArray());
  }

  /** {@code count} sample paths, none of whose values is drawn yet. */
  public SamplePaths paths(int count) {
    return new SamplePaths(kernel, sites, factor.copy(), whitened, count);
  }
}
