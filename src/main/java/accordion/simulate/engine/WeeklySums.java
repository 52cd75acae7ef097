package accordion.simulate.engine;

import accordion.model.state.Visit;
import accordion.simulate.metrics.Metric;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;

/** Every metric of a run again, with each week as a run of its own, for each group of users. */
public final class WeeklySums implements Serializable {
  private static final long serialVersionUID = 1;
  private static final int MOST_WEEKS = 53;
  private static final int DAYS = 7;

  private final double days;
  private final int metrics;
  // [weeks, groups, metrics, 2]: what visits add to the users' values and weights. Empty until
  // then.
  private double[] sums = new double[0];

  /** What the metrics have made of one user's present week. */
  static final class UserWeek {
    private int week = -1;
    private double[][] observed = new double[0][];

    private void begin(int next, List<Metric> metrics) {
      week = next;
      if (observed.length == 0) {
        observed = new double[metrics.size()][];
        Arrays.setAll(observed, m -> new double[metrics.get(m).width()]);
      }
      for (double[] numbers : observed) {
        Arrays.fill(numbers, 0);
      }
    }

    void save(DataOutput out) throws IOException {
      out.writeInt(week);
      for (double[] numbers : observed) {
        for (double number : numbers) {
          out.writeDouble(number);
        }
      }
    }

    void restore(DataInput in, List<Metric> metrics) throws IOException {
      int saved = in.readInt();
      if (saved >= 0) {
        begin(saved, metrics);
      }
      for (double[] numbers : observed) {
        for (int i = 0; i < numbers.length; i++) {
          numbers[i] = in.readDouble();
        }
      }
    }
  }

  WeeklySums(double days, int metrics) {
    this.metrics = metrics;
    this.days = days;
  }

  /** The last may be short. Those after the first year are left out. */
  public static int weeks(double days) {
    return (int) Math.min(MOST_WEEKS, Math.ceil(days / DAYS));
  }

  private int start(int week, int group) {
    return (week * Scenario.GROUPS + group) * 2 * metrics;
  }

  private void makeRoom() {
    if (sums.length == 0) {
      sums = new double[start(weeks(days), 0)];
    }
  }

  void add(SimulatedUser user, Visit visit) {
    int week = (int) (user.day() / DAYS);
    if (week >= weeks(days)) {
      return;
    }
    makeRoom();
    UserWeek own = user.week();
    if (own.week != week) {
      own.begin(week, user.metrics());
    }
    int at = start(week, Scenario.group(user.index()));
    for (int m = 0; m < own.observed.length; m++) {
      Metric metric = user.metrics().get(m);
      double[] state = own.observed[m];
      double value = metric.expected(state);
      double weight = metric.weight(state);
      metric.observe(visit, user.day() - week * DAYS, Math.min(DAYS, days - week * DAYS), state);
      sums[at + 2 * m] += metric.expected(state) - value;
      sums[at + 2 * m + 1] += metric.weight(state) - weight;
    }
  }

  void add(WeeklySums some) {
    makeRoom();
    for (int i = 0; i < some.sums.length; i++) {
      sums[i] += some.sums[i];
    }
  }

  /** Adds [metrics, 2], the sums of the values and weights of a group of this many users. */
  public void addTo(double[] total, List<Metric> all, int week, int group, int users) {
    makeRoom();
    int at = start(week, group);
    for (int m = 0; m < metrics; m++) {
      Metric metric = all.get(m);
      double[] absent = new double[metric.width()];
      total[2 * m] += sums[at + 2 * m] + users * metric.expected(absent);
      total[2 * m + 1] += sums[at + 2 * m + 1] + users * metric.weight(absent);
    }
  }
}
