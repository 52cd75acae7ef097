package accordion.tune.gp;

import org.hipparchus.special.Erf;

/**
 * The standard normal distribution, on the log scale so that far tails keep a slope. The
 * acquisition function calls these millions of times, so they are cubic interpolants of exact
 * values.
 */
public final class StandardNormal {
  private static final double LOG_ROOT_TWO_PI = 0.5 * Math.log(2 * Math.PI);
  private static final double EDGE = 30;
  private static final int KNOTS_PER_UNIT = 32;
  private static final int KNOTS = (int) (2 * EDGE * KNOTS_PER_UNIT) + 2;
  private static final Spline LOG_CDF = new Spline(new double[KNOTS], new double[KNOTS]);
  private static final Spline LOG_EXCESS = new Spline(new double[KNOTS], new double[KNOTS]);

  static {
    for (int i = 0; i < KNOTS; i++) {
      double z = (double) i / KNOTS_PER_UNIT - EDGE;
      double cdf = cdf(z);
      double density = Math.exp(logDensity(z));
      LOG_CDF.values[i] = Math.log(cdf);
      LOG_CDF.slopes[i] = density / cdf;
      LOG_EXCESS.values[i] = Math.log(density + z * cdf);
      LOG_EXCESS.slopes[i] = cdf / (density + z * cdf);
    }
  }

  private record Spline(double[] values, double[] slopes) {
    double at(double z) {
      double position = (z + EDGE) * KNOTS_PER_UNIT;
      int i = (int) position;
      double t = position - i;
      double rise = values[i + 1] - values[i];
      double left = slopes[i] / KNOTS_PER_UNIT - rise;
      double right = slopes[i + 1] / KNOTS_PER_UNIT - rise;
      return values[i] + t * rise + t * (1 - t) * ((1 - t) * left - t * right);
    }
  }

  private StandardNormal() {}

  public static double logDensity(double z) {
    return -0.5 * z * z - LOG_ROOT_TWO_PI;
  }

  static double cdf(double z) {
    return 0.5 * Erf.erfc(-z / Math.sqrt(2));
  }

  public static double quantile(double p) {
    return Math.sqrt(2) * Erf.erfInv(2 * p - 1);
  }

  public static double logCdf(double z) {
    if (z < -EDGE) {
      double r = 1 / (z * z);
      return logDensity(z) - Math.log(-z) + Math.log1p(r * (3 * r - 1));
    }
    return z > EDGE ? 0 : LOG_CDF.at(z);
  }

  /** The log of {@code P(low < Z < high)}. */
  public static double logBetween(double low, double high) {
    if (low == Double.NEGATIVE_INFINITY) {
      return logCdf(high);
    }
    if (low + high > 0) {
      return logBetween(-high, -low);
    }
    double upper = logCdf(high);
    return upper + Math.log(-Math.expm1(logCdf(low) - upper));
  }

  /** The log of E[max(0, Z + z)], which is expected improvement in units of the sd. */
  public static double logExcess(double z) {
    if (z < -EDGE) {
      double r = 1 / (z * z);
      return logDensity(z) + Math.log(r) + Math.log1p(r * (15 * r - 3));
    }
    return z > EDGE ? Math.log(z) : LOG_EXCESS.at(z);
  }
}
