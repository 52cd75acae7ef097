package accordion.simulate.metrics;

import accordion.model.state.Visit;

/** The share of users who visit in the last seven days of the run. */
final class Retention implements Metric {
  private static final int WINDOW_DAYS = 7;

  @Override
  public String name() {
    return "retention";
  }

  @Override
  public void observe(Visit visit, double day, double days, double[] state) {
    if (day >= days - WINDOW_DAYS) {
      state[0] = 1;
    }
  }
}
