package accordion.query.sampling;

import accordion.sequence.PointProcess.State;
import accordion.sequence.numeric.Quadrature;

/**
 * The integral of equation 21 along one future: the chance that each of two sets of types strikes
 * first, and the chance that neither has yet. The three always sum to one.
 */
public final class CompetingRisks {
  // The most area in one panel, so that five nodes follow the fall of the open chance.
  private static final double MAX_AREA = 2;
  // Below this a side counts as out of the race, rather than as a reason to go on for ever.
  private static final double LEAST_SIDE = 1e-12;
  private static final double NEGLIGIBLE_AREA = 1e-17;

  private final int[] first;
  private final int[] both;
  private final double precision;
  private final double[] rates;
  private final double[] firstRates = new double[Quadrature.NODES];
  private final double[] bothRates = new double[Quadrature.NODES];
  private double firstWon;
  private double secondWon;
  private double open = 1;
  private double reached;

  /** {@code both} holds the types of both sides. */
  public CompetingRisks(int[] first, int[] both, int types, double precision) {
    this.first = first;
    this.both = both;
    this.precision = precision;
    rates = new double[types];
  }

  /** Whether so little is open that it cannot change either side's chance by the precision. */
  public static boolean isDecided(
      double firstWon, double secondWon, double open, double precision) {
    return open <= precision * Math.max(LEAST_SIDE, Math.min(firstWon, secondWon));
  }

  public boolean isDecided() {
    return isDecided(firstWon, secondWon, open, precision);
  }

  /** What the race says if it stops here; {@code isOver} when nothing later can count. */
  public Draw draw(boolean isOver) {
    boolean decided = isDecided();
    double left = isOver && !decided ? 0 : open;
    return Draw.ofRace(firstWon, secondWon, left, reached, !isOver && !decided);
  }

  /**
   * Runs for {@code length} after the time {@code now}, which may be for ever, or until decided.
   */
  public void run(State state, double now, double length) {
    double timeScale = state.timeScale();
    double from = 0;
    while (from < length && !isDecided()) {
      if (Double.isInfinite(length)
          && state.integrals(from, length, both, rates) < NEGLIGIBLE_AREA) {
        break;
      }
      // Half a panel, since the integrand is a product of a rate and a survival.
      double width = Math.min(length - from, Quadrature.width(from, timeScale) / 2);
      width = Math.min(width, 0.75 * MAX_AREA / state.rates(from, both, rates));
      while (area(state, from, width) > MAX_AREA) {
        width /= 2;
      }
      addPanel(width);
      from = width == length - from ? length : from + width;
    }
    reached = now + from;
  }

  /** Evaluates the rates at a panel's nodes, and returns the area under both sides'. */
  private double area(State state, double from, double width) {
    double area = 0;
    for (int node = 0; node < Quadrature.NODES; node++) {
      bothRates[node] = state.rates(from + width * Quadrature.place(node), both, rates);
      firstRates[node] = 0;
      for (int type : first) {
        firstRates[node] += rates[type];
      }
      area += width * Quadrature.weight(node) * bothRates[node];
    }
    return area;
  }

  private void addPanel(double width) {
    double area = 0;
    double firstDensity = 0;
    double bothDensity = 0;
    for (int node = 0; node < Quadrature.NODES; node++) {
      double weight = Quadrature.weight(node);
      double survival = Math.exp(-width * Quadrature.areaUpTo(node, bothRates));
      area += width * weight * bothRates[node];
      firstDensity += weight * survival * firstRates[node];
      bothDensity += weight * survival * bothRates[node];
    }
    if (bothDensity > 0) {
      double decided = -open * Math.expm1(-area);
      double share = firstDensity / bothDensity;
      firstWon += decided * share;
      secondWon += decided * (1 - share);
      open *= Math.exp(-area);
    }
  }
}
