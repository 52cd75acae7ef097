package accordion.tune;

import static accordion.InputException.require;

import java.math.BigDecimal;
import java.util.Comparator;
import java.util.List;

/** Selects among observations. */
final class Observations {
  /** The columns of a table of observations, other than the parameters. */
  static final List<String> COLUMNS = List.of("task", "batch", "metric", "mean", "sem");

  private Observations() {}

  static List<Observation> on(Task task, List<Observation> rows) {
    return rows.stream().filter(row -> row.task() == task).toList();
  }

  /** The rows of {@code metric}, of which there must be some. */
  static List<Observation> of(String metric, List<Observation> rows) {
    List<Observation> own = rows.stream().filter(row -> row.metric().equals(metric)).toList();
    require(
        !own.isEmpty(),
        "There are no observations of %s, which the study needs. The metrics observed are %s.",
        metric,
        rows.stream().map(Observation::metric).distinct().limit(20).toList());
    return own;
  }

  /** The batches' names: by value if all are numbers, and else in order of appearance. */
  static List<String> batches(List<Observation> rows) {
    List<String> names = rows.stream().map(Observation::batch).distinct().toList();
    return names.stream().allMatch(Observations::isNumber)
        ? names.stream().sorted(Comparator.comparing(BigDecimal::new)).toList()
        : names;
  }

  /** A number above that of every numbered batch. */
  static int nextBatch(List<Observation> rows) {
    return rows.stream()
        .map(Observation::batch)
        .filter(Observations::isNumber)
        .mapToInt(name -> (int) Double.parseDouble(name) + 1)
        .max()
        .orElse(0);
  }

  /** The distinct settings, in the unit cube. */
  static List<double[]> points(Study study, List<Observation> rows) {
    return Design.distinct(
        rows.stream().map(Observation::setting).distinct().map(study::toUnit).toList());
  }

  private static boolean isNumber(String name) {
    return name.matches("-?\\d{1,9}(\\.\\d+)?");
  }
}
