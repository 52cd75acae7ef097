package accordion.features;

import accordion.log.LogOptions;
import accordion.log.cell.BadValue;
import accordion.log.cell.Cell;
import accordion.log.cell.ColumnNames;
import accordion.log.cell.Numbers;
import accordion.log.cell.Times;
import accordion.log.visits.IndexSort;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * A column's values as numbers or dates. The column as a whole settles what one cell leaves open.
 */
final class ColumnNumbers {
  static final double DAY_MILLIS = 86_400_000;

  private static final int SAMPLE = 200_000;
  private static final int PROBED = 10_000;
  private static final Pattern DECIMAL_COMMA =
      Pattern.compile(
          "[-+\\u2212]?(0,\\d+|[\\d. ]+,(\\d{1,2}|\\d{4,})|(\\d{4,}|\\d+[. ][\\d."
              + " ]+),\\d+)([eE][-+]?\\d+)?\\h?%?");
  private static final Pattern GROUPED_BY_POINTS =
      Pattern.compile("[-+]?[1-9]\\d{0,2}(\\.\\d{3})+");
  private static final Pattern ONE_COMMA = Pattern.compile("[-+]?[1-9]\\d{0,2},\\d{3}");
  private static final Pattern MAYBE_DATE = Pattern.compile("(?=.*\\d\\d)(?=.*[-/. ]).{6,40}");

  private ColumnNumbers() {}

  /** [value] NaN where it is not a finite number. */
  static double[] numbers(CodedColumn column) {
    boolean decimalComma =
        column.values().stream().anyMatch(text -> showsDecimalComma(text.strip()));
    return parsed(column, text -> number(text, decimalComma));
  }

  /** Where an even sample of very many values holds none that parses, the rest are not tried. */
  private static double[] parsed(CodedColumn column, ToDoubleFunction<String> parser) {
    List<String> values = column.values();
    int step = values.size() / PROBED;
    boolean hopeless =
        step > 1
            && IntStream.range(0, PROBED)
                .allMatch(i -> Double.isNaN(parser.applyAsDouble(values.get(i * step).strip())));
    return values.stream()
        .mapToDouble(text -> hopeless ? Double.NaN : parser.applyAsDouble(text.strip()))
        .toArray();
  }

  /** As 2,5 and 1.234.567 do, while 1,234 and 1.234 leave it open. */
  private static boolean showsDecimalComma(String text) {
    return text.contains(",")
        ? DECIMAL_COMMA.matcher(text).matches()
        : text.indexOf('.') != text.lastIndexOf('.') && GROUPED_BY_POINTS.matcher(text).matches();
  }

  /** NaN if the text is not a finite number. */
  static double number(String text, boolean decimalComma) {
    String plain = text;
    if (decimalComma && GROUPED_BY_POINTS.matcher(text).matches()) {
      plain = text.replace(".", "");
    } else if (!decimalComma && text.contains(",") && ONE_COMMA.matcher(text).matches()) {
      plain = text.replace(",", "");
    }
    Cell cell = Cell.of(plain);
    cell.decimalComma = true;
    double value = Numbers.of(cell);
    return Double.isFinite(value) ? value : Double.NaN;
  }

  /**
   * [value] days since 1970 UTC; NaN where it is not a date.
   *
   * @throws accordion.InputException if the order of day and month cannot be told
   */
  static double[] days(CodedColumn column) {
    LogOptions options = LogOptions.defaults();
    while (true) {
      Times times = new Times(options);
      double[] days = parsed(column, text -> day(text, times));
      Boolean order = times.settle("The column " + ColumnNames.quote(column.name()));
      if (!times.misread(order)) {
        return days;
      }
      options = options.withDayFirst(order);
    }
  }

  private static double day(String text, Times times) {
    if (!MAYBE_DATE.matcher(text).matches() || !Double.isNaN(number(text, false))) {
      return Double.NaN;
    }
    try {
      return times.millis(Cell.of(text)) / DAY_MILLIS;
    } catch (BadValue notADate) {
      return Double.NaN;
    }
  }

  /** The rows' numbers in rising order, thinned evenly if they are many. */
  static double[] sorted(CodedColumn column, double[] numbers) {
    int[] counts = column.counts();
    int[] order =
        IntStream.range(0, numbers.length).filter(v -> !Double.isNaN(numbers[v])).toArray();
    new IndexSort().sort(order, 0, order.length, (a, b) -> Double.compare(numbers[a], numbers[b]));
    long total = Arrays.stream(order).mapToLong(v -> counts[v]).sum();
    double[] sample = new double[(int) Math.min(total, SAMPLE)];
    long rows = 0;
    int at = 0;
    for (int value : order) {
      rows += counts[value];
      // The ends are always taken, so a column with two values never looks constant.
      while (at < sample.length && at * (total - 1) / Math.max(1, sample.length - 1) < rows) {
        sample[at++] = numbers[value];
      }
    }
    return sample;
  }
}
