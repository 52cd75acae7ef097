package accordion.log.visits;

import accordion.log.Role;
import java.util.BitSet;
import java.util.stream.IntStream;

/** Finds where a new slate begins inside a visit. */
final class SlateBoundaries {
  private final UnsortedRows rows;
  private final BitSet restarts = new BitSet();
  private final BitSet newRequests = new BitSet();
  private final BitSet repeats = new BitSet();
  private boolean requestsAreShared;

  // [items] one more than the place where each last stood.
  private final int[] latest;
  // The places where the present slate began, and the rows of the present instant.
  private int slate;
  private int instant;

  SlateBoundaries(UnsortedRows rows, int items) {
    this.rows = rows;
    latest = new int[items];
  }

  /**
   * Takes every row of a visit in turn. No slate shows an item at two different times, so the rows
   * of the instant at which one comes again begin another.
   */
  void follow(int item, int at, boolean opensVisit, boolean isLater) {
    instant = opensVisit || isLater ? at : instant;
    slate = opensVisit ? at : slate;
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
      return repeats.stream();
    }
    return IntStream.concat(
        restarts.stream(), requestsAreShared ? newRequests.stream() : IntStream.empty());
  }
}
