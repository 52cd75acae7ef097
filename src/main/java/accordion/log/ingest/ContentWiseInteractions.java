package accordion.log.ingest;

import accordion.log.cell.BadValue;
import accordion.log.cell.Cell;
import accordion.log.cell.Numbers;
import accordion.log.table.InputLimits;
import accordion.log.visits.IdDictionary;
import accordion.log.visits.IndexSort;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The interactions of ContentWise Impressions, sorted by user and time and split into visits. */
final class ContentWiseInteractions {
  private static final int NO_RECOMMENDATION = -1;

  /** The series that one list led to within one visit, and the time and row of the first. */
  record Clicks(String recommendation, long time, int row, Set<String> series) {}

  /** A user's visits, which are numbered in a run. */
  record Visits(int first, int count) {}

  private final long gap;
  private final IdDictionary users = new IdDictionary("users", InputLimits.USERS);
  private final IdDictionary series = new IdDictionary("items", InputLimits.ITEMS);
  private final IdDictionary recommendations =
      new IdDictionary("recommendations", InputLimits.USERS);
  private final Map<String, Visits> visitsOfUser = new HashMap<>();

  private long[] time = new long[64];
  private int[] user = new int[64];
  private int[] item = new int[64];
  private int[] recommendation = new int[64];
  private int size;
  private long unrecommended;

  private int[] order = new int[0];

  /** [visits + 1] indexes into {@code order}. */
  private int[] starts = {0};

  ContentWiseInteractions(long gap) {
    this.gap = gap;
  }

  void add(Cell userId, Cell millis, Cell seriesId, Cell recommendationId) {
    if (size == time.length) {
      int capacity = size + size / 2;
      time = Arrays.copyOf(time, capacity);
      user = Arrays.copyOf(user, capacity);
      item = Arrays.copyOf(item, capacity);
      recommendation = Arrays.copyOf(recommendation, capacity);
    }
    boolean stamp = millis.kind == Cell.Kind.INSTANT || millis.kind == Cell.Kind.LOCAL_TIME;
    time[size] = stamp ? millis.integer : Numbers.digits(millis);
    if (userId.isEmpty() || seriesId.isEmpty() || time[size] < 0) {
      throw new BadValue(
          "an interaction needs a user, a series and a time in milliseconds. Mend or remove the"
              + " row.");
    }
    user[size] = users.code(userId);
    item[size] = series.code(seriesId);
    boolean none = recommendationId.isEmpty() || recommendationId.text().equals("-1");
    recommendation[size++] = none ? NO_RECOMMENDATION : recommendations.code(recommendationId);
    unrecommended += none ? 1 : 0;
  }

  /** Call once, after the last {@link #add}. */
  void sort() {
    order = IntStream.range(0, size).toArray();
    new IndexSort()
        .sort(
            order,
            0,
            size,
            (a, b) ->
                user[a] == user[b]
                    ? Long.compare(time[a], time[b])
                    : Integer.compare(user[a], user[b]));
    starts =
        IntStream.rangeClosed(0, size)
            .filter(
                i ->
                    i == 0
                        || i == size
                        || user[order[i]] != user[order[i - 1]]
                        || time[order[i]] - time[order[i - 1]] > gap)
            .toArray();
    for (int visit = 0; visit < visits(); visit++) {
      visitsOfUser.merge(
          userOf(visit),
          new Visits(visit, 1),
          (before, one) -> new Visits(before.first, before.count + 1));
    }
  }

  int visits() {
    return starts.length - 1;
  }

  long unrecommended() {
    return unrecommended;
  }

  @Nullable Visits visitsOf(String userId) {
    return visitsOfUser.get(userId);
  }

  String userOf(int visit) {
    return users.text(user[order[starts[visit]]]);
  }

  long startOf(int visit) {
    return time[order[starts[visit]]];
  }

  Collection<Clicks> clicks(int visit) {
    Map<Integer, Clicks> byList = new LinkedHashMap<>();
    for (int i = starts[visit]; i < starts[visit + 1]; i++) {
      int row = order[i];
      if (recommendation[row] != NO_RECOMMENDATION) {
        byList
            .computeIfAbsent(
                recommendation[row],
                id -> new Clicks(recommendations.text(id), time[row], row + 1, new TreeSet<>()))
            .series
            .add(series.text(item[row]));
      }
    }
    return byList.values();
  }
}
