package accordion.simulate.metrics;

import accordion.model.state.Visit;

/**
 * A figure of a run: the sum of the users' values over the sum of their weights. It observes each
 * user's visits into a few numbers of its own, which start at zero.
 */
public interface Metric {
  /** Its key in results, and its name in commands and studies. */
  String name();

  /** How many numbers it keeps for each user. */
  default int width() {
    return 1;
  }

  /** Takes in a visit that has ended, and began {@code day} days into a run of {@code days}. */
  void observe(Visit visit, double day, double days, double[] state);

  default double value(double[] state) {
    return state[0];
  }

  /** Has the same mean as {@link #value}, and may have less noise. Experiments count this. */
  default double expected(double[] state) {
    return value(state);
  }

  /** One for a mean per user. */
  default double weight(double[] state) {
    return 1;
  }

  default boolean isPerImpression() {
    return false;
  }
}
