package accordion.simulate.metrics;

import accordion.model.state.Visit;

/** Positives per user, or per impression. */
public record Positives(String name, boolean isPerImpression) implements Metric {
  // Sums on this grid are exact, so they do not depend on how users are split over machines.
  private static final double GRID = 0x1p24;

  @Override
  public int width() {
    return 3;
  }

  @Override
  public void observe(Visit visit, double day, double days, double[] state) {
    state[0] += visit.positives;
    state[1] += Math.rint(visit.expected * GRID) / GRID;
    state[2] += visit.size;
  }

  /** Each slot's chance in place of its response, which is Rao-Blackwellisation. */
  @Override
  public double expected(double[] state) {
    return state[1];
  }

  @Override
  public double weight(double[] state) {
    return isPerImpression ? state[2] : 1;
  }
}
