package accordion.simulate.metrics;

import accordion.model.state.Visit;

/** Positives per user, or per impression. */
public record Positives(String name, boolean perImpression) implements Metric {
  @Override
  public int width() {
    return 3;
  }

  @Override
  public void observe(Visit visit, double day, double days, double[] state) {
    state[0] += visit.positives;
    state[1] += visit.expected;
    state[2] += visit.size;
  }

  /** Each slot's chance in place of its response, which is Rao-Blackwellisation. */
  @Override
  public double expected(double[] state) {
    return state[1];
  }

  @Override
  public double weight(double[] state) {
    return perImpression ? state[2] : 1;
  }
}
