package accordion.tune.gp;

import accordion.core.Lbfgs;
import accordion.tune.Observation;
import java.util.Arrays;
import java.util.List;

/**
 * The negative log marginal likelihood of one metric, with weak normal priors on the
 * hyperparameters. With latent surfaces u and v, the online surface is a(ρu + √(1-ρ²)v) and
 * simulator batch b is s·s_b·u: rank two between the online and offline tasks, and rank one among
 * the batches (Letham and Bakshy 2019, appendix A).
 */
final class MarginalLikelihood implements Lbfgs.Objective {
  // Places in the hyperparameter vector. The correlation is atanh(ρ), and all others are logs.
  // The lengthscales follow, and then the scale of each simulator batch.
  static final int CORRELATION = 0;
  private static final int ONLINE_SCALE = 1;
  private static final int OFFLINE_SCALE = 2;
  private static final int ONLINE_NOISE = 3;
  private static final int OFFLINE_NOISE = 4;
  private static final int ONLINE_DRIFT = 5;
  private static final int OFFLINE_DRIFT = 6;
  private static final int LENGTHSCALES = 7;

  /** Keeps exact observations of one point from making the covariance singular. */
  private static final double LEAST_NOISE = 1e-8;

  final double[] priorMean;
  final double[] priorSd;
  private final MetricData data;
  private final int batchScales;
  private final int firstSimulator;

  MarginalLikelihood(MetricData data) {
    this.data = data;
    int dimensions = data.study.dimensions();
    batchScales = LENGTHSCALES + dimensions;
    firstSimulator = data.firstSimulatorTask();
    priorMean = new double[batchScales + data.tasks() - firstSimulator];
    priorSd = new double[priorMean.length];
    // A simulator is built to resemble the truth: a few noisy tests should not reverse its sign.
    prior(CORRELATION, 1.5, 1.25);
    prior(ONLINE_SCALE, 0, 1);
    prior(OFFLINE_SCALE, 0, 1);
    prior(ONLINE_NOISE, Math.log(unstatedNoise(data.online)), 1.5);
    prior(OFFLINE_NOISE, Math.log(unstatedNoise(data.offline)), 1.5);
    prior(ONLINE_DRIFT, Math.log(0.1), 1.5);
    prior(OFFLINE_DRIFT, Math.log(0.1), 1.5);
    // Distances in the cube grow as the root of its dimension.
    Arrays.fill(priorMean, LENGTHSCALES, batchScales, Math.log(0.25 * Math.sqrt(dimensions)));
    Arrays.fill(priorSd, LENGTHSCALES, batchScales, 1);
    Arrays.fill(priorSd, batchScales, priorSd.length, 0.25);
  }

  private static double unstatedNoise(List<Observation> rows) {
    return rows.stream().anyMatch(row -> Double.isNaN(row.sem())) ? 0.2 : 0.01;
  }

  private void prior(int index, double mean, double sd) {
    priorMean[index] = mean;
    priorSd[index] = sd;
  }

  CoregionalKernel kernel(double[] theta) {
    int count = data.tasks();
    double[][] tasks = new double[count][count];
    double[][] levels = new double[count][count];
    for (int s = 0; s < count; s++) {
      for (int t = 0; t < count; t++) {
        boolean sameKind = isOnline(s) == isOnline(t);
        double correlation = sameKind ? 1 : Math.tanh(theta[CORRELATION]);
        tasks[s][t] = scale(theta, s) * scale(theta, t) * correlation;
        levels[s][t] = (sameKind ? 1 : 0) + driftCovariance(theta, s, t);
      }
    }
    double[] lengthscales =
        Arrays.stream(theta, LENGTHSCALES, batchScales).map(Math::exp).toArray();
    return new CoregionalKernel(lengthscales, tasks, levels);
  }

  /** The variance of each observation: what was stated, and what the fit adds. */
  double[] noise(double[] theta) {
    double[] noise = new double[data.y.length];
    Arrays.setAll(noise, i -> data.noise[i] + Math.exp(2 * theta[addedNoise(i)]) + LEAST_NOISE);
    return noise;
  }

  GaussianProcess process(double[] theta) {
    return new GaussianProcess(kernel(theta), data.sites, data.y, noise(theta));
  }

  /** log p(online rows | offline rows). */
  double onlineEvidence(double[] theta) {
    int from = data.online.size();
    int to = data.y.length;
    var offline =
        new GaussianProcess(
            kernel(theta),
            data.sites.subList(from, to),
            Arrays.copyOfRange(data.y, from, to),
            Arrays.copyOfRange(noise(theta), from, to));
    return process(theta).logLikelihood() - offline.logLikelihood();
  }

  @Override
  public double evaluate(double[] theta, double[] gradient) {
    GaussianProcess process = process(theta);
    GaussianProcess.Gradient slopes = process.gradient();
    double rho = Math.tanh(theta[CORRELATION]);
    for (int s = 0; s < data.tasks(); s++) {
      for (int t = 0; t < data.tasks(); t++) {
        double slope = slopes.tasks()[s][t] * scale(theta, s) * scale(theta, t);
        if (isOnline(s) != isOnline(t)) {
          gradient[CORRELATION] -= slope * (1 - rho * rho);
          slope *= rho;
        }
        addToScale(gradient, s, -slope);
        addToScale(gradient, t, -slope);
        gradient[drift(s)] -= slopes.levels()[s][t] * 2 * driftCovariance(theta, s, t);
      }
    }
    for (int i = 0; i < data.y.length; i++) {
      gradient[addedNoise(i)] -= slopes.noise()[i] * 2 * Math.exp(2 * theta[addedNoise(i)]);
    }
    for (int k = LENGTHSCALES; k < batchScales; k++) {
      gradient[k] -= slopes.logLengthscales()[k - LENGTHSCALES];
    }
    double loss = -process.logLikelihood();
    for (int k = 0; k < theta.length; k++) {
      double z = (theta[k] - priorMean[k]) / priorSd[k];
      loss += 0.5 * z * z;
      gradient[k] += z / priorSd[k];
    }
    return loss;
  }

  private boolean isOnline(int task) {
    return task < firstSimulator;
  }

  /** The online batches' shifts sum to zero, which makes task 0 their average. */
  private double driftCovariance(double[] theta, int s, int t) {
    if (s == 0 || t == 0 || isOnline(s) != isOnline(t)) {
      return 0;
    }
    double shared = isOnline(s) ? 1.0 / (firstSimulator - 1) : 0;
    return Math.exp(2 * theta[drift(s)]) * ((s == t ? 1 : 0) - shared);
  }

  private int drift(int task) {
    return isOnline(task) ? ONLINE_DRIFT : OFFLINE_DRIFT;
  }

  private int addedNoise(int row) {
    return row < data.online.size() ? ONLINE_NOISE : OFFLINE_NOISE;
  }

  private double scale(double[] theta, int task) {
    return Math.exp(
        isOnline(task)
            ? theta[ONLINE_SCALE]
            : theta[OFFLINE_SCALE] + theta[batchScales + task - firstSimulator]);
  }

  private void addToScale(double[] gradient, int task, double slope) {
    if (isOnline(task)) {
      gradient[ONLINE_SCALE] += slope;
    } else {
      gradient[OFFLINE_SCALE] += slope;
      gradient[batchScales + task - firstSimulator] += slope;
    }
  }
}
