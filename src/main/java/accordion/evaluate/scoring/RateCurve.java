package accordion.evaluate.scoring;

import accordion.model.Term;
import accordion.model.state.Days;
import accordion.replay.Replay;
import accordion.replay.Timeline;
import accordion.replay.VisitFilter;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.IntStream;

/** One user's rate over the held-out period, split into its terms: the paper's figure 2. */
public final class RateCurve {
  private static final int POINTS = 600;
  // Enough visits to see the terms at work, and few enough to tell apart.
  private static final int WANTED_VISITS = 12;

  private RateCurve() {}

  public static ChartSeries.Curve of(HeldOut data) {
    int trained =
        IntStream.range(0, data.inLog().length)
            .boxed()
            .min(
                Comparator.<Integer>comparingLong(
                        user -> Math.abs(data.newVisits(user).count() - WANTED_VISITS))
                    .thenComparingDouble(
                        user -> -data.parts().states().get(user).responses.positives))
            .orElseThrow();
    Timeline timeline = data.timeline();
    int[] visits = data.newVisits(trained).toArray();
    VisitFilter tracker = data.tracker(data.parts().states().get(trained).copy());
    double[] time = new double[POINTS];
    Map<Term, double[]> rates = new LinkedHashMap<>();
    VisitFilter.TERMS.forEach(term -> rates.put(term, new double[POINTS]));
    Replay replay = data.replay();
    int next = 0;
    for (int point = 0; point < POINTS; point++) {
      double day =
          data.parts().end() + (timeline.end() - data.parts().end()) * point / (POINTS - 1);
      for (; next < visits.length && timeline.start(visits[next]) <= day; next++) {
        tracker.waitUntil(timeline.start(visits[next]));
        tracker.arrive(tracker.rates());
        tracker.leave(
            replay.visit(tracker.state, visits[next], Replay.Listener.NONE),
            timeline.close(visits[next]),
            true);
      }
      tracker.waitUntil(day);
      time[point] = day * Days.MILLIS;
      double[] now = tracker.rates();
      int term = 0;
      for (double[] series : rates.values()) {
        series[point] = now[term++];
      }
    }
    rates.values().removeIf(series -> Arrays.stream(series).allMatch(rate -> rate == 0));
    double[] marks =
        Arrays.stream(visits).mapToDouble(v -> timeline.start(v) * Days.MILLIS).toArray();
    return new ChartSeries.Curve(data.parts().users().get(trained), time, rates, marks);
  }
}
