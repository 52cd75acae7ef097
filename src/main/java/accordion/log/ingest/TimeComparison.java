package accordion.log.ingest;

import accordion.InputException;
import accordion.core.Figures;
import accordion.log.LogOptions;
import accordion.log.cell.BadValue;
import accordion.log.cell.Cell;
import accordion.log.cell.ColumnNames;
import accordion.log.cell.IsoTimes;
import accordion.log.cell.Times;
import java.util.Arrays;
import java.util.Optional;

/** Compares a log's first times with those of another column that may hold the time. */
final class TimeComparison {
  private static final int ROWS = 1000;
  private static final long MINUTE = 60_000;
  private static final long ZONE_STEP = 15 * MINUTE;

  private final Times times;
  private final long[] differences = new long[ROWS];
  private int tried;
  private int size;

  TimeComparison(LogOptions options) {
    times =
        new Times(
            LogOptions.defaults()
                .withTimeZone(options.timeZone())
                .withDayFirst(options.dayFirst()));
  }

  boolean wantsMore() {
    return tried < ROWS;
  }

  void add(long time, Cell other) {
    tried++;
    try {
      if (!other.isMissing()) {
        differences[size] = time - times.millis(other);
        size++;
      }
    } catch (BadValue notATime) {
      // The column is not used, so it may hold anything.
    }
  }

  /** Empty unless the other column holds times, and most differ by more than a minute. */
  Optional<String> warning(String used, String other) {
    try {
      if (size == 0 || times.misread(times.settle(other))) {
        return Optional.empty();
      }
    } catch (InputException notTimes) {
      return Optional.empty();
    }
    Arrays.sort(differences, 0, size);
    if (2 * Arrays.stream(differences, 0, size).filter(d -> Math.abs(d) > MINUTE).count() <= size) {
      return Optional.empty();
    }
    long median = differences[size / 2];
    boolean zone =
        differences[size * 9 / 10] - differences[size / 10] <= MINUTE
            && Math.abs(median) < IsoTimes.DAY
            && Math.floorMod(median + MINUTE, ZONE_STEP) <= 2 * MINUTE;
    return Optional.of(
        "The time columns %s and %s disagree, typically by %s hours%s. The first was taken. Choose one with --time."
            .formatted(
                ColumnNames.quote(used),
                ColumnNames.quote(other),
                Figures.of(Math.abs(median) / 3_600_000.0),
                zone ? ", as if one were local time and needed --time-zone" : ""));
  }
}
