package accordion.features;

import accordion.log.cell.ColumnNames;
import accordion.log.visits.Impressions;
import accordion.log.visits.IndexSort;
import accordion.log.visits.OutcomeColumn;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Tells whether a column of items or users knows the log's sampling noise.
 *
 * <p>Ids are sorted by the column and taken in pairs. However well an honest column predicts, the
 * responses of a pair differ by at least their noise, so the squared difference over its variance
 * averages 1 or more. A rate or count that was computed from the log brings that towards 0.
 */
final class TableLeak {
  private static final int LEAST_ROWS = 3;
  private static final int LEAST_PAIRS = 15;

  /** Bounds one pair's say, since neighbours in a long tail lie far apart. */
  private static final double CAP = 6;

  /** The least that an honest column averages, given the cap and estimated variances. */
  private static final double HONEST = 0.85;

  private static final double SUSPECT = 0.6;
  private static final double STANDARD_ERRORS = 4;

  /** A mean or a total for each row of the table, with its sampling variance; NaN if unknown. */
  private record Statistic(String name, double[] value, double[] variance) {}

  private record Dispersion(double mean, int pairs) {}

  private final List<Statistic> statistics = new ArrayList<>();

  TableLeak(FeatureTable table, Impressions log) {
    int[] owner = owners(table, log);
    int ids = table.ids().size();
    add(
        "rate of positives",
        "count of positives",
        owner,
        ids,
        row -> log.positive().get(row) ? 1 : 0);
    for (OutcomeColumn outcome : log.outcomes()) {
      String name = ColumnNames.quote(outcome.name());
      add("mean " + name, "total " + name, owner, ids, row -> outcome.value()[row]);
    }
  }

  /** [row of the log] the table's row for its item or user, or -1. */
  private static int[] owners(FeatureTable table, Impressions log) {
    if (table.kind() == FeatureTable.Kind.ITEM) {
      int[] rowOfItem = log.items().stream().mapToInt(table::row).toArray();
      return Arrays.stream(log.item()).map(item -> rowOfItem[item]).toArray();
    }
    int[] owner = new int[log.rows()];
    Arrays.fill(owner, -1);
    for (int user = 0; user < log.users().size(); user++) {
      Arrays.fill(
          owner,
          log.firstRow()[log.firstVisit()[user]],
          log.firstRow()[log.firstVisit()[user + 1]],
          table.row(log.users().get(user)));
    }
    return owner;
  }

  private void add(
      String meanName, String totalName, int[] owner, int ids, IntToDoubleFunction response) {
    double[] rows = new double[ids];
    double[] total = new double[ids];
    double[] squares = new double[ids];
    for (int row = 0; row < owner.length; row++) {
      double y = response.applyAsDouble(row);
      if (owner[row] >= 0 && !Double.isNaN(y)) {
        rows[owner[row]]++;
        total[owner[row]] += y;
        squares[owner[row]] += y * y;
      }
    }
    double[] mean = new double[ids];
    double[] ofMean = new double[ids];
    double[] ofTotal = new double[ids];
    for (int id = 0; id < ids; id++) {
      mean[id] = total[id] / rows[id];
      double ofRow =
          rows[id] < LEAST_ROWS
              ? Double.NaN
              : Math.max(0, squares[id] - total[id] * mean[id]) / (rows[id] - 1);
      ofMean[id] = ofRow / rows[id];
      ofTotal[id] = ofRow * rows[id];
    }
    statistics.add(new Statistic(meanName, mean, ofMean));
    statistics.add(new Statistic(totalName, total, ofTotal));
  }

  /** The name of the log's statistic that the column follows too closely. */
  Optional<String> matched(CodedColumn column) {
    double[] numbers = ColumnNumbers.numbers(column);
    int[] code = column.code();
    int[] byId =
        IntStream.range(0, code.length)
            .filter(id -> code[id] >= 0 && !Double.isNaN(numbers[code[id]]))
            .toArray();
    int[] byValue = byId.clone();
    new IndexSort()
        .sort(
            byValue,
            0,
            byValue.length,
            (a, b) -> Double.compare(numbers[code[a]], numbers[code[b]]));
    return statistics.stream()
        .filter(
            statistic -> isTooClose(dispersion(statistic, byValue), dispersion(statistic, byId)))
        .min(Comparator.comparingDouble(statistic -> dispersion(statistic, byValue).mean))
        .map(Statistic::name);
  }

  private static Dispersion dispersion(Statistic statistic, int[] order) {
    int[] ids = Arrays.stream(order).filter(id -> !Double.isNaN(statistic.variance[id])).toArray();
    double sum = 0;
    int pairs = 0;
    for (int i = 1; i < ids.length; i += 2) {
      double difference = statistic.value[ids[i]] - statistic.value[ids[i - 1]];
      double variance = statistic.variance[ids[i]] + statistic.variance[ids[i - 1]];
      if (variance > 0) {
        sum += Math.min(CAP, difference * difference / variance);
        pairs++;
      }
    }
    return new Dispersion(sum / pairs, pairs);
  }

  /** {@code unsorted} is low too where responses are not independent, as with one click a slate. */
  private static boolean isTooClose(Dispersion sorted, Dispersion unsorted) {
    // The lower tail of a chi-squared mean, after Wilson and Hilferty.
    double spread = 2.0 / (9 * sorted.pairs);
    double lucky = HONEST * Math.pow(1 - spread - STANDARD_ERRORS * Math.sqrt(spread), 3);
    return sorted.pairs >= LEAST_PAIRS
        && sorted.mean < Math.min(lucky, SUSPECT) * Math.min(1, unsorted.mean);
  }
}
