package accordion.model.visits;

import accordion.core.Archive;
import accordion.model.state.CheckedArchive;

/**
 * The users who make their first visit after the log. Some are new to the service, and come at a
 * steady rate. Others were always there but visit seldom, and fewer of those are left each day.
 *
 * @param steady first visits in a day of the clock's time
 * @param stragglers the further first visits in such a day, when the log began
 * @param patience the days over which those begin to run out
 * @param tail the power of time by which they then do
 * @param error the standard deviation of the logarithm of a forecast count
 * @param fixedRate a newcomer's visits per day after their first
 * @param newcomers the logged users who came late, whom new ones resemble
 */
public record Arrivals(
    double steady,
    double stragglers,
    double patience,
    double tail,
    double error,
    double fixedRate,
    int[] newcomers) {
  /** For a model that has not learned them. */
  public static final Arrivals UNKNOWN = new Arrivals(0, 0, 0, 0, 0, 0, new int[0]);

  private static final String NUMBERS = "visits/arrivals.f64";
  private static final String USERS = "visits/newcomers.i32";
  private static final int HALVINGS = 50;

  public boolean areKnown() {
    return patience > 0;
  }

  /** The first visits up to this long after the log began, in the clock's time. */
  public double count(double age) {
    return steady * age + stragglers * straggling(age, patience, tail);
  }

  /** The integral of (1 + t / patience) to the power of minus {@code tail}, which is above 1. */
  public static double straggling(double age, double patience, double tail) {
    return patience * -Math.expm1((1 - tail) * Math.log1p(age / patience)) / (tail - 1);
  }

  /**
   * How long someone whose first visit comes at this age has been there in silence, on average. A
   * straggler has from the start, and one who is new for a usual wait.
   */
  public double waited(double age) {
    double straggling = stragglers * Math.pow(1 + Math.max(0, age) / patience, -tail);
    double isNew = steady > 0 ? steady / (steady + straggling) : 0;
    return age - isNew * Math.max(0, age - patience / (tail - 1));
  }

  /** The age by which this share has come of those who come between two ages. */
  public double quantile(double share, double from, double to) {
    double wanted = count(from) + share * (count(to) - count(from));
    double low = from;
    double high = to;
    for (int step = 0; step < HALVINGS; step++) {
      double middle = (low + high) / 2;
      if (count(middle) < wanted) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return low;
  }

  /** With no logged user for new ones to resemble. */
  public Arrivals withoutUsers() {
    return new Arrivals(steady, stragglers, patience, tail, error, fixedRate, new int[0]);
  }

  public void save(Archive out) {
    if (areKnown()) {
      out.put(NUMBERS, new double[] {steady, stragglers, patience, tail, error, fixedRate});
      out.put(USERS, newcomers);
    }
  }

  public static Arrivals load(CheckedArchive in, int users) {
    if (!in.archive().has(NUMBERS)) {
      return UNKNOWN;
    }
    double[] numbers = in.doubles(NUMBERS, 6, 0, 1e18);
    in.range("the arrivals", 1e-12, 1e9, numbers[2], numbers[3] - 1);
    return new Arrivals(
        numbers[0],
        numbers[1],
        numbers[2],
        numbers[3],
        numbers[4],
        numbers[5],
        in.ints(USERS, CheckedArchive.ANY, 0, users - 1));
  }
}
