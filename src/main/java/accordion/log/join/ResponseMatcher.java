package accordion.log.join;

import accordion.log.LogOptions;
import accordion.log.Role;
import accordion.log.cell.ColumnNames;
import accordion.log.visits.IndexSort;
import accordion.log.visits.TimeRange;
import accordion.log.visits.UnsortedRows;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * One pass over a log's rows that gives each response to an impression of the same user and item:
 * that of its request, else of its visit, else the latest within the attribution window.
 */
final class ResponseMatcher {
  private static final int NONE = -1;
  private static final Duration DEFAULT_WINDOW = Duration.ofHours(24);

  // A response up to this long before an impression is pointed out.
  private static final long SOON = 10_000;

  private final UnsortedRows in;
  private final JoinPlan plan;
  private final ResponseOutcomes outcomes;
  private final TimeRange period;
  private final boolean byRequest;
  private final long window;
  private final long early;
  private final long gap;

  /** The window of a response that names its request or visit. */
  private final long namedWindow;

  /** [row of the bucket] whether a positive response belongs to it. */
  private final BitSet answered = new BitSet();

  private long firstUnmatchedTime = Long.MAX_VALUE;

  // Only what lies in the period is counted.
  long matched;
  long unmatched;
  long matchedPositives;
  long unmatchedPositives;
  long matchedByRequest;
  long matchedByVisit;
  String firstUnmatched = "";

  /** Responses that {@code --early} would give to the next impression, and their longest lead. */
  long justBefore;

  long longestLead;

  /** The latest impressions so far of one user and item. */
  private final class Latest {
    private final Map<Long, Integer> ofVisit = new HashMap<>();
    private int any = NONE;

    void add(int row) {
      ofVisit.put(in.visit(row), row);
      any = row;
    }

    int impressionOf(int response) {
      long visit = in.visit(response);
      if (visit == UnsortedRows.NO_VISIT) {
        return within(any, response, window);
      }
      Integer own = ofVisit.get(visit);
      return own == null
          ? within(ofVisit.getOrDefault(UnsortedRows.NO_VISIT, NONE), response, window)
          : within(own, response, namedWindow);
    }
  }

  ResponseMatcher(
      UnsortedRows in,
      JoinPlan plan,
      ResponseOutcomes outcomes,
      TimeRange period,
      LogOptions options,
      boolean byRequest) {
    Duration attribution = options.attribution();
    early = options.early().toMillis();
    gap = options.visitGap().toMillis();
    this.in = in;
    this.plan = plan;
    this.outcomes = outcomes;
    this.period = period;
    this.byRequest = byRequest;
    window = (attribution == null ? DEFAULT_WINDOW : attribution).toMillis();
    namedWindow = attribution == null ? Long.MAX_VALUE : window;
  }

  long window() {
    return window;
  }

  /** Hands each impression to {@code out}, positive if any of its responses is. */
  void run(Consumer<UnsortedRows.Row> out) {
    var row = in.newRow();
    for (int bucket = 0; bucket < UnsortedRows.BUCKETS; bucket++) {
      int size = in.load(bucket);
      matchBucket(size);
      for (int i = 0; i < size; i++) {
        if (!isResponse(i)) {
          in.get(i, row).positive = answered.get(i) || isPositive(i);
          outcomes.copy(i, row);
          out.accept(row);
        }
      }
    }
  }

  /** Sorts only the rows whose user and item have a response, which are few. */
  private void matchBucket(int size) {
    answered.clear();
    outcomes.startBucket(size);
    long[] pairs =
        IntStream.range(0, size).filter(this::isResponse).mapToLong(this::pair).sorted().toArray();
    int[] order =
        IntStream.range(0, size)
            .filter(row -> Arrays.binarySearch(pairs, pair(row)) >= 0)
            .toArray();
    new IndexSort().sort(order, 0, order.length, this::compare);
    int from = 0;
    for (int to = 1; to <= order.length; to++) {
      if (to == order.length || pair(order[to]) != pair(order[from])) {
        matchPair(order, from, to);
        from = to;
      }
    }
  }

  private int compare(int a, int b) {
    int order = Long.compare(pair(a), pair(b));
    if (order == 0) {
      order = Long.compare(in.time(a), in.time(b));
    }
    if (order == 0) {
      order = Boolean.compare(isResponse(a), isResponse(b));
    }
    return order == 0 ? in.compare(a, b) : order;
  }

  /** Walks the rows of one user and item in the order of their times. */
  private void matchPair(int[] order, int from, int to) {
    // A client's clock may run behind, so a request's first impression also takes earlier
    // responses.
    Map<Long, Integer> ofRequest = new HashMap<>();
    for (int i = from; i < to; i++) {
      if (request(order[i]) != 0 && !isResponse(order[i])) {
        ofRequest.putIfAbsent(request(order[i]), order[i]);
      }
    }
    Latest all = new Latest();
    Latest withoutRequest = new Latest();
    int next = from;
    for (int i = from; i < to; i++) {
      int row = order[i];
      long request = request(row);
      if (isResponse(row)) {
        Integer own = ofRequest.get(request);
        while (next < to && (next <= i || isResponse(order[next]))) {
          next++;
        }
        record(
            row,
            own == null
                ? orNext(
                    (request == 0 ? all : withoutRequest).impressionOf(row),
                    row,
                    next < to ? order[next] : NONE)
                : within(own, row, namedWindow));
      } else {
        all.add(row);
        if (request == 0) {
          withoutRequest.add(row);
        } else {
          ofRequest.put(request, row);
        }
      }
    }
  }

  /**
   * The impression just after a response takes it, unless an earlier one of the same visit does.
   */
  private int orNext(int earlier, int response, int next) {
    if (next == NONE || (request(response) != 0 && request(next) != 0)) {
      return earlier;
    }
    long visit = in.visit(response);
    boolean named = visit != UnsortedRows.NO_VISIT && in.visit(next) != UnsortedRows.NO_VISIT;
    boolean fits =
        named
            ? in.visit(next) == visit && (earlier == NONE || in.visit(earlier) != visit)
            : within(earlier, response, gap) == NONE;
    long lead = in.time(next) - in.time(response);
    if (fits && lead > early && lead <= SOON && period.contains(in.time(response))) {
      justBefore++;
      longestLead = Math.max(longestLead, lead);
    }
    return fits && lead <= early ? next : earlier;
  }

  private int within(int impression, int response, long millis) {
    return impression != NONE && in.time(response) - in.time(impression) <= millis
        ? impression
        : NONE;
  }

  private void record(int response, int impression) {
    int positive = isPositive(response) ? 1 : 0;
    if (impression == NONE) {
      if (period.contains(in.time(response))) {
        unmatched++;
        unmatchedPositives += positive;
        remember(response);
      }
      return;
    }
    outcomes.add(response, impression);
    if (positive == 1) {
      answered.set(impression);
    }
    if (period.contains(in.time(impression))) {
      matched++;
      matchedPositives += positive;
      if (request(response) != 0 && request(response) == request(impression)) {
        matchedByRequest++;
      } else if (in.visit(response) != UnsortedRows.NO_VISIT
          && in.visit(response) == in.visit(impression)) {
        matchedByVisit++;
      }
    }
  }

  /** Keeps the earliest as an example, whatever the order of the file. */
  private void remember(int response) {
    long time = in.time(response);
    if (time > firstUnmatchedTime) {
      return;
    }
    String user =
        in.has(Role.USER) ? " by " + ColumnNames.quote(in.users.text(in.user(response))) : "";
    String text =
        "to "
            + ColumnNames.quote(in.items.text(in.item(response)))
            + user
            + " at "
            + Instant.ofEpochMilli(time);
    if (time < firstUnmatchedTime || text.compareTo(firstUnmatched) < 0) {
      firstUnmatchedTime = time;
      firstUnmatched = text;
    }
  }

  private long pair(int row) {
    return (long) in.user(row) << 32 | in.item(row);
  }

  private long request(int row) {
    return byRequest ? in.request(row) : 0;
  }

  private boolean isResponse(int row) {
    return plan.isResponse(in.type(row));
  }

  private boolean isPositive(int row) {
    return plan.isPositive(in.type(row), in.positive(row));
  }
}
