package accordion.core;

import java.util.stream.IntStream;

/**
 * The exponential function, to a relative error of 1e-13 or better. Unlike {@link Math#exp} this is
 * inlined, so that a loop's calls overlap.
 */
public final class FastExp {
  private static final int BITS = 8;
  private static final int STEPS = 1 << BITS;
  private static final double STEP = Math.log(2) / STEPS;
  private static final double LIMIT = 700;
  // Adding this rounds to a whole number, and leaves it in the low bits.
  private static final double ROUNDER = 0x1.8p52;
  private static final long[] POWERS =
      IntStream.range(0, STEPS)
          .mapToLong(i -> Double.doubleToLongBits(StrictMath.exp(i * STEP)))
          .toArray();

  private FastExp() {}

  /** Splits {@code x} into powers of two, a step in the table, and a rest for Taylor's series. */
  public static double of(double x) {
    if (!(Math.abs(x) < LIMIT)) {
      return Math.exp(x);
    }
    double shifted = x * (1 / STEP) + ROUNDER;
    int steps = (int) Double.doubleToRawLongBits(shifted);
    double rest = x - (shifted - ROUNDER) * STEP;
    double power =
        Double.longBitsToDouble(POWERS[steps & (STEPS - 1)] + ((long) (steps >> BITS) << 52));
    return power + power * rest * (1 + rest * (1.0 / 2 + rest * (1.0 / 6 + rest * (1.0 / 24))));
  }
}
