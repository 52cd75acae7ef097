package accordion.train.response;

import accordion.log.visits.Impressions;
import accordion.model.state.UserState;
import accordion.replay.Replay;
import accordion.replay.Timeline;
import accordion.train.common.TrainingContext;
import java.util.Arrays;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/**
 * The rows that the response model is fitted to: an even sample of the users, and the latest visits
 * of each. A log of ordinary size is taken whole.
 *
 * @param users those of the log
 * @param firstVisit [users] the first of the log's visits that counts
 * @param first [users + 1] where each user's rows start in the sample
 */
public record RowSample(Timeline timeline, int[] users, int[] firstVisit, int[] first) {
  private static final int MOST_ROWS = 1_500_000;

  // Past this, more users say more about the shared parameters than more rows of the same ones.
  private static final int ENOUGH_ROWS_OF_A_USER = 1000;

  /** No user has more than {@code cap} rows in it. */
  public static RowSample of(Timeline timeline, int cap) {
    int[] firstRow = timeline.log.firstRow();
    int each = Math.min(cap, mostOfAUser(timeline.users()));
    IntUnaryOperator size =
        u -> Math.min(each, firstRow[timeline.first(u + 1)] - firstRow[timeline.first(u)]);
    int[] all = IntStream.range(0, timeline.users()).toArray();
    double share = Math.min(1, MOST_ROWS / Arrays.stream(all).map(size).asDoubleStream().sum());
    int[] users = TrainingContext.thin(all, (int) Math.ceil(share * all.length));
    int[] firstVisit = new int[users.length];
    int[] first = new int[users.length + 1];
    for (int i = 0; i < users.length; i++) {
      first[i + 1] = first[i] + size.applyAsInt(users[i]);
      int from = firstRow[timeline.first(users[i] + 1)] - size.applyAsInt(users[i]);
      int found = Arrays.binarySearch(firstRow, from);
      firstVisit[i] = found >= 0 ? found : -found - 2;
    }
    return new RowSample(timeline, users, firstVisit, first);
  }

  /** About its size for this log, before it is drawn. */
  public static long roughSize(Impressions log) {
    int each = mostOfAUser(log.users().size());
    return Math.min(
        MOST_ROWS,
        IntStream.range(0, log.users().size())
            .mapToLong(
                u ->
                    Math.min(
                        each,
                        log.firstRow()[log.firstVisit()[u + 1]]
                            - log.firstRow()[log.firstVisit()[u]]))
            .sum());
  }

  private static int mostOfAUser(int users) {
    return Math.max(ENOUGH_ROWS_OF_A_USER, MOST_ROWS / users);
  }

  public int size() {
    return first[users.length];
  }

  /** The first of the log's rows that counts for the sample's user {@code i}. */
  public int fromRow(int i) {
    return timeline.log.firstRow()[timeline.first(users[i] + 1)] - (first[i + 1] - first[i]);
  }

  /** Sees one row of the sample. */
  public interface RowAction {
    void on(int place, int visit, int row);
  }

  /** Walks the rows of the sample's user {@code i}. */
  public void forEachRow(int i, RowAction action) {
    int visit = firstVisit[i];
    for (int place = first[i], row = fromRow(i); place < first[i + 1]; place++, row++) {
      visit += row == timeline.log.firstRow()[visit + 1] ? 1 : 0;
      action.on(place, visit, row);
    }
  }

  /**
   * Replays all visits of the sample's user {@code i}. The listener hears of the rows that count.
   */
  public void replay(int i, Replay replay, UserState state, Replay.Listener listener) {
    int from = fromRow(i);
    for (int v = timeline.first(users[i]); v < timeline.first(users[i] + 1); v++) {
      replay.visit(
          state,
          v,
          (row, item, responder) -> {
            if (row >= from) {
              listener.beforeSlot(row, item, responder);
            }
          });
    }
  }
}
