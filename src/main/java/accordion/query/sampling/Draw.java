package accordion.query.sampling;

import java.util.Arrays;

/**
 * What one sampled future says. The mean of {@code value} over futures is the answer.
 *
 * @param lower with {@code upper}, the range of {@code value} had the future gone on for ever
 * @param horizon the time it reached
 * @param cutShort whether it stopped at a limit on cost rather than at the wanted precision
 * @param curve the value at each time of the curve
 */
public record Draw(
    double value, double lower, double upper, double horizon, boolean cutShort, double[] curve) {
  private static final double[] NO_CURVE = {};

  public static Draw of(double value) {
    return new Draw(value, value, value, 0, false, NO_CURVE);
  }

  public static Draw of(boolean happened) {
    return of(happened ? 1 : 0);
  }

  /** The curve's last point is the question's own end. */
  public static Draw of(double[] curve) {
    double value = curve[curve.length - 1];
    return new Draw(value, value, value, 0, false, curve);
  }

  /**
   * From minus the log of the weight at each time: the chance of keeping to some restrictions, or
   * of {@code breaking} them.
   */
  public static Draw ofAreas(double[] areas, boolean breaking) {
    return of(Arrays.stream(areas).map(a -> breaking ? -Math.expm1(-a) : Math.exp(-a)).toArray());
  }

  /** The area beyond which {@link #ofAreas} no longer changes, so that a future may stop. */
  public static double enoughArea(boolean breaking) {
    return breaking ? 38 : 746;
  }

  /** A race whose value is only what the first side has won so far. */
  public static Draw ofUndecided(double first, double open, double horizon, boolean cutShort) {
    return new Draw(first, first, first + open, horizon, cutShort, NO_CURVE);
  }

  /**
   * A race that stopped with the chance {@code open} undecided. Equation 22 gives each side half of
   * that; a split in proportion to what each has won is also between the bounds, and is exact for
   * constant rates.
   */
  public static Draw ofRace(
      double first, double second, double open, double horizon, boolean cutShort) {
    double share = first + second > 0 ? first / (first + second) : 0;
    return new Draw(first + open * share, first, first + open, horizon, cutShort, NO_CURVE);
  }
}
