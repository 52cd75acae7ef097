package accordion.log.join;

import accordion.log.cell.Cell;
import accordion.log.visits.TimeRange;
import accordion.log.visits.UnsortedRows;
import accordion.log.visits.UnsortedRows.Row;
import java.util.Arrays;
import java.util.BitSet;

/**
 * Responses that lack their user, item or time, as in a table of clicks that has only a request's
 * id. They wait in memory, and take what they lack from the impression that has all they do give.
 */
public final class IncompleteResponses {
  /** In place of a user's or an item's code. */
  public static final int UNKNOWN = -1;

  public static final long NO_TIME = Long.MIN_VALUE;

  private static final int AMBIGUOUS = -2;

  // Which fields a response gives.
  private static final int USER = 1;
  private static final int ITEM = 2;
  private static final int REQUEST = 4;
  private static final int VISIT = 8;
  private static final int POSITION = 16;

  private final BitSet shapes = new BitSet();
  private final BitSet positive = new BitSet();
  private long[] key = new long[0];
  private long[] time = new long[0];
  private long[] request = new long[0];
  private long[] visit = new long[0];
  private short[] type = new short[0];

  /** [response * outcomes + outcome] */
  private float[] outcomes = new float[0];

  private int size;

  /** {@code placed} says whether the row's position was logged. */
  public void add(Row row, boolean placed) {
    if (size == key.length) {
      int capacity = Math.max(64, size + size / 2);
      key = Arrays.copyOf(key, capacity);
      time = Arrays.copyOf(time, capacity);
      request = Arrays.copyOf(request, capacity);
      visit = Arrays.copyOf(visit, capacity);
      type = Arrays.copyOf(type, capacity);
      outcomes = Arrays.copyOf(outcomes, Math.multiplyExact(capacity, row.outcomes.length));
    }
    System.arraycopy(row.outcomes, 0, outcomes, size * row.outcomes.length, row.outcomes.length);
    int shape = (row.user == UNKNOWN ? 0 : USER) | (row.item == UNKNOWN ? 0 : ITEM);
    if (row.request != 0) {
      shape |= REQUEST;
    } else if (row.visit != UnsortedRows.NO_VISIT) {
      shape |= VISIT;
    }
    shape |= placed && row.item == UNKNOWN && !Float.isNaN(row.position) ? POSITION : 0;
    shapes.set(shape);
    key[size] = key(row, shape);
    time[size] = row.time;
    request[size] = row.request;
    visit[size] = row.visit;
    type[size] = (short) row.type;
    positive.set(size++, row.positive);
  }

  public boolean isEmpty() {
    return size == 0;
  }

  private static long key(Row row, int shape) {
    long hash = Cell.mix(shape + 1L);
    hash = Cell.mix(hash + ((shape & USER) == 0 ? 0 : row.user));
    hash = Cell.mix(hash + ((shape & ITEM) == 0 ? 0 : row.item));
    hash = Cell.mix(hash + ((shape & REQUEST) == 0 ? 0 : row.request));
    hash = Cell.mix(hash + ((shape & VISIT) == 0 ? 0 : row.visit));
    return Cell.mix(hash + ((shape & POSITION) == 0 ? 0 : Float.floatToIntBits(row.position)));
  }

  /**
   * Adds to {@code rows} each response that fits one user and item.
   *
   * @return how many responses in the period fit none, or several
   */
  long complete(UnsortedRows rows, JoinPlan plan, TimeRange period) {
    if (size == 0) {
      return 0;
    }
    // Equal keys are all found at one index, because the search is deterministic.
    long[] keys = Arrays.copyOf(key, size);
    Arrays.sort(keys);
    int[] user = new int[size];
    int[] item = new int[size];
    long[] latest = new long[size];
    Arrays.fill(user, UNKNOWN);
    Arrays.fill(latest, NO_TIME);
    int[] used = shapes.stream().toArray();
    rows.forEach(
        row -> {
          for (int s = 0; s < used.length && !plan.isResponse(row.type); s++) {
            int k = Arrays.binarySearch(keys, key(row, used[s]));
            if (k >= 0) {
              boolean agrees = user[k] == UNKNOWN || (user[k] == row.user && item[k] == row.item);
              user[k] = agrees ? row.user : AMBIGUOUS;
              item[k] = row.item;
              latest[k] = Math.max(latest[k], row.time);
            }
          }
        });
    long unmatched = 0;
    Row row = rows.newRow();
    for (int r = 0; r < size; r++) {
      int k = Arrays.binarySearch(keys, key[r]);
      if (user[k] < 0 || !plan.isResponse(type[r])) {
        unmatched += time[r] == NO_TIME || period.contains(time[r]) ? 1 : 0;
        continue;
      }
      row.user = user[k];
      row.item = item[k];
      row.time = time[r] == NO_TIME ? latest[k] : time[r];
      row.request = request[r];
      row.visit = visit[r];
      row.type = type[r];
      row.positive = positive.get(r);
      System.arraycopy(outcomes, r * row.outcomes.length, row.outcomes, 0, row.outcomes.length);
      rows.add(row);
    }
    return unmatched;
  }
}
