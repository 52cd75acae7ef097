package accordion.tune.gp;

import static accordion.tune.gp.Cholesky.addScaled;
import static accordion.tune.gp.Cholesky.dot;

import accordion.tune.gp.CoregionalKernel.Site;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Draws of the online response surface from a posterior, revealed one point at a time. A revealed
 * value is an observation without noise, so all paths share one Cholesky factor and differ only in
 * their whitened targets.
 */
public final class SamplePaths {
  private static final double LEAST_VARIANCE = 1e-12;

  private final CoregionalKernel kernel;
  private final List<Site> sites;
  private final Cholesky factor;
  private final double[] whitened;
  private final int count;

  /** The standard normal draws behind the revealed values: [point][path]. */
  private final List<double[]> draws = new ArrayList<>();

  SamplePaths(
      CoregionalKernel kernel, List<Site> sites, Cholesky factor, double[] whitened, int count) {
    this.kernel = kernel;
    this.sites = new ArrayList<>(sites);
    this.factor = factor;
    this.whitened = whitened;
    this.count = count;
  }

  /** Fixes and returns each path's value at {@code x}, from one standard normal draw per path. */
  public double[] reveal(double[] x, double[] normals) {
    double[] row = factor.append(covariance(x), kernel.variance(0));
    sites.add(new Site(0, x));
    draws.add(normals);
    return means(row);
  }

  public Conditional at(double[] x) {
    return new Conditional(x);
  }

  private double[] covariance(double[] x) {
    Site at = new Site(0, x);
    double[] covariance = new double[sites.size()];
    for (int i = 0; i < covariance.length; i++) {
      covariance[i] = kernel.covariance(at, sites.get(i));
    }
    return covariance;
  }

  private double[] means(double[] projection) {
    double[] means = new double[count];
    Arrays.fill(means, dot(projection, whitened, whitened.length));
    for (int i = 0; i < draws.size(); i++) {
      addScaled(means, projection[whitened.length + i], draws.get(i), count);
    }
    return means;
  }

  /** The normal distribution of each path at one point, given what is revealed. */
  public final class Conditional {
    public final double[] means;
    public final double sd;
    private final double[] x;
    private final double[] covariance;
    private final double[] projection;

    private Conditional(double[] x) {
      this.x = x;
      covariance = covariance(x);
      projection = factor.solve(covariance);
      means = means(projection);
      double variance = kernel.variance(0) - dot(projection, projection, projection.length);
      sd = Math.sqrt(Math.max(variance, LEAST_VARIANCE * kernel.variance(0)));
    }

    /** Adds the gradient in x of a function with these derivatives in the means and the sd. */
    public void backpropagate(double[] byMean, double bySd, double[] gradient) {
      double[] byProjection = new double[projection.length];
      addScaled(byProjection, Arrays.stream(byMean).sum(), whitened, whitened.length);
      for (int i = 0; i < draws.size(); i++) {
        byProjection[whitened.length + i] = dot(byMean, draws.get(i), count);
      }
      addScaled(byProjection, -bySd / sd, projection, projection.length);
      double[] byCovariance = factor.solveTransposed(byProjection);
      double[] lengthscales = kernel.lengthscales();
      for (int i = 0; i < byCovariance.length; i++) {
        Site site = sites.get(i);
        double slope = byCovariance[i] * (covariance[i] - kernel.levels()[0][site.task()]);
        for (int j = 0; j < x.length; j++) {
          gradient[j] += slope * (site.x()[j] - x[j]) / (lengthscales[j] * lengthscales[j]);
        }
      }
    }
  }
}
