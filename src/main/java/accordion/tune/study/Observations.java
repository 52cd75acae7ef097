package accordion.tune.study;

import static accordion.InputException.require;

import accordion.tune.Observation;
import accordion.tune.Study;
import accordion.tune.Task;
import accordion.tune.space.UnitCube;
import java.math.BigDecimal;
import java.util.Comparator;
import java.util.List;

/** Selects among observations. */
public final class Observations {
  /** The columns of a table of observations, other than the parameters. */
  public static final List<String> COLUMNS = List.of("task", "batch", "metric", "mean", "sem");

  private Observations() {}

  public static List<Observation> on(Task task, List<Observation> rows) {
    return rows.stream().filter(row -> row.task() == task).toList();
  }

  /** The rows of {@code metric}, of which there must be some. */
  public static List<Observation> of(String metric, List<Observation> rows) {
    List<Observation> own = rows.stream().filter(row -> row.metric().equals(metric)).toList();
    require(
        !own.isEmpty(),
        "There are no observations of %s, which the study needs. The metrics observed are %s.",
        metric,
        rows.stream().map(Observation::metric).distinct().limit(20).toList());
    return own;
  }

  /** The batches' names: by value if all are numbers, and else in order of appearance. */
  public static List<String> batches(List<Observation> rows) {
    List<String> names = rows.stream().map(Observation::batch).distinct().toList();
    return names.stream().allMatch(Observations::isNumber)
        ? names.stream().sorted(Comparator.comparing(BigDecimal::new)).toList()
        : names;
  }

  /** A number above that of every numbered batch. */
  public static int nextBatch(List<Observation> rows) {
    return rows.stream()
        .map(Observation::batch)
        .filter(Observations::isNumber)
        .mapToInt(name -> (int) Double.parseDouble(name) + 1)
        .max()
        .orElse(0);
  }

  /** The distinct settings, in the unit cube. */
  public static List<double[]> points(Study study, List<Observation> rows) {
    return UnitCube.distinct(
        rows.stream().map(Observation::setting).distinct().map(study::toUnit).toList());
  }

  private static boolean isNumber(String name) {
    return name.matches("-?\\d{1,9}(\\.\\d+)?");
  }
}
