package accordion.train.visits;

import accordion.core.FastExp;
import accordion.model.posterior.Priors;
import java.util.Arrays;
import org.hipparchus.special.Gamma;

/**
 * Integrates one user's activity z out of the likelihood of their visits, by the trapezoid rule in
 * log z on a grid that is centred on the posterior and widens toward its tails.
 *
 * <p>The user's count of positives is evidence too: it is negative binomial, with a mean that grows
 * as a fitted power of z. Without that, busy users' liking more would pass for positives bringing
 * them back.
 */
final class Activity implements UserEvidence.Integral {
  private static final int NODES = 24;
  private static final int FEW_POSITIVES = 64;
  private static final double STEP = 0.5;
  private static final double[] OFFSET = new double[NODES];
  private static final double[] LOG_WIDTH = new double[NODES];

  static {
    for (int node = 0; node < NODES; node++) {
      double t = (node - 14) * STEP / 2.5;
      OFFSET[node] = 2.5 * Math.sinh(t);
      LOG_WIDTH[node] = Math.log(STEP * Math.cosh(t));
    }
  }

  private final VisitParameters.Values values;
  private final double tiltShape;
  private final double constant;
  private final double digammaShape;
  private final double digammaTilt;
  private final double[] logZ = new double[NODES];
  private final double[] z = new double[NODES];
  private final double[] liking = new double[NODES];
  private final double[] logSpread = new double[NODES];
  private final double[] weight = new double[NODES];
  private final double[] product = new double[NODES];
  // [2, positives] the log-gamma function of the tilt's shape plus those, and its slope.
  private final double[][] ofCounts = new double[2][FEW_POSITIVES];
  private int nodes = 1;

  private double mean = 1;

  Activity(VisitParameters.Values values) {
    this.values = values;
    tiltShape = Math.exp(values.x()[VisitParameters.TILT_SHAPE]);
    double shape = values.shape() > 0 ? values.shape() : 1;
    constant = -Gamma.logGamma(shape) - Gamma.logGamma(tiltShape) + tiltShape * Math.log(tiltShape);
    digammaShape = Gamma.digamma(shape);
    digammaTilt = Gamma.digamma(tiltShape);
    z[0] = 1;
    weight[0] = 1;
    ofCounts[0][0] = Gamma.logGamma(tiltShape);
    ofCounts[1][0] = digammaTilt;
    for (int n = 1; n < FEW_POSITIVES; n++) {
      ofCounts[0][n] = ofCounts[0][n - 1] + Math.log(tiltShape + n - 1);
      ofCounts[1][n] = ofCounts[1][n - 1] + 1 / (tiltShape + n - 1);
    }
  }

  @Override
  public double integrate(UserEvidence user, double[] score) {
    double likelihood = integrateActivity(user, score);
    user.mean = mean;
    Arrays.fill(user.areaWeight, 0, user.returns + 1, mean);
    for (int k = 0; k < user.returns; k++) {
      user.inverseRate[k] = inverseRate(user.base[k], user.excited[k]);
    }
    return likelihood - user.lastExcitation;
  }

  private double integrateActivity(UserEvidence user, double[] score) {
    if (values.shape() == 0) {
      double sum = -user.exposure;
      for (int k = 0; k < user.returns; k++) {
        sum += Math.log(user.base[k] + user.excited[k]);
      }
      return sum;
    }
    nodes = NODES;
    double shape = values.shape();
    double rate = shape + values.lateness() * user.lateness;
    double logWidth = placeNodes(user, rate + user.exposure);
    double[] x = values.x();
    for (int j = 0; j < NODES; j++) {
      double logLiking = values.tiltLevel(user.suited) + x[VisitParameters.TILT_SLOPE] * logZ[j];
      liking[j] = user.expectedPositives * FastExp.of(logLiking);
      logSpread[j] = Math.log(tiltShape + liking[j]);
      weight[j] = LOG_WIDTH[j] + shape * logZ[j] - (rate + user.exposure) * z[j];
      weight[j] += user.positives * logLiking - (tiltShape + user.positives) * logSpread[j];
    }
    double sum = normalise(user) + logWidth + constant + shape * Math.log(rate);
    addScore(user, rate, score);
    return sum
        + (user.positives < FEW_POSITIVES
            ? ofCounts[0][(int) user.positives]
            : Gamma.logGamma(tiltShape + user.positives));
  }

  /** Finds the mode by Newton's method, and returns the log of the grid's scale. */
  private double placeNodes(UserEvidence user, double rate) {
    double shape = values.shape();
    double mode = (shape + user.returns / 2.0) / rate;
    double curvature = shape;
    for (int step = 0; step < (user.returns == 0 ? 0 : 5); step++) {
      double own = shape;
      curvature = shape;
      for (int k = 0; k < user.returns; k++) {
        double share = mode * user.base[k] / (mode * user.base[k] + user.excited[k]);
        own += share;
        curvature += share * share;
      }
      double move = Math.max(-2, Math.min(2, Math.log(own / (rate * mode)) * own / curvature));
      mode *= FastExp.of(move);
    }
    double width = 1 / Math.sqrt(curvature);
    double centre = Math.log(mode);
    for (int j = 0; j < NODES; j++) {
      logZ[j] = centre + width * OFFSET[j];
      z[j] = FastExp.of(logZ[j]);
    }
    return Math.log(width);
  }

  /**
   * Multiplies the rates into the log weights, makes them a distribution, and returns its log sum.
   */
  private double normalise(UserEvidence user) {
    Arrays.fill(product, 1);
    for (int k = 0; k < user.returns; k++) {
      double base = user.base[k];
      double excited = user.excited[k];
      for (int j = 0; j < NODES; j++) {
        product[j] *= z[j] * base + excited;
      }
      // The first node has the smallest product and the last the largest.
      if (product[0] < 1e-100 || product[NODES - 1] > 1e100) {
        for (int j = 0; j < NODES; j++) {
          weight[j] += Math.log(product[j]);
          product[j] = 1;
        }
      }
    }
    double top = Double.NEGATIVE_INFINITY;
    for (int j = 0; j < NODES; j++) {
      top = weight[j] > top ? weight[j] : top;
    }
    double sum = 0;
    for (int j = 0; j < NODES; j++) {
      weight[j] = product[j] * FastExp.of(weight[j] - top);
      sum += weight[j];
    }
    mean = 0;
    for (int j = 0; j < NODES; j++) {
      weight[j] /= sum;
      mean += weight[j] * z[j];
    }
    return top + Math.log(sum);
  }

  private void addScore(UserEvidence user, double rate, double[] score) {
    double shape = values.shape();
    double counts = tiltShape + user.positives;
    double byShape = Math.log(rate) + shape / rate - digammaShape - mean;
    double digamma =
        user.positives < FEW_POSITIVES ? ofCounts[1][(int) user.positives] : Gamma.digamma(counts);
    double byTiltShape = digamma - digammaTilt + Math.log(tiltShape) + 1;
    user.variance = 0;
    for (int j = 0; j < NODES; j++) {
      double byLiking = weight[j] * (user.positives - counts * liking[j] / (tiltShape + liking[j]));
      score[VisitParameters.TILT_LEVEL] += byLiking;
      score[VisitParameters.TILT_TASTE] += byLiking * user.suited;
      score[VisitParameters.TILT_SLOPE] += byLiking * logZ[j];
      byTiltShape -= weight[j] * (logSpread[j] + counts / (tiltShape + liking[j]));
      byShape += weight[j] * logZ[j];
      user.variance += weight[j] * (z[j] - mean) * (z[j] - mean);
    }
    double byLateness = (shape / rate - mean) * (rate - shape);
    score[VisitParameters.SHAPE] += byShape * (shape - Priors.Visits.LEAST_SHAPE);
    score[VisitParameters.LATENESS] += byLateness;
    score[VisitParameters.BASE] += byLateness;
    score[VisitParameters.TILT_SHAPE] += byTiltShape * tiltShape;
  }

  /** The posterior mean of one over the rate at a return. */
  private double inverseRate(double base, double excited) {
    double sum = 0;
    for (int j = 0; j < nodes; j++) {
      sum += weight[j] / (z[j] * base + excited);
    }
    return sum;
  }
}
