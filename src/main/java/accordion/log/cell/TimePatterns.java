package accordion.log.cell;

import accordion.InputException;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalQueries;
import java.util.Locale;
import java.util.Map;

/** Times in a format that the user states, in the letters of java.time or of strftime. */
final class TimePatterns {
  private static final Map<Character, String> STRFTIME =
      Map.ofEntries(
          Map.entry('Y', "uuuu"),
          Map.entry('y', "uu"),
          Map.entry('m', "M"),
          Map.entry('d', "d"),
          Map.entry('H', "H"),
          Map.entry('I', "h"),
          Map.entry('M', "mm"),
          Map.entry('S', "ss"),
          Map.entry('p', "a"),
          Map.entry('b', "MMM"),
          Map.entry('B', "MMMM"),
          Map.entry('a', "EEE"),
          Map.entry('A', "EEEE"),
          Map.entry('j', "DDD"),
          Map.entry('z', "[XXX][XX]"),
          Map.entry('Z', "z"),
          Map.entry('F', "uuuu-MM-dd"),
          Map.entry('T', "HH:mm:ss"));

  private TimePatterns() {}

  static DateTimeFormatter compile(String format) {
    try {
      var builder = new DateTimeFormatterBuilder().parseCaseInsensitive();
      if (format.contains("%")) {
        appendStrftime(builder, format);
      } else {
        builder.appendPattern(format);
      }
      // Strict, or 30 February would pass as the 28th. That needs an era to go with yyyy.
      return builder
          .parseDefaulting(ChronoField.ERA, 1)
          .toFormatter(Locale.ENGLISH)
          .withResolverStyle(ResolverStyle.STRICT);
    } catch (IllegalArgumentException e) {
      throw new InputException(
          "--time-format "
              + ColumnNames.quote(format)
              + " is not a pattern: "
              + e.getMessage()
              + ". Write it like \"dd/MM/yyyy HH:mm\".",
          e);
    }
  }

  private static void appendStrftime(DateTimeFormatterBuilder builder, String format) {
    int at = 0;
    while (at < format.length()) {
      char c = format.charAt(at++);
      if (c != '%' || at == format.length()) {
        builder.appendLiteral(c);
        continue;
      }
      boolean packed = (at > 2 && format.charAt(at - 3) == '%') || format.startsWith("%", at + 1);
      char code = format.charAt(at++);
      String letters = STRFTIME.get(code);
      if (code == 'f') {
        builder.appendFraction(ChronoField.NANO_OF_SECOND, 1, 9, false);
      } else if (letters == null) {
        throw new IllegalArgumentException("Unknown code %" + code);
      } else {
        // With nothing between two numbers, only a fixed width tells them apart.
        builder.appendPattern(packed && "mdHI".indexOf(code) >= 0 ? letters.repeat(2) : letters);
      }
    }
  }

  static long millis(DateTimeFormatter pattern, String text, ZoneId zone) {
    TemporalAccessor parsed = pattern.parse(text);
    LocalTime clock = parsed.query(TemporalQueries.localTime());
    if (clock == null && parsed.isSupported(ChronoField.HOUR_OF_DAY)) {
      clock = LocalTime.of(parsed.get(ChronoField.HOUR_OF_DAY), 0);
    }
    if (clock == null
        && (parsed.isSupported(ChronoField.HOUR_OF_AMPM)
            || parsed.isSupported(ChronoField.MINUTE_OF_HOUR))) {
      throw new DateTimeException("The time of day is incomplete, as with hh and no am or pm");
    }
    ZoneId written = parsed.query(TemporalQueries.zone());
    return LocalDate.from(parsed)
        .atTime(clock == null ? LocalTime.MIDNIGHT : clock)
        .atZone(written == null ? zone : written)
        .toInstant()
        .toEpochMilli();
  }
}
