package accordion.query;

/**
 * What one sampled future says. The mean of {@code value} over futures is the answer.
 *
 * @param lower with {@code upper}, the range of {@code value} had the future gone on for ever
 * @param horizon the time it reached
 * @param cutShort whether it stopped at a limit on cost rather than at the wanted precision
 * @param curve the value at each time of the curve
 */
record Draw(
    double value, double lower, double upper, double horizon, boolean cutShort, double[] curve) {
  private static final double[] NO_CURVE = {};

  static Draw of(double value) {
    return new Draw(value, value, value, 0, false, NO_CURVE);
  }

  static Draw of(boolean happened) {
    return of(happened ? 1 : 0);
  }

  /** The curve's last point is the question's own end. */
  static Draw of(double[] curve) {
    double value = curve[curve.length - 1];
    return new Draw(value, value, value, 0, false, curve);
  }

  /**
   * A race that stopped with the chance {@code open} undecided. Equation 22 gives each side half of
   * that; a split in proportion to what each has won is also between the bounds, and is exact for
   * constant rates.
   */
  static Draw ofRace(double first, double second, double open, double horizon, boolean cutShort) {
    double share = first + second > 0 ? first / (first + second) : 0.5;
    return new Draw(first + open * share, first, first + open, horizon, cutShort, NO_CURVE);
  }
}
