package accordion.log.cell;

import static java.util.Objects.requireNonNull;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the patterns of digits alone, such as yyMMddHH, that fit every number of a column. */
final class CompactDates {
  private static final Map<String, DateTimeFormatter> PATTERNS =
      Stream.of(
              "yyMMdd",
              "ddMMyy",
              "MMddyy",
              "yyMMddHH",
              "ddMMyyyy",
              "MMddyyyy",
              "yyMMddHHmm",
              "yyMMddHHmmss",
              "ddMMyyyyHHmm",
              "ddMMyyyyHHmmss",
              "yyyyMMddHHmmssSSS")
          .collect(Collectors.toMap(Function.identity(), TimePatterns::compile));
  private static final long FROM = Instant.parse("1990-01-01T00:00:00Z").toEpochMilli();
  private static final long UNTIL = Instant.parse("2050-01-01T00:00:00Z").toEpochMilli();

  /** Fewer different numbers may fit a pattern by chance. */
  private static final int CONVINCING = 10;

  private final Set<String> fitting = new TreeSet<>(PATTERNS.keySet());
  private final Set<String> prefixes = new HashSet<>();
  private final Set<String> different = new HashSet<>();
  private String last = "";

  /** Whether any pattern has fitted all numbers so far. */
  boolean isOpen() {
    return !fitting.isEmpty();
  }

  void add(String number) {
    if (isOpen() && !number.equals(last)) {
      last = number;
      fitting.removeIf(pattern -> !fits(pattern, number));
      if (isOpen() && !isConvincing()) {
        different.add(number);
        prefixes.add(number.substring(0, number.length() - 2));
      }
    }
  }

  private static boolean fits(String pattern, String number) {
    if (pattern.length() != number.length()) {
      return false;
    }
    try {
      long millis =
          TimePatterns.millis(requireNonNull(PATTERNS.get(pattern)), number, ZoneOffset.UTC);
      return millis >= FROM && millis < UNTIL;
    } catch (DateTimeException e) {
      return false;
    }
  }

  /** A short run of a counter fits too, until it carries into the next field. */
  private boolean isConvincing() {
    return different.size() >= CONVINCING && prefixes.size() > 1;
  }

  List<String> patterns() {
    return last.isEmpty() ? List.of() : List.copyOf(fitting);
  }

  /** The only pattern that fits, if chance cannot explain it. */
  @Nullable String certain() {
    return fitting.size() == 1 && isConvincing() ? fitting.iterator().next() : null;
  }
}
