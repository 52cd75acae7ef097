package accordion.log.cell;

import static accordion.InputException.require;

import java.text.Normalizer;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.LocalDate;
import java.time.Month;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Dates and times in words and digits, in the forms that need no stated format. */
final class DateSpellings {
  private static final Pattern WEEKDAY =
      Pattern.compile("^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\\.?,? +");
  private static final String ZONE =
      "(?: ?(z|utc|gmt|(?:utc|gmt)? ?[+-]\\d{1,2}(?::?\\d\\d)?))?(?: utc| ?\\[[\\w/+-]+\\]| \\([\\w"
          + " ]+\\))?";
  private static final Pattern CLOCK =
      Pattern.compile(
          "(?:^|t|,? (?:at )?|[_:])(\\d{1,2}):(\\d\\d)(?::(\\d\\d)(?:[.,](\\d{1,12}))?)?(?:"
              + " ?([ap])\\.?m\\.?)?"
              + ZONE
              + "( \\d{4})?$");
  private static final Pattern DOTTED_CLOCK = Pattern.compile(" (\\d{1,2})\\.(\\d\\d)\\.(\\d\\d)$");
  private static final Pattern BASIC =
      Pattern.compile("(\\d{4})(\\d\\d)(\\d\\d)[t _](\\d\\d):?(\\d\\d):?(\\d\\d)(.*)");
  private static final Pattern YEAR_FIRST =
      Pattern.compile("(\\d{4})[-/.\u5e74] ?(\\d{1,2})[-/.\u6708] ?(\\d{1,2})[.\u65e5]?");
  private static final Pattern YEAR_LAST =
      Pattern.compile("(\\d{1,2})([-/.]) ?(\\d{1,2})\\2 ?(\\d{4}|\\d\\d)");
  private static final Pattern DAY_NAME =
      Pattern.compile(
          "(\\d{1,2})(?:st|nd|rd|th|\\.)?[-/ ]?([a-z]{3,9})\\.?,?[-/ ]?(\\d{4}|\\d\\d)");
  private static final Pattern NAME_DAY =
      Pattern.compile("([a-z]{3,9})\\.?[-/ ](\\d{1,2})(?:st|nd|rd|th)?,?[-/ ](\\d{4}|\\d\\d)");
  private static final Pattern YEAR_NAME =
      Pattern.compile("(\\d{4})[-/ ]([a-z]{3,9})[-/ ](\\d{1,2})");
  private static final int MAX_CHARS = 100;

  /** Two-digit years from here on are in the 1900s, as in POSIX. */
  private static final int PIVOT = 69;

  private final ZoneId zone;
  private final boolean dayFirst;
  private @Nullable String dayFirstProof;
  private @Nullable String monthFirstProof;
  private @Nullable String ambiguous;

  /** {@code dayFirst} is how to read 01/02/2024 for now. */
  DateSpellings(ZoneId zone, boolean dayFirst) {
    this.zone = zone;
    this.dayFirst = dayFirst;
  }

  /** Milliseconds since 1970 UTC. */
  long parse(String original) {
    try {
      if (original.length() > MAX_CHARS) {
        throw new DateTimeException("Too long");
      }
      String text = tidy(original);
      Matcher clock = CLOCK.matcher(text);
      if (!clock.find()) {
        return date(text).atStartOfDay(zone).toInstant().toEpochMilli();
      }
      // Unix tools put the year last: Mon Apr 25 10:00:00 UTC 2022.
      LocalDate day = date(text.substring(0, clock.start()) + Objects.toString(clock.group(7), ""));
      return day.atStartOfDay()
          .plus(sinceMidnight(clock))
          .atZone(zone(clock.group(6)))
          .toInstant()
          .toEpochMilli();
    } catch (DateTimeException e) {
      throw new BadValue(
          original,
          "is not a time in a known form. Give its pattern, as in --time-format \"dd/MM/yyyy"
              + " HH:mm\".");
    }
  }

  private static String tidy(String original) {
    String text =
        Normalizer.normalize(original, Normalizer.Form.NFKC).strip().toLowerCase(Locale.ROOT);
    text =
        WEEKDAY.matcher(text.contains("  ") ? text.replaceAll(" +", " ") : text).replaceFirst("");
    Matcher basic = BASIC.matcher(text);
    return basic.matches()
        ? basic.replaceFirst("$1-$2-$3 $4:$5:$6$7")
        : DOTTED_CLOCK.matcher(text).replaceFirst(" $1:$2:$3");
  }

  private static Duration sinceMidnight(Matcher clock) {
    int hour = Integer.parseInt(clock.group(1));
    int minute = Integer.parseInt(clock.group(2));
    int second = Integer.parseInt(Objects.toString(clock.group(3), "0"));
    int milli = Integer.parseInt((Objects.toString(clock.group(4), "") + "000").substring(0, 3));
    String half = clock.group(5);
    boolean endOfDay = hour == 24 && minute + second + milli == 0;
    if ((hour > 23 && !endOfDay) || minute > 59 || second > 60 || (half != null && hour > 12)) {
      throw new DateTimeException("No such time of day");
    }
    if (half != null) {
      hour = hour % 12 + (half.equals("p") ? 12 : 0);
    }
    return Duration.ofHours(hour).plusMinutes(minute).plusSeconds(second).plusMillis(milli);
  }

  private ZoneId zone(@Nullable String written) {
    if (written == null) {
      return zone;
    }
    String offset = written.replaceAll("[a-z :]", "");
    if (offset.isEmpty()) {
      return ZoneOffset.UTC;
    }
    return ZoneOffset.of(
        offset.length() % 2 == 0 ? offset.charAt(0) + "0" + offset.substring(1) : offset);
  }

  private LocalDate date(String text) {
    Matcher m = YEAR_FIRST.matcher(text);
    if (m.matches()) {
      return LocalDate.of(
          year(m.group(1)), Integer.parseInt(m.group(2)), Integer.parseInt(m.group(3)));
    }
    if (m.usePattern(YEAR_LAST).matches()) {
      return yearLast(m);
    }
    if (m.usePattern(DAY_NAME).matches()) {
      return LocalDate.of(year(m.group(3)), month(m.group(2)), Integer.parseInt(m.group(1)));
    }
    if (m.usePattern(NAME_DAY).matches()) {
      return LocalDate.of(year(m.group(3)), month(m.group(1)), Integer.parseInt(m.group(2)));
    }
    if (m.usePattern(YEAR_NAME).matches()) {
      return LocalDate.of(year(m.group(1)), month(m.group(2)), Integer.parseInt(m.group(3)));
    }
    return LocalDate.parse(text, DateTimeFormatter.BASIC_ISO_DATE);
  }

  private LocalDate yearLast(Matcher date) {
    int first = Integer.parseInt(date.group(1));
    int second = Integer.parseInt(date.group(3));
    int year = year(date.group(4));
    if (date.group(2).equals("-") && date.group(4).length() == 2) {
      throw new DateTimeException("The year may come first or last");
    }
    // No country writes the month first with dots.
    if (first > 12 || date.group(2).equals(".")) {
      LocalDate day = LocalDate.of(year, second, first);
      dayFirstProof = date.group();
      return day;
    }
    if (second > 12) {
      LocalDate day = LocalDate.of(year, first, second);
      monthFirstProof = date.group();
      return day;
    }
    if (first != second && ambiguous == null) {
      ambiguous = date.group();
    }
    return dayFirst ? LocalDate.of(year, second, first) : LocalDate.of(year, first, second);
  }

  private static int year(String digits) {
    int year = Integer.parseInt(digits);
    if (digits.length() > 2) {
      return year;
    }
    return year + (year >= PIVOT ? 1900 : 2000);
  }

  private static Month month(String name) {
    for (Month month : Month.values()) {
      if (month.name().startsWith(name.toUpperCase(Locale.ROOT))) {
        return month;
      }
    }
    throw new DateTimeException("No such month");
  }

  /**
   * Whether the dates so far put the day first; {@code known} if none of them tells.
   *
   * @throws accordion.InputException if they disagree, or if the order matters and nothing settles
   *     it
   */
  @Nullable Boolean order(@Nullable Boolean known, String file) {
    require(
        dayFirstProof == null || monthFirstProof == null,
        "%s has dates with the day first (%s) and with the month first (%s). Write them all one"
            + " way, and give it with --time-format.",
        file,
        dayFirstProof,
        monthFirstProof);
    if (dayFirstProof != null || monthFirstProof != null) {
      return dayFirstProof != null;
    }
    require(
        ambiguous == null || known != null,
        "%s has dates such as %s, where the day or the month may come first. Give --time-format"
            + " day-first or --time-format month-first.",
        file,
        ambiguous);
    return known;
  }

  /** Whether a date was read the other way round from {@code order}. */
  boolean misread(@Nullable Boolean order) {
    return ambiguous != null && order != null && order != dayFirst;
  }
}
