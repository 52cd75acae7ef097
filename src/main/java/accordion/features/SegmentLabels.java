package accordion.features;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Splits the rows of a column into a few labelled groups. */
final class SegmentLabels {
  private static final int LEVELS = 12;
  private static final int QUARTERS = 4;

  private SegmentLabels() {}

  static boolean canSplit(CodedColumn column) {
    ColumnKind kind = ColumnKind.of(column);
    return kind == ColumnKind.CATEGORY
        || kind == ColumnKind.NUMBER
        || kind == ColumnKind.DATE
        // A few values that recur are categories too, whatever their commas mean.
        || (kind == ColumnKind.TAGS
            && column.values().size() <= LEVELS
            && column.values().stream().noneMatch(ColumnLists::isBracketed));
  }

  /** [row] */
  static List<String> labels(CodedColumn column) {
    List<String> ofValue =
        switch (ColumnKind.of(column)) {
          case NUMBER -> quartiles(column, ColumnNumbers.numbers(column), false);
          case DATE ->
              quartiles(
                  column,
                  Arrays.stream(ColumnNumbers.days(column)).map(Math::floor).toArray(),
                  true);
          default -> levels(column);
        };
    return Arrays.stream(column.code())
        .mapToObj(c -> c < 0 ? ColumnEncoder.MISSING : ofValue.get(c))
        .toList();
  }

  private static List<String> levels(CodedColumn column) {
    Set<String> frequent =
        Levels.ofCategory(column).keySet().stream().limit(LEVELS).collect(Collectors.toSet());
    return column.values().stream()
        .map(ColumnLists::label)
        .map(level -> frequent.contains(level) ? level : ColumnEncoder.OTHER)
        .toList();
  }

  private static List<String> quartiles(CodedColumn column, double[] numbers, boolean dates) {
    double[] cuts = cuts(ColumnNumbers.sorted(column, numbers));
    List<String> bounds =
        Arrays.stream(cuts)
            .mapToObj(
                cut ->
                    dates
                        ? LocalDate.ofEpochDay((long) Math.floor(cut)).toString()
                        : BigDecimal.valueOf(cut).stripTrailingZeros().toPlainString())
            .toList();
    return Arrays.stream(numbers)
        .mapToObj(
            x ->
                Double.isNaN(x)
                    ? ColumnEncoder.MISSING
                    : range((int) Arrays.stream(cuts).filter(cut -> x > cut).count(), bounds))
        .toList();
  }

  /** Rounded to about a hundredth of their distance, so that labels are short and still true. */
  private static double[] cuts(double[] sorted) {
    double[] cuts =
        IntStream.range(1, QUARTERS)
            .mapToDouble(q -> sorted[(sorted.length - 1) * q / QUARTERS])
            .distinct()
            .toArray();
    double nearest =
        IntStream.range(1, cuts.length).mapToDouble(i -> cuts[i] - cuts[i - 1]).min().orElse(0);
    if (nearest == 0 || !Double.isFinite(nearest)) {
      return cuts;
    }
    int scale = Math.max(0, 2 - (int) Math.floor(Math.log10(nearest)));
    return Arrays.stream(cuts)
        .map(cut -> BigDecimal.valueOf(cut).setScale(scale, RoundingMode.CEILING).doubleValue())
        .toArray();
  }

  private static String range(int below, List<String> bounds) {
    if (below == 0) {
      return "up to " + bounds.get(0);
    }
    return below == bounds.size()
        ? "over " + bounds.get(below - 1)
        : bounds.get(below - 1) + " to " + bounds.get(below);
  }
}
