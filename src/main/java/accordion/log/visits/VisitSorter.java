package accordion.log.visits;

import accordion.Progress;
import accordion.log.LogOptions;
import accordion.log.Role;
import java.time.Instant;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Sorts rows by user and time and splits them into visits. It holds one bucket at a time beside the
 * finished columns, which are allocated once at their exact size.
 */
public final class VisitSorter {
  /** Smaller logs are read too quickly for a progress bar. */
  public static final int QUIET_ROWS = 1_000_000;

  private static final String STAGE = "Sorting the log";

  private final UnsortedRows in;
  private final TimeRange period;
  private final long gap;
  private final boolean keepPositions;
  private final boolean keepRequests;
  private final BitSet keptItems = new BitSet();
  private final IndexSort sort = new IndexSort();

  /** [user code] */
  private final int[] rowsOfUser;

  private final BitSet usedItems = new BitSet();
  private final BitSet usedSources = new BitSet();
  private final BitSet usedCells = new BitSet();
  private int rows;
  private long inactiveRows;
  private int repeats;

  /** [row of the bucket] the number of its visit within its user. */
  private int[] visitOfRow = new int[0];

  private int[] order = new int[0];

  /** Keeps the rows within {@code period} whose items pass the options' activity filters. */
  public VisitSorter(UnsortedRows in, TimeRange period, LogOptions options) {
    this.in = in;
    this.period = period;
    gap = options.visitGap().toMillis();
    keepPositions = options.userOptional() && in.has(Role.POSITION);
    keepRequests = options.keepsRequests() && in.has(Role.REQUEST);
    rowsOfUser = new int[Math.max(1, in.users.size())];
    keptItems.set(0, in.items.size());
    if (options.minImpressions() > 0 || options.minPositives() > 0) {
      dropInactiveItems(options);
    }
    forEachKeptRow(
        row -> {
          rows++;
          rowsOfUser[in.user(row)]++;
          usedItems.set(in.item(row));
          usedSources.set(in.source(row));
          usedCells.set(in.cell(row));
        });
  }

  private void dropInactiveItems(LogOptions options) {
    int[] impressions = new int[in.items.size()];
    int[] positives = new int[in.items.size()];
    forEachKeptRow(
        row -> {
          impressions[in.item(row)]++;
          positives[in.item(row)] += in.positive(row) ? 1 : 0;
        });
    for (int item = 0; item < impressions.length; item++) {
      if (impressions[item] < options.minImpressions()
          || positives[item] < options.minPositives()) {
        keptItems.clear(item);
        inactiveRows += impressions[item];
      }
    }
  }

  private void forEachKeptRow(IntConsumer action) {
    for (int bucket = 0; bucket < RowBuckets.BUCKETS; bucket++) {
      int size = in.load(bucket);
      for (int row = 0; row < size; row++) {
        if (isKept(row)) {
          action.accept(row);
        }
      }
    }
  }

  private boolean isKept(int row) {
    return period.contains(in.time(row)) && keptItems.get(in.item(row));
  }

  /** The rows that the filters on items left out. */
  public long inactiveRows() {
    return inactiveRows;
  }

  /** After the sort: the rows that equal the one before them in all that was read. */
  public int repeats() {
    return repeats;
  }

  public int rows() {
    return rows;
  }

  /** {@code cut} is when observation ended, if that was before the file did. */
  public Impressions sort(@Nullable Instant cut, Progress progress) {
    IdDictionary.Sorted users = in.users.sorted(user -> rowsOfUser[user] > 0);
    IdDictionary.Sorted items = in.items.sorted(usedItems::get);
    IdDictionary.Sorted sources = in.sources.sorted(usedSources::get);
    IdDictionary.Sorted cells = in.cells.sorted(usedCells::get);
    int[] firstRowOfRank = firstRows(users);
    var out =
        new ImpressionsBuilder(
            rows, in.has(Role.SOURCE), in.has(Role.CELL), in.has(Role.PROPENSITY), keepPositions);
    float[][] outcomes = new float[in.extras.numbers()][rows];
    long[] requests = new long[keepRequests ? rows : 0];
    int[][] context = new int[in.extras.context.size()][rows];
    var slates = new SlateBoundaries(in, items.rank().length);
    BitSet visitStarts = new BitSet(rows);
    for (int bucket = 0; bucket < RowBuckets.BUCKETS; bucket++) {
      groupByUser(bucket);
      int from = 0;
      for (int user = bucket; user < rowsOfUser.length; user += RowBuckets.BUCKETS) {
        int to = from + rowsOfUser[user];
        orderByVisit(from, to);
        int at = in.has(Role.USER) ? firstRowOfRank[users.rank()[user]] : 0;
        for (int i = from; i < to; i++) {
          int row = order[i];
          if (i == from || visitOfRow[row] != visitOfRow[order[i - 1]]) {
            visitStarts.set(at);
          } else {
            slates.compare(order[i - 1], row, at);
            repeats +=
                in.item(row) == in.item(order[i - 1]) && in.compare(order[i - 1], row) == 0 ? 1 : 0;
          }
          slates.follow(
              items.rank()[in.item(row)],
              at,
              visitStarts.get(at),
              i > from && in.time(row) > in.time(order[i - 1]));
          int source = in.has(Role.SOURCE) ? sources.rank()[in.source(row)] : 0;
          int cell = in.has(Role.CELL) ? cells.rank()[in.cell(row)] : 0;
          out.set(at, in.time(row), items.rank()[in.item(row)], in.positive(row));
          out.setPosition(at, in.position(row));
          copyExtras(row, at, outcomes, context, requests);
          out.setDetails(at++, source, cell, in.propensity(row));
        }
        from = to;
      }
      if (rows > QUIET_ROWS) {
        progress.update(STAGE, bucket + 1, RowBuckets.BUCKETS);
      }
    }
    slates.starts().forEach(out::startSlate);
    int[] firstRow = IntStream.concat(visitStarts.stream(), IntStream.of(rows)).toArray();
    int[] firstVisit =
        Arrays.stream(firstRowOfRank).map(row -> Arrays.binarySearch(firstRow, row)).toArray();
    var names =
        new ImpressionsBuilder.Vocabularies(
            users.names(), items.names(), sources.names(), cells.names());
    return out.finish(names, firstVisit, firstRow, cut, in.has(Role.VISIT) ? 0 : gap)
        .withColumns(
            in.extras.outcomeColumns(outcomes),
            in.extras.contextColumns(context),
            new ServingColumns(
                requests,
                Arrays.copyOfRange(outcomes, in.extras.outcomes.size(), outcomes.length)));
  }

  private void copyExtras(int row, int at, float[][] outcomes, int[][] context, long[] requests) {
    if (keepRequests) {
      requests[at] = in.request(row);
    }
    for (int k = 0; k < outcomes.length; k++) {
      outcomes[k][at] = in.outcome(row, k);
    }
    for (int k = 0; k < context.length; k++) {
      context[k][at] = in.context(row, k);
    }
  }

  /** [users + 1] in sorted order. */
  private int[] firstRows(IdDictionary.Sorted users) {
    int[] first = new int[users.names().size() + 1];
    for (int user = 0; user < in.users.size(); user++) {
      if (rowsOfUser[user] > 0) {
        first[users.rank()[user] + 1] = rowsOfUser[user];
      }
    }
    Arrays.parallelPrefix(first, Integer::sum);
    return first;
  }

  /** A counting sort of the bucket's kept rows into {@code order}. */
  private void groupByUser(int bucket) {
    int size = in.load(bucket);
    if (order.length < size) {
      order = new int[size + size / 16];
      visitOfRow = new int[order.length];
    }
    int[] next = new int[rowsOfUser.length / RowBuckets.BUCKETS + 1];
    int start = 0;
    for (int user = bucket; user < rowsOfUser.length; user += RowBuckets.BUCKETS) {
      next[user / RowBuckets.BUCKETS] = start;
      start += rowsOfUser[user];
    }
    for (int row = 0; row < size; row++) {
      if (isKept(row)) {
        order[next[in.user(row) / RowBuckets.BUCKETS]++] = row;
      }
    }
  }

  /** Sorts one user's rows by time, numbers the visits as they start, and keeps each together. */
  private void orderByVisit(int from, int to) {
    sort.sort(order, from, to, in::compare);
    Map<Long, Integer> named = new HashMap<>();
    boolean anonymous = !in.has(Role.USER);
    int visits = 0;
    int lastUnnamed = -1;
    for (int i = from; i < to; i++) {
      int row = order[i];
      long id = in.visit(row);
      if (id == UnsortedRows.NO_VISIT) {
        boolean continues =
            !anonymous && lastUnnamed >= 0 && in.time(row) - in.time(lastUnnamed) <= gap;
        visitOfRow[row] = continues ? visitOfRow[lastUnnamed] : visits++;
        lastUnnamed = row;
      } else if (i > from && id == in.visit(order[i - 1])) {
        visitOfRow[row] = visitOfRow[order[i - 1]];
      } else {
        Integer known = named.putIfAbsent(id, visits);
        visitOfRow[row] = known == null ? visits++ : known;
      }
    }
    if (!named.isEmpty()) {
      sort.sort(order, from, to, (a, b) -> Integer.compare(visitOfRow[a], visitOfRow[b]));
    }
  }
}
