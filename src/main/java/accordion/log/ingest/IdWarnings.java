package accordion.log.ingest;

import accordion.core.Figures;
import accordion.log.Role;
import accordion.log.cell.Cell;
import accordion.log.cell.ColumnNames;
import accordion.log.cell.Ids;
import accordion.log.cell.IsoTimes;
import accordion.log.visits.Impressions;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Signs that a log's ids are not what they seem. */
final class IdWarnings {
  // As spreadsheets, Python and Java print a large float. A hex id has neither the point nor the
  // plus.
  private static final Pattern SCIENTIFIC =
      Pattern.compile("-?\\d(([.,]\\d+)?[eE]\\+\\d\\d|\\.\\d+[eE]\\d\\d)");
  private static final Pattern WHOLE = Pattern.compile("[1-9]\\d{7,29}");
  private static final int FLOAT_BITS = 24;
  private static final int DOUBLE_BITS = 53;
  private static final int SAMPLE = 10_000;

  // Ids look rounded by chance once in two to this power.
  private static final int BITS_OF_EVIDENCE = 20;

  // A user called 0 with this many times the usual rows is a placeholder.
  private static final int HEAVY = 10;

  // Past this share of visits that hold a day of silence, their ids are suspect.
  private static final double LONG_VISITS = 0.01;

  private IdWarnings() {}

  static List<String> about(Impressions log, ColumnRoles layout) {
    List<Optional<String>> found = new ArrayList<>();
    for (Role role : List.of(Role.USER, Role.ITEM)) {
      List<String> ids = role == Role.USER ? log.users() : log.items();
      found.addAll(
          List.of(
              placeholder(log, ids, role),
              pointZero(ids, role),
              rounded(ids, role),
              letterCase(ids, role)));
    }
    found.addAll(
        List.of(letterCase(log.sources(), Role.SOURCE), letterCase(log.cells(), Role.CELL)));
    found.add(
        layout.has(Role.VISIT)
            ? longVisits(log, layout.name(layout.column(Role.VISIT)))
            : Optional.empty());
    return found.stream().flatMap(Optional::stream).toList();
  }

  private static Optional<String> placeholder(Impressions log, List<String> ids, Role role) {
    return IntStream.range(0, ids.size())
        .filter(
            i ->
                Ids.isPlaceholder(Cell.of(ids.get(i)))
                    || (role == Role.USER && ids.get(i).matches("0|guest|anon") && isHeavy(log, i)))
        .mapToObj(ids::get)
        .findFirst()
        .map(
            id ->
                "%s was read as one %s, but looks like a placeholder. If it stands for a missing value, leave it out with --ignore-%ss."
                    .formatted(ColumnNames.quote(id), role, role));
  }

  private static boolean isHeavy(Impressions log, int user) {
    int rows = log.firstRow()[log.firstVisit()[user + 1]] - log.firstRow()[log.firstVisit()[user]];
    return (long) rows * (log.users().size() - 1) > (long) HEAVY * (log.rows() - rows);
  }

  private static Optional<String> pointZero(List<String> ids, Role role) {
    return ids.stream()
        .filter(
            id ->
                id.endsWith(".0")
                    && Collections.binarySearch(ids, id.substring(0, id.length() - 2)) >= 0)
        .findFirst()
        .map(
            id ->
                "The %s %s also occurs without its '.0', as another %s. If they are one, write them alike."
                    .formatted(role, ColumnNames.quote(id), role));
  }

  /** Whether the cell is a float too large to hold every whole number. */
  static boolean isRounded(Cell cell) {
    boolean may =
        cell.kind == Cell.Kind.REAL
            || (cell.kind == Cell.Kind.TEXT
                && cell.length > 4
                && cell.bytes[cell.length - 3] == '+');
    return may && SCIENTIFIC.matcher(cell.text()).matches();
  }

  private static Optional<String> rounded(List<String> ids, Role role) {
    List<BigInteger> numbers =
        IntStream.iterate(0, i -> i < ids.size(), i -> i + 1 + ids.size() / SAMPLE)
            .mapToObj(i -> Ids.plain(ids.get(i)))
            .filter(WHOLE.asMatchPredicate())
            .map(BigInteger::new)
            .toList();
    return ids.stream()
        .filter(
            id ->
                id.length() > 4
                    && id.charAt(id.length() - 3) > '*'
                    && SCIENTIFIC.matcher(id).matches())
        .findFirst()
        .or(() -> allFloats(numbers, DOUBLE_BITS))
        .or(() -> allFloats(numbers, FLOAT_BITS))
        .map(
            id ->
                "The %s %s looks rounded by a spreadsheet or a float, which holds whole numbers only up to 2^53, or 2^24 in 32 bits. Different %ss may have merged. Export the ids as text or integers."
                    .formatted(role, ColumnNames.quote(id), role));
  }

  /**
   * One of the numbers, if all that are too long for so many bits are floats, and chance does not
   * explain that.
   */
  private static Optional<String> allFloats(List<BigInteger> numbers, int bits) {
    List<BigInteger> large = numbers.stream().filter(number -> number.bitLength() > bits).toList();
    // JavaScript and spreadsheets print 17 or 15 digits of a double, and then zeros.
    boolean floats =
        large.stream().allMatch(number -> number.bitLength() - number.getLowestSetBit() <= bits)
            || (bits == DOUBLE_BITS
                && large.stream()
                    .allMatch(
                        number ->
                            number.toString().length() > 17
                                && new BigDecimal(number).stripTrailingZeros().precision() <= 17));
    int evidence = large.stream().mapToInt(number -> Math.min(3, number.bitLength() - bits)).sum();
    return large.stream()
        .filter(number -> floats && evidence >= BITS_OF_EVIDENCE)
        .findFirst()
        .map(BigInteger::toString);
  }

  /** Only the names that are not already in lower case are held. */
  private static Optional<String> letterCase(List<String> names, Role role) {
    Map<String, String> seen = new HashMap<>();
    for (String name : names) {
      String lower = name.strip().toLowerCase(Locale.ROOT);
      String other =
          lower.equals(name)
              ? null
              : Collections.binarySearch(names, lower) >= 0 ? lower : seen.putIfAbsent(lower, name);
      if (other != null) {
        return Optional.of(
            "The %ss %s differ only in letter case or spaces, and were kept apart. If they are one, write them alike."
                .formatted(
                    role,
                    Stream.of(name, other)
                        .sorted()
                        .map(ColumnNames::quote)
                        .collect(Collectors.joining(" and "))));
      }
    }
    return Optional.empty();
  }

  private static Optional<String> longVisits(Impressions log, String column) {
    long[] time = log.time();
    long count =
        IntStream.range(0, log.visits())
            .filter(
                visit ->
                    IntStream.range(log.firstRow()[visit] + 1, log.firstRow()[visit + 1])
                        .anyMatch(row -> time[row] - time[row - 1] > IsoTimes.DAY))
            .count();
    return Optional.of(
            "%s visits hold more than a day of silence. If column %s has a placeholder for no visit, empty those cells, or give --visit none."
                .formatted(Figures.of(count), ColumnNames.quote(column)))
        .filter(text -> count > LONG_VISITS * log.visits());
  }
}
