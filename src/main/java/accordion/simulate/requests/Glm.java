package accordion.simulate.requests;

import accordion.core.Seeds;
import accordion.model.response.LogisticNormal;
import accordion.simulate.engine.Scenario;
import accordion.tensor.Loops;
import java.util.Arrays;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;
import org.hipparchus.linear.MatrixUtils;
import org.hipparchus.linear.RealMatrix;
import org.hipparchus.linear.SingularValueDecomposition;
import org.hipparchus.util.MathArrays;

/**
 * A logistic or Poisson regression with normal priors.
 *
 * @param errors [sets, weights] draws of the weights' errors by a multiplier bootstrap. Each user
 *     has the same signs in every regression, so two regressions on the same rows err together
 */
record Glm(float[] weights, float[][] errors) {
  private static final int MOST_STEPS = 25;
  private static final double SETTLED = 1e-2;
  // Sums are taken in floats over this many rows, and then in doubles.
  private static final int CHUNK = 1024;

  /** The rows of a regression, in order of their user. It fills one array again and again. */
  interface Rows {
    void forEach(Row action);
  }

  interface Row {
    void accept(int user, float[] covariates, double response);
  }

  /**
   * Where the response's mean is the logistic function of the linear predictor, or its exponential.
   */
  enum Link {
    LOGIT,
    LOG;

    double mean(double linear) {
      return this == LOGIT
          ? LogisticNormal.sigmoid(linear)
          : Math.exp(Math.min(Loops.EXPONENT_LIMIT, linear));
    }
  }

  /** {@code set} is -1 for the fitted weights. */
  double linear(float[] covariates, int set) {
    return Loops.dot(weights, covariates, weights.length)
        + (set < 0 ? 0 : Loops.dot(errors[set], covariates, weights.length));
  }

  double error(int weight) {
    return Math.sqrt(
        Arrays.stream(errors)
            .mapToDouble(error -> error[weight] * error[weight])
            .average()
            .orElseThrow());
  }

  static long signs(int user) {
    return Seeds.derive(0, user);
  }

  /** The log posterior and its first two derivatives, at one point. */
  private static final class Expansion implements Row {
    private final Link link;
    private final float[] at;
    private final double[] gradient;
    private final double[][] information;
    private final float[][] chunk;
    private double logPosterior;
    private int rows;

    Expansion(Rows data, Link link, float[] at, double[] priors) {
      this.link = link;
      this.at = at;
      gradient = new double[at.length];
      information = new double[at.length][at.length];
      chunk = new float[at.length + 1][at.length];
      data.forEach(this);
      flush();
      for (int i = 0; i < at.length; i++) {
        double precision = 1 / (priors[i] * priors[i]);
        logPosterior -= precision * at[i] * at[i] / 2;
        gradient[i] -= precision * at[i];
        information[i][i] += precision;
      }
    }

    @Override
    public void accept(int user, float[] covariates, double response) {
      double linear = Loops.dot(at, covariates, at.length);
      double mean = link.mean(linear);
      double weight = link == Link.LOGIT ? mean * (1 - mean) : mean;
      logPosterior +=
          link == Link.LOGIT
              ? Math.log(Double.MIN_NORMAL + (response > 0 ? mean : 1 - mean))
              : response * linear - mean;
      Loops.add(chunk[at.length], (float) (response - mean), covariates, at.length);
      for (int i = 0; i < at.length; i++) {
        if (covariates[i] != 0) {
          Loops.add(chunk[i], (float) (weight * covariates[i]), covariates, at.length);
        }
      }
      if (++rows % CHUNK == 0) {
        flush();
      }
    }

    private void flush() {
      for (int i = 0; i <= at.length; i++) {
        double[] sums = i < at.length ? information[i] : gradient;
        for (int j = 0; j < at.length; j++) {
          sums[j] += chunk[i][j];
        }
        Arrays.fill(chunk[i], 0);
      }
    }

    RealMatrix covariance() {
      return new SingularValueDecomposition(MatrixUtils.createRealMatrix(information))
          .getSolver()
          .getInverse();
    }
  }

  /** Newton's method from {@code start}. {@code priors} are standard deviations around zero. */
  static Glm fit(Rows data, Link link, double[] priors, float[] start) {
    Expansion best = new Expansion(data, link, start, priors);
    double length = 1;
    for (int step = 0; step < MOST_STEPS; step++) {
      double[] change = best.covariance().operate(best.gradient);
      float[] next = best.at.clone();
      for (int i = 0; i < next.length; i++) {
        next[i] += (float) (length * change[i]);
      }
      if (length * MathArrays.linearCombination(change, best.gradient) < SETTLED) {
        return new Glm(next, errors(data, link, best, priors));
      }
      Expansion tried = new Expansion(data, link, next, priors);
      boolean better = tried.logPosterior > best.logPosterior;
      best = better ? tried : best;
      length = better ? 1 : length / 4;
    }
    return new Glm(best.at, errors(data, link, best, priors));
  }

  private static float[][] errors(Rows data, Link link, Expansion at, double[] priors) {
    int size = priors.length;
    double[][] sums = new double[Scenario.SETS][size];
    var normal = ZigguratSampler.NormalizedGaussian.of(Seeds.stream(0, "priors"));
    Arrays.stream(sums).forEach(sum -> Arrays.setAll(sum, i -> normal.sample() / priors[i]));
    float[] own = new float[size];
    int[] latest = {0};
    Runnable flush =
        () -> {
          long signs = signs(latest[0]);
          for (int set = 0; set < sums.length; set++) {
            for (int i = 0; i < size; i++) {
              sums[set][i] += (1 - 2 * (signs >> set & 1)) * own[i];
            }
          }
          Arrays.fill(own, 0);
        };
    data.forEach(
        (user, covariates, response) -> {
          if (user != latest[0]) {
            flush.run();
            latest[0] = user;
          }
          Loops.add(
              own,
              (float) (response - link.mean(Loops.dot(at.at, covariates, size))),
              covariates,
              size);
        });
    flush.run();
    RealMatrix covariance = at.covariance();
    float[][] errors = new float[sums.length][size];
    for (int set = 0; set < sums.length; set++) {
      double[] error = covariance.operate(sums[set]);
      for (int i = 0; i < size; i++) {
        errors[set][i] = (float) error[i];
      }
    }
    return errors;
  }
}
