package accordion.tune.space;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.rng.UniformRandomProvider;
import org.hipparchus.random.SobolSequenceGenerator;

/** Sets of points that cover the unit cube. */
public final class UnitCube {
  private static final int DIGITS = 30;

  /** Closer points are one setting, which a spreadsheet may have rounded. */
  private static final double SAME = 1e-4;

  private UnitCube() {}

  /** Sobol points under a random linear scramble and digital shift (Matoušek 1998). */
  public static List<double[]> sobol(int count, int dimensions, UniformRandomProvider random) {
    var sequence = new SobolSequenceGenerator(dimensions);
    List<double[]> points = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      points.add(sequence.nextVector());
    }
    for (int j = 0; j < dimensions; j++) {
      // Each digit flips itself and a random set of the less significant ones.
      int[] flips = new int[DIGITS];
      Arrays.setAll(flips, bit -> (1 << bit) | random.nextInt(1 << bit));
      int shift = random.nextInt(1 << DIGITS);
      for (double[] point : points) {
        int scrambled = shift;
        for (int digits = (int) (point[j] * (1 << DIGITS)); digits != 0; digits &= digits - 1) {
          scrambled ^= flips[Integer.numberOfTrailingZeros(digits)];
        }
        point[j] = (scrambled + 0.5) / (1 << DIGITS);
      }
    }
    return points;
  }

  /** Every combination of {@code levels} values from {@code low} to {@code high}. */
  public static List<double[]> grid(int levels, int dimensions, double low, double high) {
    int count = (int) Math.pow(levels, dimensions);
    List<double[]> points = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      double[] point = new double[dimensions];
      int rest = i;
      for (int j = dimensions - 1; j >= 0; j--) {
        double share = levels == 1 ? 0.5 : (double) (rest % levels) / (levels - 1);
        point[j] = low + share * (high - low);
        rest /= levels;
      }
      points.add(point);
    }
    return points;
  }

  /** The centres of the finest grid of cells that {@code count} allows, then Sobol points. */
  public static List<double[]> cover(int count, int dimensions, UniformRandomProvider random) {
    int levels = levels(count, dimensions);
    List<double[]> points = grid(levels, dimensions, 0.5 / levels, 1 - 0.5 / levels);
    points.addAll(sobol(count - points.size(), dimensions, random));
    return points;
  }

  /** The same with the grid reaching the faces, where a best setting often lies. */
  public static List<double[]> lattice(int count, int dimensions, UniformRandomProvider random) {
    List<double[]> points = grid(levels(count, dimensions), dimensions, 0, 1);
    points.addAll(sobol(count - points.size(), dimensions, random));
    return points;
  }

  /** The most values per axis that a grid of at most {@code count} points can have. */
  static int levels(int count, int dimensions) {
    return (int) (Math.pow(count, 1.0 / dimensions) + 1e-9);
  }

  public static double clamp(double unit) {
    return Math.max(0, Math.min(1, unit));
  }

  public static boolean inside(double[] point) {
    return Arrays.stream(point).allMatch(unit -> Math.abs(unit - clamp(unit)) < SAME);
  }

  /** The L1 distance. */
  static double distance(double[] a, double[] b) {
    double sum = 0;
    for (int j = 0; j < a.length; j++) {
      sum += Math.abs(a[j] - b[j]);
    }
    return sum;
  }

  public static boolean same(double[] a, double[] b) {
    return distance(a, b) < SAME * a.length;
  }

  public static boolean contains(List<double[]> points, double[] point) {
    return points.stream().anyMatch(other -> same(other, point));
  }

  public static List<double[]> distinct(List<double[]> points) {
    List<double[]> kept = new ArrayList<>();
    for (double[] point : points) {
      if (!contains(kept, point)) {
        kept.add(point);
      }
    }
    return kept;
  }
}
