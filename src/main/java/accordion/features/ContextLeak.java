package accordion.features;

import accordion.log.cell.Cell;
import accordion.log.cell.ColumnNames;
import accordion.log.cell.PositiveRule;
import accordion.log.visits.Impressions;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Looks for signs that one context column was filled in after the response. */
final class ContextLeak {
  private static final int MISSING = 0;
  private static final int ZERO = 1;
  private static final int RARE = 2;
  private static final int FIRST_BIN = 3;
  private static final int BINS = 32;

  /** Fewer rows, positives or slates than this show nothing. */
  private static final int ENOUGH = 30;

  /** Rows in a group that must be nearly all positive, for it not to be a lucky one. */
  private static final int LARGE_GROUP = 100;

  // The share of all positives that such groups must hold.
  private static final double GIVEN_AWAY = 0.02;

  private static final double NEARLY_ALL = 0.99;

  /** In a log with a higher rate, a group of positives alone is no surprise. */
  private static final double HIGH_RATE = 0.8;

  private static final double EXPLAINED_VARIANCE = 0.8;
  private static final double AUC_WITHIN_SLATES = 0.95;

  private static final Pattern RESPONSE_NAME =
      Pattern.compile(
          "((is|has|was|did)"
              + " )?(click|like|comment|follow|forward|share|purchase|dwell|watch|play)(e?d)?("
              + " stay)?( time| seconds| ms)*");

  private final Impressions log;
  private final CodedColumn column;

  /** [value] its group: a quantile of a number, or a frequent level. */
  private final int[] groupOfValue;

  private final double[] rows = new double[FIRST_BIN + BINS];
  private final double[] positives = new double[FIRST_BIN + BINS];

  ContextLeak(Impressions log, CodedColumn column) {
    this.log = log;
    this.column = column;
    groupOfValue = groups(column);
    for (int row = 0; row < log.rows(); row++) {
      rows[group(row)]++;
      positives[group(row)] += log.positive().get(row) ? 1 : 0;
    }
  }

  private static int[] groups(CodedColumn column) {
    double[] numbers = ColumnNumbers.numbers(column);
    int[] groups = new int[numbers.length];
    if (ColumnKind.of(column) == ColumnKind.NUMBER) {
      double[] sorted = ColumnNumbers.sorted(column, numbers);
      double[] cuts =
          IntStream.range(1, BINS)
              .mapToDouble(bin -> sorted[(sorted.length - 1) * bin / BINS])
              .toArray();
      Arrays.setAll(
          groups,
          v ->
              Double.isNaN(numbers[v])
                  ? MISSING
                  : FIRST_BIN + (int) Arrays.stream(cuts).filter(cut -> numbers[v] > cut).count());
    } else {
      List<String> frequent =
          Levels.ofCategory(column).entrySet().stream()
              .filter(level -> level.getValue() >= ENOUGH)
              .limit(BINS)
              .map(Map.Entry::getKey)
              .toList();
      Arrays.setAll(
          groups, v -> RARE + 1 + frequent.indexOf(ColumnLists.label(column.values().get(v))));
    }
    Arrays.setAll(
        groups,
        v -> PositiveRule.value(unambiguous(column.values().get(v))) == 0 ? ZERO : groups[v]);
    return groups;
  }

  private static Cell unambiguous(String text) {
    Cell cell = Cell.of(text);
    cell.decimalComma = true;
    return cell;
  }

  private int group(int row) {
    int code = column.code()[row];
    return code < 0 ? MISSING : groupOfValue[code];
  }

  /** What gives the column away, as a clause. */
  Optional<String> sign() {
    String key = ColumnNames.key(column.name());
    if (log.outcomes().stream().anyMatch(outcome -> ColumnNames.key(outcome.name()).equals(key))) {
      return Optional.of("it is also an outcome");
    }
    int all = log.positive().cardinality();
    if (Math.min(all, log.rows() - all) < ENOUGH) {
      return Optional.empty();
    }
    double rate = (double) all / log.rows();
    double filled = log.rows() - rows[MISSING] - rows[ZERO];
    double filledPositives = all - positives[MISSING] - positives[ZERO];
    if (rate < HIGH_RATE && filled >= ENOUGH && filledPositives >= NEARLY_ALL * filled) {
      return Optional.of("it is empty or zero on nearly every row that is not positive");
    }
    if (filled >= ENOUGH
        && filledPositives > rate * filled
        && RESPONSE_NAME.matcher(String.join(" ", ColumnNames.words(column.name()))).matches()) {
      return Optional.of("it has the name of a response, and goes with the positives");
    }
    if (explainedVariance(rate) >= EXPLAINED_VARIANCE) {
      return Optional.of("it all but predicts the reward");
    }
    if (aucWithinSlates() >= AUC_WITHIN_SLATES) {
      return Optional.of("it varies within a slate, and all but tells which items were positive");
    }
    // A small page can have nothing but clicks, as one that opens what was tapped does.
    boolean certain =
        IntStream.range(0, rows.length)
                .filter(g -> rows[g] >= LARGE_GROUP && positives[g] >= NEARLY_ALL * rows[g])
                .mapToDouble(g -> positives[g])
                .sum()
            >= GIVEN_AWAY * all;
    return rate < HIGH_RATE && certain
        ? Optional.of("at some of its values nearly every row is positive")
        : Optional.empty();
  }

  /** Adjusted for the number of groups. */
  private double explainedVariance(double rate) {
    int[] used = IntStream.range(0, rows.length).filter(g -> rows[g] > 0).toArray();
    double residual =
        Arrays.stream(used).mapToDouble(g -> positives[g] * (1 - positives[g] / rows[g])).sum();
    return 1 - residual / (log.rows() - used.length) / (rate * (1 - rate));
  }

  /**
   * How often a positive has a higher group's rate than another row of its slate; ties are half.
   */
  private double aucWithinSlates() {
    double sum = 0;
    int slates = 0;
    for (int from = 0, to; from < log.rows(); from = to) {
      int next = log.slateStart().nextSetBit(from + 1);
      to = next < 0 ? log.rows() : next;
      double auc = auc(from, to);
      if (!Double.isNaN(auc)) {
        sum += auc;
        slates++;
      }
    }
    return slates < ENOUGH ? 0.5 : sum / slates;
  }

  /** NaN unless the rows have both rewards. */
  private double auc(int from, int to) {
    int[] misses = new int[rows.length];
    IntStream.range(from, to)
        .filter(row -> !log.positive().get(row))
        .forEach(row -> misses[group(row)]++);
    double wins = 0;
    double pairs = 0;
    for (int row = from; row < to; row++) {
      for (int g = 0; log.positive().get(row) && g < misses.length; g++) {
        if (misses[g] > 0) {
          wins += misses[g] * (1 + Math.signum(rateOf(group(row)) - rateOf(g))) / 2;
          pairs += misses[g];
        }
      }
    }
    return wins / pairs;
  }

  private double rateOf(int group) {
    return positives[group] / rows[group];
  }
}
