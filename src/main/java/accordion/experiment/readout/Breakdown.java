package accordion.experiment.readout;

import accordion.simulate.engine.RunResult;
import accordion.simulate.engine.Scenario;
import accordion.simulate.metrics.Metric;
import java.util.List;
import java.util.stream.IntStream;

/** The slices for which a comparison gives its lifts again: each week, and then each segment. */
public record Breakdown(int weeks, Segments segments) {
  public static final Breakdown NONE = new Breakdown(0, Segments.NONE);

  public int slices() {
    return weeks + segments.values().size();
  }

  /** [slices, groups, metrics and 2]: the sums of the users' values and weights. */
  public double[][][] sums(RunResult result, int groups) {
    List<Metric> metrics = result.metrics();
    double[][][] sums = new double[slices()][groups][2 * metrics.size()];
    int[] users = new int[Scenario.GROUPS];
    IntStream.range(0, result.users()).forEach(user -> users[Scenario.group(user)]++);
    for (int week = 0; week < weeks; week++) {
      for (int group = 0; group < users.length; group++) {
        result.weekly().addTo(sums[week][group % groups], metrics, week, group, users[group]);
      }
    }
    for (int m = 0; m < metrics.size(); m++) {
      float[] values = result.values(metrics.get(m));
      float[] weights = result.weights(metrics.get(m));
      for (int user = 0; user < segments.ofUser().length; user++) {
        double[] own = sums[weeks + segments.ofUser()[user]][Scenario.group(user) % groups];
        own[2 * m] += values[user];
        own[2 * m + 1] += weights[user];
      }
    }
    return sums;
  }
}
