package accordion.simulate.metrics;

import accordion.InputException;
import accordion.model.parts.Parts;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;

/** The metrics of every run. */
public final class Metrics {
  public static final Metric VISITS = new Count("visits", visit -> 1);
  public static final Metric IMPRESSIONS = new Count("impressions", visit -> visit.size);
  public static final Metric POSITIVES = new Positives("positives", false);
  public static final Metric POSITIVE_RATE = new Positives("positive_rate", true);
  public static final Metric ACTIVE_DAYS = new ActiveDays();
  public static final Metric REPEAT_RATE = new RepeatRate();
  public static final Metric RETENTION = new Retention();

  /** Those of every model, in the order in which results list them. */
  public static final List<Metric> ALL =
      List.of(VISITS, IMPRESSIONS, POSITIVES, POSITIVE_RATE, ACTIVE_DAYS, RETENTION, REPEAT_RATE);

  /** Why retention says nothing of a run of a week or less. */
  public static final String SHORT_RETENTION =
      "In 7 days or fewer, retention is whether a user comes at all, which no policy can change."
          + " Give more --days.";

  private static final int COUNTS = 3;

  private Metrics() {}

  /**
   * Whether the metric at this place of {@link #with} is one of the three counts, or an outcome.
   */
  public static boolean isInTotals(int place) {
    return place < COUNTS || place >= ALL.size();
  }

  /** {@link #ALL}, and then one for each outcome. */
  public static List<Metric> with(List<String> outcomes) {
    return Stream.concat(ALL.stream(), ofOutcomes(outcomes).stream()).toList();
  }

  public static List<Metric> ofOutcomes(List<String> names) {
    return names.stream()
        .<Metric>map(name -> new OutcomeSum(name, names.indexOf(name), names.size()))
        .toList();
  }

  public static List<Metric> of(Parts parts) {
    return with(parts.outcomes().names());
  }

  /** One of {@link #ALL}. */
  public static Metric named(String name) {
    return named(name, ALL);
  }

  public static Metric named(String name, List<Metric> among) {
    return among.stream()
        .filter(metric -> metric.name().equals(name))
        .findFirst()
        .orElseThrow(
            () ->
                new InputException(
                    "There is no metric '%s'. Choose one of: %s."
                        .formatted(
                            name, String.join(", ", among.stream().map(Metric::name).toList()))));
  }

  /** A figure for each metric, by name. */
  public static <T> Map<String, T> each(List<Metric> metrics, Function<Metric, T> figure) {
    Map<String, T> figures = new LinkedHashMap<>();
    metrics.forEach(metric -> figures.put(metric.name(), figure.apply(metric)));
    return Collections.unmodifiableMap(figures);
  }

  /** The same figures without the three that results have a component for. */
  public static <T> Map<String, T> others(Map<String, T> figures) {
    Map<String, T> others = new LinkedHashMap<>(figures);
    Stream.of(VISITS, IMPRESSIONS, POSITIVES).map(Metric::name).forEach(others::remove);
    return Collections.unmodifiableMap(others);
  }

  /** The inverse of {@link #others}. */
  public static <T> Map<String, T> all(
      T visits, T impressions, T positives, Map<String, T> others) {
    Map<String, T> all = new LinkedHashMap<>();
    all.put(VISITS.name(), visits);
    all.put(IMPRESSIONS.name(), impressions);
    all.put(POSITIVES.name(), positives);
    all.putAll(others);
    return Collections.unmodifiableMap(all);
  }
}
