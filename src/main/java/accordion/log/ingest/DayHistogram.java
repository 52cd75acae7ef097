package accordion.log.ingest;

import static java.util.Objects.requireNonNull;

import accordion.log.cell.IsoTimes;
import accordion.log.table.Records;
import accordion.log.visits.TimeRange;
import java.time.LocalDate;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Counts rows by day, to find the few whose dates lie far from all the others. */
final class DayHistogram {
  private static final long MIN_GAP_DAYS = 2 * 365;
  private static final long YEAR_2099 = LocalDate.of(2099, 1, 1).toEpochDay();

  private static final class Day {
    final String file;
    final long line;
    long rows;

    Day(Records records) {
      file = records.name();
      line = records.line();
    }
  }

  private final NavigableMap<Long, Day> days = new TreeMap<>();
  private long lastMidnight;
  private @Nullable Day last;

  void add(long time, Records records) {
    if (last == null || time < lastMidnight || time - lastMidnight >= IsoTimes.DAY) {
      long day = Math.floorDiv(time, IsoTimes.DAY);
      last = days.computeIfAbsent(day, d -> new Day(records));
      lastMidnight = day * IsoTimes.DAY;
    }
    last.rows++;
  }

  /**
   * The whole days that hold the log. It starts from the middle 98% of the rows, and takes in each
   * further day unless the gap to it is longer than both two years and the span so far.
   */
  TimeRange body() {
    // Placeholders for "unknown" and "never" can be common, so they do not vote.
    NavigableMap<Long, Day> real = days.subMap(1L, false, YEAR_2099, false);
    NavigableMap<Long, Day> voters = 2 * rows(real) > rows(days) ? real : days;
    long trim = Math.min(Math.max(2, rows(voters) / 100), (rows(voters) - 1) / 4);
    long first = dayAfter(voters, trim);
    long end = dayAfter(voters.descendingMap(), trim);
    while (true) {
      long reach = Math.max(MIN_GAP_DAYS, end - first);
      Long earliest = days.ceilingKey(first - reach);
      Long latest = days.floorKey(end + reach);
      if (requireNonNull(earliest) == first && requireNonNull(latest) == end) {
        return new TimeRange(first * IsoTimes.DAY, (end + 1) * IsoTimes.DAY);
      }
      first = earliest;
      end = requireNonNull(latest);
    }
  }

  private static long rows(Map<Long, Day> days) {
    return days.values().stream().mapToLong(day -> day.rows).sum();
  }

  private static long dayAfter(NavigableMap<Long, Day> days, long rows) {
    long passed = 0;
    for (Map.Entry<Long, Day> day : days.entrySet()) {
      passed += day.getValue().rows;
      if (passed > rows) {
        return day.getKey();
      }
    }
    throw new IllegalStateException("There are no days");
  }

  /** The rows on days outside {@code period}, with the first line of each such day. */
  RowCounter outside(TimeRange period) {
    RowCounter strays = new RowCounter("a date years from the rest (--from or --until keeps them)");
    days.forEach(
        (day, count) -> {
          if (!period.contains(day * IsoTimes.DAY)) {
            strays.add(count.file, count.line, count.rows);
          }
        });
    return strays;
  }
}
