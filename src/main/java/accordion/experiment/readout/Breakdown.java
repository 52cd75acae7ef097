package accordion.experiment.readout;

import accordion.simulate.engine.RunResult;
import accordion.simulate.engine.Scenario;
import accordion.simulate.metrics.Metric;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * The slices for which a comparison gives its lifts: the whole, each week, and then each segment.
 */
public record Breakdown(int weeks, Segments segments) {
  public static final Breakdown NONE = new Breakdown(0, Segments.NONE);
  public static final int WHOLE = 0;

  public int ofWeek(int week) {
    return 1 + week;
  }

  public int ofSegment(int segment) {
    return 1 + weeks + segment;
  }

  /** Of a segment. Any other slice has as many as there can be. */
  public int users(int slice) {
    return slice < ofSegment(0) ? Integer.MAX_VALUE : segments.users(slice - ofSegment(0));
  }

  /**
   * [slices, groups, metrics and 2]: the sums of the users' expected values and of their weights.
   */
  public double[][][] sums(RunResult result, int groups) {
    List<Metric> metrics = result.metrics();
    double[][][] sums = new double[ofSegment(segments.values().size())][groups][2 * metrics.size()];
    int[] users = new int[Scenario.GROUPS];
    IntStream.range(0, result.users()).forEach(user -> users[Scenario.group(user)]++);
    for (int week = 0; week < weeks; week++) {
      for (int group = 0; group < users.length; group++) {
        result
            .weekly()
            .addTo(sums[ofWeek(week)][group % groups], metrics, week, group, users[group]);
      }
    }
    add(result, result.users(), user -> sums[WHOLE]);
    add(result, segments.ofUser().length, user -> sums[ofSegment(segments.ofUser()[user])]);
    return sums;
  }

  private static void add(RunResult result, int users, IntFunction<double[][]> sliceOf) {
    List<Metric> metrics = result.metrics();
    for (int m = 0; m < metrics.size(); m++) {
      float[] values = result.expected(metrics.get(m));
      float[] weights = result.weights(metrics.get(m));
      for (int user = 0; user < users; user++) {
        double[][] slice = sliceOf.apply(user);
        double[] own = slice[Scenario.group(user) % slice.length];
        own[2 * m] += values[user];
        own[2 * m + 1] += weights[user];
      }
    }
  }
}
