package accordion.evaluate.scoring;

import accordion.Estimate;
import accordion.model.Term;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The series behind an evaluation's charts.
 *
 * @param rescaled evenly spaced quantiles of the time-rescaled waits
 */
public record ChartSeries(double[] rescaled, @Nullable Curve curve, @Nullable Future future) {
  /** One user's rate per day at these milliseconds, by term, and their real visits. */
  public record Curve(String user, double[] time, Map<Term, double[]> rates, double[] visits) {}

  /**
   * The forecast beside what happened.
   *
   * @param day the start of each whole or partial day, in milliseconds
   * @param usersObserved users with 0, 1, 2, 3-4, 5-8, ... visits
   * @param itemsObserved each item's impressions
   */
  public record Future(
      double[] day,
      double[] dailyObserved,
      List<Estimate> dailyForecast,
      double[] usersObserved,
      double[] usersForecast,
      List<String> items,
      double[] itemsObserved,
      double[] itemsForecast) {}
}
