package accordion.log.visits;

import accordion.log.Role;
import java.util.BitSet;
import java.util.stream.IntStream;

/** Finds where a new slate begins inside a visit. */
final class SlateBoundaries {
  // Rarer repeats are accidents of one long slate, and to cut it at each would blur its positions.
  private static final double LEAST_REPEATED = 0.1;

  private final UnsortedRows rows;
  private final BitSet restarts = new BitSet();
  private final BitSet newRequests = new BitSet();
  private final BitSet repeats = new BitSet();
  private boolean requestsAreShared;

  // [items] one more than the place where each last stood.
  private final int[] latest;
  // The places where the present visit, slate and instant began.
  private int visit;
  private int slate;
  private int instant;
  private long followed;
  private long repeated;

  SlateBoundaries(UnsortedRows rows, int items) {
    this.rows = rows;
    latest = new int[items];
  }

  /**
   * Takes every row of a visit in turn. Where items often come again at a later time, a page was
   * shown anew, and the rows of that instant begin another slate.
   */
  void follow(int item, int at, boolean opensVisit, boolean isLater) {
    instant = opensVisit || isLater ? at : instant;
    slate = opensVisit ? at : slate;
    visit = opensVisit ? at : visit;
    followed++;
    repeated += latest[item] > visit && latest[item] <= instant ? 1 : 0;
    if (latest[item] > slate && latest[item] <= instant) {
      slate = instant;
      repeats.set(slate);
    }
    latest[item] = at + 1;
  }

  /** Takes two loaded rows that follow each other in a visit; {@code at} is the second's place. */
  void compare(int before, int row, int at) {
    if (rows.opensList(row)
        || (rows.has(Role.POSITION) && rows.position(row) <= rows.position(before))) {
      restarts.set(at);
    }
    if (rows.request(row) == rows.request(before)) {
      requestsAreShared |= rows.request(row) != 0;
    } else {
      newRequests.set(at);
    }
  }

  /** An id that no two neighbours share names an impression, and says nothing about slates. */
  IntStream starts() {
    if (restarts.isEmpty() && !requestsAreShared && !rows.has(Role.POSITION)) {
      return repeated > LEAST_REPEATED * followed ? repeats.stream() : IntStream.empty();
    }
    return IntStream.concat(
        restarts.stream(), requestsAreShared ? newRequests.stream() : IntStream.empty());
  }
}
