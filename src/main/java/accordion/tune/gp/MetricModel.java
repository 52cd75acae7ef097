package accordion.tune.gp;

import accordion.core.Lbfgs;
import accordion.core.Seeds;
import accordion.tune.Prediction;
import accordion.tune.gp.CoregionalKernel.Site;
import java.util.Arrays;
import org.apache.commons.rng.UniformRandomProvider;

/** A Gaussian process fitted to one metric. */
public final class MetricModel {
  private static final int STARTS = 3;
  private static final int ITERATIONS = 100;
  private static final double TOLERANCE = 1e-3;

  /** The log evidence, about 20 to 1, by which ignoring a simulator with ρ² = 1 must win. */
  private static final double MARGIN = 3;

  public final MetricData data;
  public final GaussianProcess process;
  private final MarginalLikelihood likelihood;
  private final double[] theta;

  private MetricModel(MetricData data, MarginalLikelihood likelihood, double[] theta) {
    this.data = data;
    this.likelihood = likelihood;
    this.theta = theta;
    process = likelihood.process(theta);
  }

  public static MetricModel fit(MetricData data, long seed) {
    var likelihood = new MarginalLikelihood(data);
    UniformRandomProvider random = Seeds.stream(seed, "restarts");
    Lbfgs.Point best = Lbfgs.minimize(likelihood, likelihood.priorMean, ITERATIONS, TOLERANCE);
    for (int restart = 1; restart < STARTS; restart++) {
      double[] start = new double[likelihood.priorMean.length];
      Arrays.setAll(
          start, k -> likelihood.priorMean[k] + likelihood.priorSd[k] * random.nextDouble(-1, 1));
      start[MarginalLikelihood.CORRELATION] = restart % 2 == 0 ? 1 : -1;
      Lbfgs.Point found = Lbfgs.minimize(likelihood, start, ITERATIONS, TOLERANCE);
      if (found.value() < best.value()) {
        best = found;
      }
    }
    return new MetricModel(data, likelihood, best.x());
  }

  /** Fits {@code fewer}, which has the same simulator rows, starting from this fit. */
  MetricModel refit(MetricData fewer) {
    var other = new MarginalLikelihood(fewer);
    return new MetricModel(fewer, other, Lbfgs.minimize(other, theta, ITERATIONS, TOLERANCE).x());
  }

  /**
   * This model, unless {@code alone} explains the live tests much better. Even at ρ = 0 the tasks
   * share lengthscales, so a simulator that responds to the wrong parameters would do harm.
   */
  MetricModel unlessBeatenBy(MetricModel alone) {
    // The smaller model pays for bending its hyperparameters to the few online rows.
    double evidence = -alone.likelihood.evaluate(alone.theta, new double[alone.theta.length]);
    double units =
        data.online.size() * Math.log(data.scaling.spread() / alone.data.scaling.spread());
    double margin = MARGIN * squaredCorrelation();
    return evidence + units > likelihood.onlineEvidence(theta) + margin ? alone : this;
  }

  public Prediction predict(double[] x) {
    return predict(new Site(0, x));
  }

  Prediction predict(Site site) {
    return data.scaling.restore(process.predict(site));
  }

  /** ρ², or 0 if the model has one task. */
  double squaredCorrelation() {
    return data.offline.isEmpty()
        ? 0
        : Math.pow(Math.tanh(theta[MarginalLikelihood.CORRELATION]), 2);
  }

  public CoregionalKernel kernel() {
    return likelihood.kernel(theta);
  }

  /** The mean noise variance of an online row, in standardised units. */
  double onlineNoise() {
    return Arrays.stream(likelihood.noise(theta), 0, data.online.size()).average().orElseThrow();
  }
}
