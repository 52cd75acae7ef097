package accordion.sequence.numeric;

import org.hipparchus.analysis.polynomials.PolynomialFunction;

/**
 * Five-point Gauss-Legendre quadrature on panels that widen with the time since the last event. A
 * rate is made of decaying exponentials, and by then the fast ones are spent.
 */
public final class Quadrature {
  public static final int NODES = 5;

  private static final double INNER = Math.sqrt(5 - 2 * Math.sqrt(10.0 / 7)) / 6;
  private static final double OUTER = Math.sqrt(5 + 2 * Math.sqrt(10.0 / 7)) / 6;
  private static final double[] PLACES = {0.5 - OUTER, 0.5 - INNER, 0.5, 0.5 + INNER, 0.5 + OUTER};
  private static final double[] WEIGHTS = weightsUpTo(1);
  private static final double[][] PARTIAL_WEIGHTS = new double[NODES][];

  static {
    for (int node = 0; node < NODES; node++) {
      PARTIAL_WEIGHTS[node] = weightsUpTo(PLACES[node]);
    }
  }

  private Quadrature() {}

  /** The widest panel that may start at the wait {@code from}. */
  public static double width(double from, double timeScale) {
    return 2 * (from + timeScale);
  }

  /** A node's place in a panel of width 1. */
  public static double place(int node) {
    return PLACES[node];
  }

  public static double weight(int node) {
    return WEIGHTS[node];
  }

  /** The area from the start of a panel of width 1 to one node, from the values at all nodes. */
  public static double areaUpTo(int node, double[] values) {
    double area = 0;
    for (int other = 0; other < NODES; other++) {
      area += PARTIAL_WEIGHTS[node][other] * values[other];
    }
    return area;
  }

  /** The area under each node's Lagrange polynomial from 0 to {@code end}. */
  private static double[] weightsUpTo(double end) {
    double[] weights = new double[NODES];
    for (int node = 0; node < NODES; node++) {
      var basis = new PolynomialFunction(1);
      for (int other = 0; other < NODES; other++) {
        if (other != node) {
          double distance = PLACES[node] - PLACES[other];
          basis = basis.multiply(new PolynomialFunction(-PLACES[other] / distance, 1 / distance));
        }
      }
      weights[node] = basis.antiDerivative().value(end);
    }
    return weights;
  }
}
