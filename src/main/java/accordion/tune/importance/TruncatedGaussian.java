package accordion.tune.importance;

import accordion.tune.gp.StandardNormal;
import accordion.tune.space.UnitCube;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;
import org.hipparchus.stat.StatUtils;

/** Independent normals cut off at the faces of the unit cube, which holds their mean. */
public final class TruncatedGaussian {
  /** Wider than this is as good as uniform, and slow to draw by rejection. */
  static final double WIDEST = 2;

  private static final double NARROWEST = 1e-6;
  private static final int NEIGHBOUR_LEVELS = 11;
  private static final int MAX_NEIGHBOURS = 1400;

  public final double[] mean;
  final double[] sd;
  private final double logPeak;

  TruncatedGaussian(double[] mean, double[] sd) {
    this.mean = mean;
    this.sd = sd;
    double sum = 0;
    for (int j = 0; j < mean.length; j++) {
      double inside = StandardNormal.logBetween(-mean[j] / sd[j], (1 - mean[j]) / sd[j]);
      sum += StandardNormal.logDensity(0) - Math.log(sd[j]) - inside;
    }
    logPeak = sum;
  }

  static TruncatedGaussian round(double[] mean, double sd) {
    return new TruncatedGaussian(mean, Arrays.stream(mean).map(unused -> sd).toArray());
  }

  /** The one whose mean and spread, once it is cut off, are nearest to those of {@code points}. */
  static TruncatedGaussian fit(List<double[]> points) {
    double[] mean = new double[points.get(0).length];
    double[] sd = new double[mean.length];
    for (int j = 0; j < mean.length; j++) {
      int axis = j;
      double[] values = points.stream().mapToDouble(point -> point[axis]).toArray();
      double centre = StatUtils.mean(values);
      double spread = Math.max(NARROWEST, Math.sqrt(StatUtils.populationVariance(values)));
      mean[j] = UnitCube.clamp(centre);
      sd[j] = Math.min(WIDEST, spread);
      for (int step = 0; step < 200; step++) {
        double low = -mean[j] / sd[j];
        double high = (1 - mean[j]) / sd[j];
        double inside = StandardNormal.logBetween(low, high);
        double atLow = Math.exp(StandardNormal.logDensity(low) - inside);
        double atHigh = Math.exp(StandardNormal.logDensity(high) - inside);
        double shift = atLow - atHigh;
        double shrink = Math.sqrt(1 + low * atLow - high * atHigh - shift * shift);
        mean[j] = UnitCube.clamp(centre - sd[j] * shift);
        sd[j] = Math.min(WIDEST, spread / shrink);
      }
    }
    return new TruncatedGaussian(mean, sd);
  }

  TruncatedGaussian movedTo(double[] point) {
    return new TruncatedGaussian(point, sd);
  }

  double logDensity(double[] x) {
    double squares = 0;
    for (int j = 0; j < x.length; j++) {
      double z = (x[j] - mean[j]) / sd[j];
      squares += z * z;
    }
    return logPeak - 0.5 * squares;
  }

  double[] draw(UniformRandomProvider random) {
    var normal = ZigguratSampler.NormalizedGaussian.of(random);
    double[] x = new double[mean.length];
    for (int j = 0; j < x.length; j++) {
      do {
        x[j] = mean[j] + sd[j] * normal.sample();
      } while (x[j] < 0 || x[j] > 1);
    }
    return x;
  }

  /**
   * The dense grid within one sd of the mean. Beyond three dimensions, Sobol points stand in for
   * it, in a box that shrinks so that its corners keep their effective sample size.
   */
  public List<double[]> neighbours(UniformRandomProvider random) {
    int d = mean.length;
    List<double[]> offsets;
    if (Math.pow(NEIGHBOUR_LEVELS, d) <= MAX_NEIGHBOURS) {
      offsets = UnitCube.grid(NEIGHBOUR_LEVELS, d, 0, 1);
    } else {
      offsets = UnitCube.sobol(MAX_NEIGHBOURS, d, random);
      offsets.addAll(UnitCube.grid(1, d, 0, 1));
    }
    double reach = Math.min(1, Math.sqrt(3.0 / d));
    List<double[]> points = new ArrayList<>();
    for (double[] offset : offsets) {
      double[] point = new double[d];
      Arrays.setAll(point, j -> UnitCube.clamp(mean[j] + reach * sd[j] * (2 * offset[j] - 1)));
      points.add(point);
    }
    return points;
  }
}
