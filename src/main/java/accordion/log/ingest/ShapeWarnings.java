package accordion.log.ingest;

import accordion.core.Figures;
import accordion.log.Role;
import accordion.log.cell.Cell;
import accordion.log.cell.ColumnNames;
import accordion.log.cell.PositiveRule;
import accordion.log.visits.Impressions;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.IntStream;

/** Signs that a log's rows are not one impression each: repeats, padding, codes or responses. */
final class ShapeWarnings {
  private static final double HEAVY_REPEATS = 0.05;
  private static final double EVERY_SLATE = 0.98;

  /** With fewer slates or positives, any pattern may be chance. */
  private static final int FEW = 10;

  private ShapeWarnings() {}

  static List<String> about(Impressions log, DecodedLog decoded, int repeats, boolean joined) {
    ColumnRoles layout = decoded.layout();
    List<String> warnings = new ArrayList<>();
    if (repeats >= Math.max(2, HEAVY_REPEATS * log.rows())
        && !layout.has(Role.COUNT)
        && !decoded.options.dropsRepeats()) {
      warnings.add(
          "%s rows (%s) are exact repeats of another in the columns that were read. If they were logged twice, --drop-repeats drops those that are equal in every column."
              .formatted(Figures.of(repeats), Figures.percent((double) repeats / log.rows())));
    }
    codes(decoded, joined).ifPresent(warnings::add);
    padding(log, layout.has(Role.SHOWN)).ifPresent(warnings::add);
    if (!joined && layout.has(Role.REWARD) && !layout.has(Role.COUNT) && decoded.options.joins()) {
      responses(log, layout).ifPresent(warnings::add);
    }
    return warnings;
  }

  /** Numbers in a column of event types say what happened, and not how much. */
  private static Optional<String> codes(DecodedLog decoded, boolean joined) {
    ColumnRoles layout = decoded.layout();
    List<String> types = decoded.rewards.types();
    double[] numbers =
        types.stream()
            .map(Cell::of)
            .mapToDouble(PositiveRule::value)
            .filter(Double::isFinite)
            .distinct()
            .sorted()
            .toArray();
    boolean flags = Arrays.stream(numbers).allMatch(number -> number == 0 || number == 1);
    if (flags
        || decoded.rewards.hasTooManyTypes()
        || decoded.options.hasPositiveRule()
        || !layout.has(Role.EVENT)
        || layout.column(Role.EVENT) != layout.feedback()) {
      return Optional.empty();
    }
    return Optional.of(
        "Column %s seems to hold codes (%s), but was read as amounts, so all above 0 are positive. List the positive codes with --positive%s."
            .formatted(
                ColumnNames.quote(layout.name(layout.feedback())),
                ColumnNames.list(new TreeSet<>(types)),
                joined ? "" : ", and that of an impression with --impression"));
  }

  /** Ids in nearly every slate, or several times in many slates that were logged as lists. */
  private static Optional<String> padding(Impressions log, boolean lists) {
    int items = log.items().size();
    int[] lastSlate = new int[items];
    int[] lastRepeat = new int[items];
    int[] slatesWith = new int[items];
    int[] slatesRepeating = new int[items];
    int slates = 0;
    for (int row = 0; row < log.rows(); row++) {
      slates += log.slateStart().get(row) ? 1 : 0;
      int item = log.item()[row];
      if (lastSlate[item] != slates) {
        lastSlate[item] = slates;
        slatesWith[item]++;
      } else if (lastRepeat[item] != slates) {
        lastRepeat[item] = slates;
        slatesRepeating[item]++;
      }
    }
    int all = slates;
    List<String> ids =
        IntStream.range(0, items)
            .filter(
                item ->
                    slatesWith[item] >= EVERY_SLATE * all
                        || (lists && 5L * slatesRepeating[item] >= all))
            .mapToObj(log.items()::get)
            .toList();
    if (slates < FEW || ids.isEmpty() || 4 * ids.size() > items) {
      return Optional.empty();
    }
    return Optional.of(
        "Nearly every slate has, or many repeat, the %s %s. If that is padding or means \"no click\", leave it out with --ignore-items."
            .formatted(ids.size() == 1 ? "id" : "ids", ColumnNames.list(ids)));
  }

  /** A click that was logged beside its impression has a miss of the same item in its visit. */
  private static Optional<String> responses(Impressions log, ColumnRoles layout) {
    int[] misses = new int[log.items().size()];
    long positivesBeside = 0;
    long missesBeside = 0;
    for (int visit = 0; visit < log.visits(); visit++) {
      int from = log.firstRow()[visit];
      int to = log.firstRow()[visit + 1];
      for (int row = from; row < to; row++) {
        misses[log.item()[row]] += log.positive().get(row) ? 0 : 1;
      }
      for (int row = from; row < to; row++) {
        if (log.positive().get(row)) {
          positivesBeside += misses[log.item()[row]] > 0 ? 1 : 0;
        } else {
          missesBeside += misses[log.item()[row]] > 1 ? 1 : 0;
        }
      }
      for (int row = from; row < to; row++) {
        misses[log.item()[row]] = 0;
      }
    }
    int positives = log.positive().cardinality();
    double share = (double) positivesBeside / positives;
    double byChance = (double) missesBeside / (log.rows() - positives);
    if (positives < FEW || !(share > 0.5 && share > (1 + byChance) / 2)) {
      return Optional.empty();
    }
    return Optional.of(
        "%s of the positives have a row of the same item in their visit that is not positive. If those are their impressions, each is now counted twice: give --impression with the value of column %s that marks one."
            .formatted(Figures.percent(share), ColumnNames.quote(layout.name(layout.feedback()))));
  }
}
