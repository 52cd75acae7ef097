package accordion.evaluate.realism;

import accordion.model.parts.Parts;
import accordion.model.state.History;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/** What a classifier sees of one user's rows, which come in order of time. */
final class UserStatistics {
  /** The outcomes' follow these. */
  static final List<String> NAMES =
      List.of(
          "visits",
          "impressions",
          "positive_rate",
          "repeat_rate",
          "item_popularity",
          "item_popularity_spread",
          "hour",
          "hour_spread",
          "gap_between_visits",
          "pause_within_visits");

  private static final double MINUTES = 1440;

  private final Parts parts;
  private final Set<Integer> seen = new HashSet<>();
  private final Mean positive = new Mean();
  private final Mean repeat = new Mean();
  private final Mean popularity = new Mean();
  private final Mean hour = new Mean();
  private final Mean gap = new Mean();
  private final Mean pause = new Mean();
  private final Mean[] outcomes;
  private long visit = -1;
  private double latest;

  private static final class Mean {
    private int count;
    private double sum;
    private double squares;

    void add(double value) {
      if (!Double.isNaN(value)) {
        count++;
        sum += value;
        squares += value * value;
      }
    }

    /** To a float's precision, so that the rounding of a sum gives nobody away. */
    double mean() {
      return (float) (sum / count);
    }

    double spread() {
      return count < 2
          ? Double.NaN
          : Math.rint(1e3 * Math.sqrt(Math.max(0, squares / count - Math.pow(sum / count, 2))))
              / 1e3;
    }
  }

  /** For this one of the model's users. */
  UserStatistics(Parts parts, int user) {
    this.parts = parts;
    History.forEachShown(parts.states().get(user), seen::add);
    outcomes = Stream.generate(Mean::new).limit(parts.outcomes().size()).toArray(Mean[]::new);
  }

  /** The item may be unknown to the model. Its outcomes start at {@code values[at]}. */
  void add(long ofVisit, double day, int item, boolean liked, float[] values, int at) {
    if (visit >= 0) {
      (ofVisit == visit ? pause : gap)
          .add(Math.log1p(Math.max(0, Math.rint(MINUTES * 60 * (day - latest))) / 60));
    }
    if (ofVisit != visit) {
      hour.add(24 * (day - Math.floor(day)));
    }
    visit = ofVisit;
    latest = day;
    positive.add(liked ? 1 : 0);
    repeat.add(item >= 0 && !seen.add(item) ? 1 : 0);
    popularity.add(item < 0 ? 0 : Math.log1p(parts.coverage().shown()[item]));
    for (int k = 0; k < outcomes.length; k++) {
      outcomes[k].add(
          Float.isNaN(values[at + k])
              ? Double.NaN
              : parts.outcomes().list().get(k).signal(values[at + k]));
    }
  }

  double[] values() {
    return DoubleStream.concat(
            DoubleStream.of(
                hour.count,
                positive.count,
                positive.mean(),
                repeat.mean(),
                popularity.mean(),
                popularity.spread(),
                hour.mean(),
                hour.spread(),
                gap.mean(),
                pause.mean()),
            Arrays.stream(outcomes).mapToDouble(Mean::mean))
        .toArray();
  }
}
