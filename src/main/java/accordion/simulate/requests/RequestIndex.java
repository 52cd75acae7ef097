package accordion.simulate.requests;

import accordion.log.cell.Cell;
import accordion.log.visits.Impressions;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The requests of a log, in its order: each is a run of one visit's rows that share an id. */
final class RequestIndex {
  static final int NONE = -1;

  final Impressions log;

  /** [requests + 1] */
  final int[] firstRow;

  /** [requests] */
  final int[] user;

  /** [items of the log] as {@link Cell#idHash}. */
  final long[] itemHash;

  /** Whether users share ids, so that only both together name a request. */
  final boolean needsUser;

  private final long[] userHash;
  // Open addressing. A slot holds a request plus one, or 0.
  private final int[] slots;

  RequestIndex(Impressions log) {
    this.log = log;
    long[] ids = log.serving().request();
    IntStream.Builder starts = IntStream.builder();
    IntStream.Builder users = IntStream.builder();
    for (int own = 0; own < log.users().size(); own++) {
      int first = log.firstRow()[log.firstVisit()[own]];
      for (int row = first; row < log.firstRow()[log.firstVisit()[own + 1]]; row++) {
        if (row == first
            || log.slateStart().get(row)
            || (ids.length > 0 && ids[row] != ids[row - 1])) {
          starts.add(row);
          users.add(own);
        }
      }
    }
    firstRow = starts.add(log.rows()).build().toArray();
    user = users.build().toArray();
    itemHash = hashes(log.items());
    userHash = hashes(log.users());
    slots = new int[ids.length == 0 ? 0 : Integer.highestOneBit(size()) * 4];
    needsUser = ids.length > 0 && fill();
  }

  private static long[] hashes(List<String> ids) {
    return ids.stream().mapToLong(id -> Cell.of(id).idHash()).toArray();
  }

  /** Returns whether two users have the same id. */
  private boolean fill() {
    boolean shared = false;
    for (int pass = 0; pass < (shared ? 2 : 1); pass++) {
      Arrays.fill(slots, 0);
      for (int request = 0; request < size(); request++) {
        int slot = slot(id(request), userHash[user[request]], pass > 0);
        if (slots[slot] == 0) {
          slots[slot] = id(request) == 0 ? 0 : request + 1;
        } else {
          shared |= user[slots[slot] - 1] != user[request];
        }
      }
    }
    return shared;
  }

  private long id(int request) {
    return log.serving().request()[firstRow[request]];
  }

  private int slot(long id, long ofUser, boolean byUser) {
    int slot = (int) (Cell.mix(byUser ? id + ofUser : id) & (slots.length - 1));
    while (slots[slot] != 0
        && !(id(slots[slot] - 1) == id && (!byUser || userHash[user[slots[slot] - 1]] == ofUser))) {
      slot = (slot + 1) & (slots.length - 1);
    }
    return slot;
  }

  int size() {
    return user.length;
  }

  /**
   * The first request with these hashes, or {@link #NONE}. The user counts only if it is needed.
   */
  int find(long id, long ofUser) {
    return slots[slot(id | 1, ofUser, needsUser)] - 1;
  }

  /** A sample of one user in 2 ^ level holds the requests of at least that level. */
  int level(int request) {
    return Long.numberOfTrailingZeros(Cell.mix(userHash[user[request]]));
  }

  long time(int request) {
    return log.time()[firstRow[request]];
  }
}
