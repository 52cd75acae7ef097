package accordion.log.visits;

import accordion.log.Role;
import java.util.BitSet;
import java.util.stream.IntStream;

/** Finds where a new slate begins inside a visit. */
final class SlateBoundaries {
  private final UnsortedRows rows;
  private final BitSet restarts = new BitSet();
  private final BitSet newRequests = new BitSet();
  private boolean requestsAreShared;

  SlateBoundaries(UnsortedRows rows) {
    this.rows = rows;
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
    return IntStream.concat(
        restarts.stream(), requestsAreShared ? newRequests.stream() : IntStream.empty());
  }
}
