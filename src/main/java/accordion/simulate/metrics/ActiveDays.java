package accordion.simulate.metrics;

import accordion.model.state.Visit;

/** The days of the run on which a user visits. */
final class ActiveDays implements Metric {
  @Override
  public String name() {
    return "active_days";
  }

  /** The count, and the end of the latest day that it holds. */
  @Override
  public int width() {
    return 2;
  }

  @Override
  public void observe(Visit visit, double day, double days, double[] state) {
    if (day >= state[1]) {
      state[0]++;
      state[1] = Math.floor(day) + 1;
    }
  }
}
