package accordion.simulate.metrics;

import accordion.model.state.Visit;

/** Positives per impression. */
final class PositiveRate implements Metric {
  @Override
  public String name() {
    return "positive_rate";
  }

  @Override
  public int width() {
    return 2;
  }

  @Override
  public void observe(Visit visit, double day, double days, double[] state) {
    state[0] += visit.positives;
    state[1] += visit.size;
  }

  @Override
  public double weight(double[] state) {
    return state[1];
  }
}
