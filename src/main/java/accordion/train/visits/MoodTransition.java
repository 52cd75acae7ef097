package accordion.train.visits;

import accordion.model.visits.Mood;

/**
 * How the levels of a mood pass into each other during a wait with no visit. Level 0 is the
 * highest. The parts are independent, so this is a product of their {@link Mood.Passage}s.
 * Reusable, by one thread.
 */
final class MoodTransition {
  /** [from, to] by rows, with a row as long as there are levels. */
  final double[] matrix = new double[(Mood.MOST_PARTS + 1) * (Mood.MOST_PARTS + 1)];

  /** The log of a factor that is left out of it. */
  double logScale;

  /**
   * The derivatives, after {@link #differentiate}, by the swing times the area and by log
   * switching.
   */
  double byLean;

  double bySwitching;

  private final Mood.Passage one = new Mood.Passage();
  private int parts;
  private double lean;
  private double mixing;

  void over(Mood mood, double area, double wait) {
    parts = mood.parts();
    if (parts == 0) {
      matrix[0] = 1;
      logScale = -area;
      return;
    }
    lean = mood.swing() * area / parts;
    mixing = mood.switching() * wait;
    logScale = parts * one.over(area / parts, lean, mixing).logScale;
    double a = one.staysHigh;
    double b = one.staysLow;
    double c = one.switches;
    if (parts == 1) {
      row(0, a, c, c);
      matrix[3] = b;
    } else {
      row(0, a * a, 2 * a * c, c * c);
      row(3, a * c, a * b + c * c, b * c);
      row(6, c * c, 2 * b * c, b * b);
    }
  }

  private void row(int at, double first, double second, double third) {
    matrix[at] = first;
    matrix[at + 1] = second;
    matrix[at + 2] = third;
  }

  /**
   * Differentiates a weighted sum of logs of (before matrix after), with the scale, where each such
   * product is one.
   *
   * @param p [from, to] the same sum of (before after)
   * @param weight the sum of the weights
   */
  void differentiate(double[] p, double weight) {
    double a = one.staysHigh;
    double b = one.staysLow;
    double c = one.switches;
    double byA;
    double byB;
    double byC;
    if (parts == 1) {
      byA = p[0];
      byB = p[3];
      byC = p[1] + p[2];
    } else {
      byA = 2 * (a * p[0] + c * p[1]) + c * p[3] + b * p[4];
      byB = 2 * (b * p[8] + c * p[7]) + c * p[5] + a * p[4];
      byC = 2 * (a * p[1] + c * (p[2] + p[4] + p[6]) + b * p[7]) + a * p[3] + b * p[5];
    }
    double square = lean * lean + mixing * mixing;
    double curvature = square < 1e-6 ? one.cosh / 3 : (one.cosh - one.sinh) / square;
    double common = one.sinh * (byA + byB) + curvature * (lean * (byB - byA) + mixing * byC);
    byLean = (lean * common + one.sinh * (byB - byA)) / parts;
    bySwitching = mixing * (mixing * common + one.sinh * byC - parts * weight);
  }
}
