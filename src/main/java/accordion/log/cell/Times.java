package accordion.log.cell;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.log.LogOptions;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Reads one column of times. Each value is read alone, so the order of the rows cannot matter;
 * {@link #settle} then checks the guesses against the column as a whole.
 */
public final class Times {
  static final String DAY_FIRST = "day-first";
  static final String MONTH_FIRST = "month-first";
  static final String EXCEL = "excel";

  private static final long EARLIEST = Instant.parse("0000-01-01T00:00:00Z").toEpochMilli();
  private static final long LATEST = Instant.parse("+10000-01-02T00:00:00Z").toEpochMilli();

  /** Seconds from 1990 to 2100. The range is so narrow that no two units overlap. */
  private static final long EPOCH_FROM = 631_152_000L;

  private static final long EPOCH_UNTIL = 4_102_444_800L;
  private static final long EXCEL_1970 = 25_569;
  private static final List<ChronoUnit> EPOCH_UNITS =
      List.of(ChronoUnit.SECONDS, ChronoUnit.MILLIS, ChronoUnit.MICROS, ChronoUnit.NANOS);
  private static final Pattern COMPACT =
      Pattern.compile(
          "((?:19|20)\\d\\d)(0[1-9]|1[0-2])(0[1-9]|[12]\\d|3[01])(?:([01]\\d|2[0-3])([0-5]\\d)([0-5]\\d)?)?");

  private final @Nullable ChronoUnit unit;
  private final @Nullable DateTimeFormatter pattern;
  private final String format;
  private final ZoneId zone;
  private final @Nullable Boolean knownOrder;
  private final DateSpellings spellings;
  private final IsoTimes iso = new IsoTimes();
  private final Set<ChronoUnit> unitsSeen = EnumSet.noneOf(ChronoUnit.class);
  private final CompactDates digits = new CompactDates();
  private long values;
  private long zeros;
  private long compact;
  private long unplaced;
  private long rounded;
  private long likeHours;
  private boolean wallClock;
  private String example = "";
  private String lastText = "";
  private long lastMillis;

  public Times(LogOptions options) {
    unit = options.timeUnit();
    format = Objects.toString(options.timeFormat(), "");
    zone = options.timeZone();
    pattern = pattern(format);
    knownOrder = isOrder(format) ? Boolean.valueOf(format.equals(DAY_FIRST)) : options.dayFirst();
    spellings = new DateSpellings(zone, knownOrder == null || knownOrder);
  }

  /** A time that a user typed after {@code flag}. */
  public static Instant typed(String flag, String text, LogOptions options) {
    Times times = new Times(options);
    try {
      long millis = times.millis(Cell.of(text.strip()));
      require(!times.misread(times.settle(flag)), "Ambiguous");
      return Instant.ofEpochMilli(millis);
    } catch (BadValue | InputException e) {
      throw new InputException(
          flag
              + " "
              + ColumnNames.quote(text)
              + " is not a date. Write it like 2022-05-05 or 2022-05-05T12:00:00Z.",
          e);
    }
  }

  private static boolean isOrder(String format) {
    return format.equals(DAY_FIRST) || format.equals(MONTH_FIRST);
  }

  /** Null if {@code format} is one of the keywords. */
  public static @Nullable DateTimeFormatter pattern(String format) {
    return format.isEmpty() || isOrder(format) || format.equals(EXCEL)
        ? null
        : TimePatterns.compile(format);
  }

  /** Milliseconds since 1970 UTC, of a cell that is not missing. */
  public long millis(Cell cell) {
    values++;
    long millis;
    try {
      millis = read(cell);
    } catch (ArithmeticException | DateTimeException outOfRange) {
      millis = Long.MAX_VALUE;
    }
    if (millis < EARLIEST || millis > LATEST) {
      throw new BadValue(cell.text(), "is not a time in the years 0 to 9999. Check --time-unit.");
    }
    return millis;
  }

  private long read(Cell cell) {
    if (cell.kind == Cell.Kind.INSTANT) {
      return cell.integer;
    }
    if (cell.kind == Cell.Kind.LOCAL_TIME) {
      return inZone(cell.integer);
    }
    if (pattern != null) {
      try {
        return TimePatterns.millis(pattern, cell.text().strip(), zone);
      } catch (DateTimeException e) {
        // ISO 8601 is never ambiguous, and is what a simulated log has.
        if (cell.kind != Cell.Kind.TEXT || !iso.parse(cell.bytes, cell.length) || !iso.zoned) {
          throw new BadValue(
              cell.text(),
              "does not fit --time-format " + ColumnNames.quote(format) + ". Correct the pattern.");
        }
      }
    }
    if (cell.kind == Cell.Kind.TEXT && iso.parse(cell.bytes, cell.length)) {
      return iso.zoned ? iso.millis : inZone(iso.millis);
    }
    long whole = Numbers.digits(cell);
    if (whole >= 0 && !format.equals(EXCEL)) {
      ChronoUnit known = unit == null ? epochUnit(whole) : unit;
      if (known != null) {
        unitsSeen.add(known);
        if (unit == null && digits.isOpen()) {
          digits.add(Long.toString(whole));
        }
        likeHours += unit == null && isLikeDateAndHour(whole) ? 1 : 0;
        long nanos = known.getDuration().toNanos();
        return nanos >= 1_000_000
            ? Math.multiplyExact(whole, nanos / 1_000_000)
            : whole / (1_000_000 / nanos);
      }
    }
    String text = cell.text();
    if (!text.equals(lastText)) {
      BigDecimal number = text.indexOf(':') < 0 ? Numbers.exact(cell) : null;
      if (number != null) {
        return ofNumber(number, cell);
      }
      lastMillis = spellings.parse(text);
      lastText = text;
    }
    return lastMillis;
  }

  /** 2022042510 is 10 o'clock on 25 April 2022, but also a count of seconds that ends in 2034. */
  private static boolean isLikeDateAndHour(long value) {
    return value >= 1990_01_01_00L
        && value < 2100_01_01_00L
        && COMPACT.matcher(value + "00").matches();
  }

  private long inZone(long wallMillis) {
    wallClock = true;
    if (zone.equals(ZoneOffset.UTC)) {
      return wallMillis;
    }
    return Instant.ofEpochMilli(wallMillis)
        .atZone(ZoneOffset.UTC)
        .withZoneSameLocal(zone)
        .withEarlierOffsetAtOverlap()
        .toInstant()
        .toEpochMilli();
  }

  private static @Nullable ChronoUnit epochUnit(long value) {
    long seconds = value;
    for (int u = 0; u < EPOCH_UNITS.size(); u++) {
      if (seconds >= EPOCH_FROM && seconds < EPOCH_UNTIL) {
        return EPOCH_UNITS.get(u);
      }
      seconds /= 1000;
    }
    return null;
  }

  private long ofNumber(BigDecimal number, Cell cell) {
    if (format.equals(EXCEL)) {
      return inZone(scale(number.subtract(BigDecimal.valueOf(EXCEL_1970)), ChronoUnit.DAYS));
    }
    long whole = number.toBigInteger().longValueExact();
    ChronoUnit known = unit == null ? epochUnit(whole) : unit;
    if (known != null) {
      // A spreadsheet shows 1650812741436 as 1.65081E+12, and saves what it shows.
      if (cell.kind == Cell.Kind.TEXT
          && unit == null
          && number.scale() < 0
          && number.precision() < 9) {
        rounded++;
        example = cell.text();
      }
      unitsSeen.add(known);
      return scale(number, known);
    }
    if (whole != 0 && whole != -1) {
      digits.add(cell.text().replaceFirst("\\.0+$", ""));
    }
    Matcher date = COMPACT.matcher(number.toPlainString());
    if (date.matches()) {
      compact++;
      String clock = date.group(4) == null ? "" : " $4:$5:" + Objects.toString(date.group(6), "00");
      return spellings.parse(date.replaceFirst("$1-$2-$3" + clock));
    }
    if (whole == 0 || whole == -1) {
      zeros++;
    } else {
      unplaced++;
      example = cell.text();
    }
    // A rare one is a stray date. More than that, and settle() refuses the column.
    long millis = scale(number, ChronoUnit.SECONDS);
    return Math.max(EARLIEST, Math.min(LATEST, millis));
  }

  /** Parts of a millisecond are cut off, as in ISO times, once the noise of a double is gone. */
  private static long scale(BigDecimal number, ChronoUnit unit) {
    BigDecimal millis = number.multiply(BigDecimal.valueOf(unit.getDuration().toNanos(), 6));
    int decimals = unit.compareTo(ChronoUnit.SECONDS) > 0 ? 0 : 3;
    if (unit != ChronoUnit.NANOS) {
      millis = millis.setScale(decimals, RoundingMode.HALF_EVEN);
    }
    return millis.setScale(0, RoundingMode.FLOOR).longValueExact();
  }

  /**
   * Refuses a column that is ambiguous as a whole.
   *
   * @return whether its dates put the day first; null if it has no such dates
   */
  public @Nullable Boolean settle(String file) {
    require(
        !isRelative() || digits.patterns().isEmpty(),
        "%s has times such as %s, which may be dates without separators. If so, give --time-format"
            + " %s. If they are counts, give --time-unit.",
        file,
        ColumnNames.quote(example),
        String.join(" or ", digits.patterns()));
    require(
        !isRelative(),
        "%s has times such as %s, which are not dates since 1990 in any unit. Give --time-unit (ns,"
            + " us, ms, s, m, h or d), or --time-format excel for a spreadsheet's day numbers.",
        file,
        ColumnNames.quote(example.isEmpty() ? "0" : example));
    require(
        2 * rounded <= values,
        "%s has times such as %s, which a spreadsheet has rounded. Export them with all their"
            + " digits, or give --time-unit to take them as they are.",
        file,
        ColumnNames.quote(example));
    require(
        likeHours == 0 || likeHours < values,
        "%s has times that may be seconds or dates with an hour. Give --time-unit s or"
            + " --time-format yyyyMMddHH.",
        file);
    Boolean order = spellings.order(knownOrder, file);
    require(
        !isOrder(format) || Objects.equals(order, knownOrder),
        "%s has dates that are not %s. Correct --time-format.",
        file,
        format);
    return order;
  }

  private boolean isRelative() {
    return unplaced > Math.max(2, values / 100)
        || (values > 0 && 2 * (unplaced + zeros) > values)
        || (unplaced > 0 && compact > 0);
  }

  /** The pattern of digits to read the column again with, if it is readable only so. */
  public @Nullable String compactPattern() {
    return isRelative() && format.isEmpty() ? digits.certain() : null;
  }

  /** A pattern of digits that fits all times, although they were read as counts since 1970. */
  public @Nullable String rivalPattern() {
    return unitsSeen.isEmpty() ? null : digits.certain();
  }

  /** Whether the column must be read again, now that the order of day and month is known. */
  public boolean misread(@Nullable Boolean order) {
    return spellings.misread(order);
  }

  /** How the times were understood, for people. */
  public String description() {
    if (!unitsSeen.isEmpty()) {
      return unitsSeen.stream().map(Times::word).collect(Collectors.joining(" and "))
          + " since 1970 UTC";
    }
    boolean zoneMatters = wallClock || pattern != null || compact > 0 || !lastText.isEmpty();
    return zoneMatters
        ? "dates, in " + (zone.equals(ZoneOffset.UTC) ? "UTC" : zone) + " unless they give a zone"
        : "dates with a zone";
  }

  private static String word(ChronoUnit unit) {
    String name = unit.name().toLowerCase(Locale.ROOT);
    return unit.compareTo(ChronoUnit.SECONDS) < 0 ? name + "econds" : name;
  }
}
