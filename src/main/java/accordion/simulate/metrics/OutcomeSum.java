package accordion.simulate.metrics;

import accordion.model.state.Visit;

/** The sum for each user of the outcome at this place among {@code outcomes}. */
record OutcomeSum(String name, int place, int outcomes) implements Metric {
  @Override
  public void observe(Visit visit, double day, double days, double[] state) {
    for (int slot = 0; slot < visit.size; slot++) {
      state[0] += visit.outcomes[slot * outcomes + place];
    }
  }
}
