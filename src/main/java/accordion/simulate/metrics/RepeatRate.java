package accordion.simulate.metrics;

import accordion.model.state.Visit;

/** The share of impressions whose item the user had been shown before, in the log or the run. */
final class RepeatRate implements Metric {
  @Override
  public String name() {
    return "repeat_rate";
  }

  @Override
  public int width() {
    return 2;
  }

  @Override
  public void observe(Visit visit, double day, double days, double[] state) {
    state[0] += visit.repeats;
    state[1] += visit.size;
  }

  @Override
  public double weight(double[] state) {
    return state[1];
  }

  @Override
  public boolean isPerImpression() {
    return true;
  }
}
