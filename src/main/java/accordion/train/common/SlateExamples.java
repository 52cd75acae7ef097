package accordion.train.common;

import accordion.log.visits.Impressions;
import accordion.replay.Timeline;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;

/**
 * The training examples of the imitator and of selection: stretches of rows from one visit and one
 * source. Only the latest rows of a user with vastly more than others count, so that a bot cannot
 * speak for everyone.
 */
public final class SlateExamples {
  public static final int LONGEST = 128;
  private static final int LOWEST_CAP = 5000;
  private static final int CAP_IN_MEDIANS = 100;

  public final int[] from;
  public final int[] to;
  public final int[] visit;

  /** The users who have more rows than count. */
  public final BitSet capped = new BitSet();

  public final int cap;

  public SlateExamples(Timeline timeline) {
    Impressions log = timeline.log;
    int[] firstRow = log.firstRow();
    int[] sizes = new int[timeline.users()];
    Arrays.setAll(sizes, u -> firstRow[timeline.first(u + 1)] - firstRow[timeline.first(u)]);
    cap = cap(sizes);
    IntStream.Builder starts = IntStream.builder();
    IntStream.Builder ends = IntStream.builder();
    IntStream.Builder visits = IntStream.builder();
    for (int v = 0; v < log.visits(); v++) {
      int user = timeline.user[v];
      capped.set(user, sizes[user] > cap);
      int row = Math.max(firstRow[v], firstRow[timeline.first(user + 1)] - cap);
      while (row < firstRow[v + 1]) {
        int start = row;
        while (row < firstRow[v + 1]
            && row - start < LONGEST
            && log.sourceOf(row) == log.sourceOf(start)) {
          row++;
        }
        starts.add(start);
        ends.add(row);
        visits.add(v);
      }
    }
    from = starts.build().toArray();
    to = ends.build().toArray();
    visit = visits.build().toArray();
  }

  private static int cap(int[] sizes) {
    long median = Arrays.stream(sizes).sorted().skip((sizes.length - 1) / 2).findFirst().orElse(0);
    return (int) Math.min(Integer.MAX_VALUE, Math.max(LOWEST_CAP, CAP_IN_MEDIANS * median));
  }

  public int[] all() {
    return IntStream.range(0, from.length).toArray();
  }

  /** An even sample of runs with about this many rows in all, or all runs if they have fewer. */
  public int[] sample(double rows) {
    double total = IntStream.range(0, from.length).mapToDouble(run -> to[run] - from[run]).sum();
    return TrainingContext.thin(
        all(), (int) Math.min(from.length, Math.ceil(rows / total * from.length)));
  }
}
