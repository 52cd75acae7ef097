package accordion.tune.importance;

import accordion.core.Seeds;
import accordion.core.Workers;
import accordion.tune.Parameter;
import accordion.tune.Study;
import accordion.tune.Study.Goal;
import accordion.tune.Study.Objective;
import accordion.tune.TuneOptions;
import accordion.tune.gp.StandardNormal;
import java.util.List;
import java.util.Map;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;

/** The experiment behind table 1 of Jia et al. 2024: one peak at 10, searched from 5. */
public final class MixtureTable {
  private static final int SAMPLES = 100;
  private static final int ITERATIONS = 10;
  private static final double OPTIMUM = 10;

  /** Wide enough that no proposal is cut off. */
  private static final Parameter X = Parameter.linear("x", -45, 55);

  private static final Study STUDY = new Study(List.of(X), new Objective("y", Goal.MAX), List.of());

  /** The paper's estimator: plain weights, with no cap, floor or confidence bound. */
  public static final TuneOptions PAPER =
      TuneOptions.defaults()
          .withSelfNormalized(false)
          .withCap(Double.POSITIVE_INFINITY)
          .withMinEss(0)
          .withConfidence(0);

  /**
   * Means over the runs. A run converges when its main peak first comes within 0.02 of the optimum.
   *
   * @param near the share of runs that ever come within 0.2, which every update's grid can reach
   */
  public record Row(
      double regret, double error, double firstIteration, double converged, double near) {}

  private MixtureTable() {}

  public static Row run(TuneOptions options, double noise, int runs) {
    double regret = 0;
    double error = 0;
    double firsts = 0;
    double converged = 0;
    double near = 0;
    for (int run = 0; run < runs; run++) {
      double[] path = path(options, noise, Seeds.stream(Seeds.DEFAULT, run));
      int first = firstWithin(path, 0.02);
      firsts += first;
      converged += first > 0 ? 1 : 0;
      near += firstWithin(path, 0.201) > 0 ? 1 : 0;
      error += Math.abs(path[ITERATIONS - 1] - OPTIMUM);
      for (double x : path) {
        regret += (value(OPTIMUM) - value(x)) / ITERATIONS;
      }
    }
    return new Row(regret / runs, error / runs, firsts / converged, converged / runs, near / runs);
  }

  private static int firstWithin(double[] path, double distance) {
    for (int t = 0; t < path.length; t++) {
      if (Math.abs(path[t] - OPTIMUM) <= distance) {
        return t + 1;
      }
    }
    return 0;
  }

  /** The main peak after each iteration. */
  private static double[] path(TuneOptions options, double noise, UniformRandomProvider random) {
    var normal = ZigguratSampler.NormalizedGaussian.of(random);
    var search = new MixtureSearch(STUDY, options, new Workers(1));
    TruncatedGaussian centre =
        TruncatedGaussian.round(STUDY.toUnit(Map.of("x", 5.0)), 1 / X.width());
    GaussianMixture proposal = MixtureSearch.start(options.update(), centre);
    double[] path = new double[ITERATIONS];
    for (int t = 0; t < ITERATIONS; t++) {
      List<double[]> points = proposal.draw(SAMPLES, random);
      double[] y =
          points.stream()
              .mapToDouble(x -> value(X.fromUnit(x[0])) + noise * normal.sample())
              .toArray();
      OutcomeSample sample = new OutcomeSample(points, new double[][] {y});
      proposal = search.update(proposal, new Reweighting(STUDY, options, sample, proposal));
      path[t] = X.fromUnit(proposal.main().mean[0]);
    }
    return path;
  }

  private static double value(double x) {
    return 100 * Math.exp(StandardNormal.logDensity(x - OPTIMUM));
  }
}
