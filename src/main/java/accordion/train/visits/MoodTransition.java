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
   * Differentiates the log of (before * matrix * after), with the scale, where that product is one.
   *
   * @param from where the chances of the levels before the wait start in {@code f}
   */
  void differentiate(double[] f, int from, double[] after) {
    double a = one.staysHigh;
    double b = one.staysLow;
    double c = one.switches;
    double byA;
    double byB;
    double byC;
    if (parts == 1) {
      byA = f[from] * after[0];
      byB = f[from + 1] * after[1];
      byC = f[from] * after[1] + f[from + 1] * after[0];
    } else {
      double fromHigh = 2 * f[from];
      double fromLow = 2 * f[from + 2];
      double middle = f[from + 1];
      byA = fromHigh * (a * after[0] + c * after[1]) + middle * (c * after[0] + b * after[1]);
      byB = fromLow * (b * after[2] + c * after[1]) + middle * (c * after[2] + a * after[1]);
      byC =
          fromHigh * (a * after[1] + c * after[2])
              + fromLow * (b * after[1] + c * after[0])
              + middle * (a * after[0] + 2 * c * after[1] + b * after[2]);
    }
    double square = lean * lean + mixing * mixing;
    double curvature = square < 1e-6 ? one.cosh / 3 : (one.cosh - one.sinh) / square;
    double common = one.sinh * (byA + byB) + curvature * (lean * (byB - byA) + mixing * byC);
    byLean = (lean * common + one.sinh * (byB - byA)) / parts;
    bySwitching = mixing * (mixing * common + one.sinh * byC - parts);
  }
}
