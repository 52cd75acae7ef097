package accordion.report;

import static java.util.Objects.requireNonNull;

import accordion.Estimate;
import accordion.core.Figures;
import accordion.experiment.Comparison;
import accordion.experiment.Guardrail;
import accordion.experiment.Lifts;
import accordion.experiment.Means;
import accordion.experiment.Range;
import accordion.experiment.TreatmentResult;
import accordion.simulate.metrics.Metrics;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The words and tables of a comparison, the same on a page and on a terminal. */
public final class ComparisonText {
  /** The metrics that describe what was shown, and not what users did. */
  static final List<String> SHOWN = List.of("coverage", "gini", "repeat_rate");

  private static final Set<String> SHARES =
      Set.of("positive_rate", "retention", "coverage", "repeat_rate");

  private static final Pattern SPEC = Pattern.compile("([^:=]+):([\\w.-]+=.*)");
  // No live test has more in an arm.
  private static final long MOST_USERS = 100_000_000;

  private ComparisonText() {}

  static String title(String metric) {
    return metric.substring(0, 1).toUpperCase(Locale.ROOT) + metric.substring(1).replace('_', ' ');
  }

  static String level(String metric, Means means) {
    double value = requireNonNull(means.byName().get(metric));
    return SHARES.contains(metric) ? Figures.percent(value) : Figures.of(value);
  }

  static Estimate lift(Lifts lifts, String metric) {
    return requireNonNull(lifts.byName().get(metric));
  }

  /** The calibrated lift if there is one, and else the simulated. */
  static Estimate expected(TreatmentResult arm, String metric) {
    return Objects.requireNonNullElse(arm.calibrated(), Map.<String, Estimate>of())
        .getOrDefault(metric, lift(arm.lift(), metric));
  }

  /** A header, and then a row for each metric of the track record; empty without one. */
  public static List<List<String>> calibrated(TreatmentResult arm) {
    List<List<String>> rows = new ArrayList<>();
    if (arm.calibrated() != null) {
      rows.add(List.of("Metric", "Live lift to expect (95% interval)", "Simulated"));
      arm.calibrated()
          .forEach(
              (metric, live) ->
                  rows.add(
                      List.of(
                          title(metric),
                          Figures.change(live),
                          Figures.change(lift(arm.lift(), metric)))));
    }
    return rows;
  }

  static String words(String metric) {
    return metric.replace('_', ' ');
  }

  /**
   * A policy's text as a reader would say it: {@code rank:file=v2.csv,rerank=12} is "v2.csv (rerank
   * 12)".
   */
  static String readable(String label) {
    Matcher spec = SPEC.matcher(label);
    if (!spec.matches()) {
      return label;
    }
    Map<String, String> settings = new LinkedHashMap<>();
    for (String setting : spec.group(2).split(",(?=[\\w.-]+=)", -1)) {
      settings.put(
          setting.substring(0, setting.indexOf('=')), setting.substring(setting.indexOf('=') + 1));
    }
    String own = spec.group(1).equals("rescore") ? "by" : "file";
    String name = Objects.requireNonNullElse(settings.remove(own), spec.group(1));
    settings.remove("file");
    if (spec.group(1).equals("scores")) {
      name = "samples of " + name;
    }
    return settings.isEmpty()
        ? name
        : settings.entrySet().stream()
            .map(one -> one.getKey().replace('-', ' ') + " " + one.getValue())
            .collect(Collectors.joining(", ", name + " (", ")"));
  }

  /** The metrics that clearly fall, as a sentence. What was shown is no harm in itself. */
  public static Optional<String> harms(Comparison comparison, TreatmentResult arm) {
    List<String> falling =
        arm.harms().stream()
            .filter(metric -> !SHOWN.contains(metric) && canMove(comparison, metric))
            .map(
                metric ->
                    words(metric) + " (" + Figures.change(expected(arm, metric).estimate()) + ")")
            .toList();
    return falling.isEmpty()
        ? Optional.empty()
        : Optional.of("It also clearly lowers " + String.join(", ", falling) + ".");
  }

  /** Whether something falls that no guardrail has settled, or a guardrail is in doubt. */
  static boolean needsCare(TreatmentResult arm) {
    return arm.guardrails().stream().anyMatch(one -> one.state() != Guardrail.State.HELD)
        || arm.harms().stream()
            .anyMatch(
                metric ->
                    !SHOWN.contains(metric)
                        && arm.guardrails().stream().noneMatch(one -> one.metric().equals(metric)));
  }

  private static String users(@Nullable Long count) {
    return count == null ? "" : count > MOST_USERS ? "too many" : Figures.of(count);
  }

  private static String range(TreatmentResult arm, String metric) {
    Range range = requireNonNull(arm.range().get(metric));
    return Figures.change(range.low()) + " to " + Figures.change(range.high());
  }

  public static String finding(Readout readout, TreatmentResult arm) {
    String metric = words(readout.comparison().metric());
    String name = readable(arm.name());
    String control = readable(readout.controlName());
    return switch (arm.decision()) {
      case UNCLEAR -> "It is unclear whether %s beats %s in %s.".formatted(name, control, metric);
      case MIXED ->
          "%s is better than %s in %s, but breaks a guardrail.".formatted(name, control, metric);
      case BETTER, WORSE ->
          "%s is %s than %s in %s.".formatted(name, arm.decision(), control, metric);
    };
  }

  public static String evidence(Comparison comparison, TreatmentResult arm) {
    String metric = comparison.metric();
    StringBuilder text =
        new StringBuilder(
            "The lift is %s%s. With what the log cannot tell, it lies from %s."
                .formatted(
                    Figures.change(lift(arm.lift(), metric).estimate()),
                    arm.calibrated() != null && arm.calibrated().containsKey(metric)
                        ? " as simulated, and "
                            + Figures.change(expected(arm, metric).estimate())
                            + " by the track record"
                        : "",
                    range(arm, metric)));
    Double chance = arm.chanceBest();
    if (chance != null && comparison.arms().size() > 1) {
      text.append(
          " Its chance of being the best arm is %s."
              .formatted(
                  chance > 0.99
                      ? "over 99%"
                      : chance < 0.01 ? "under 1%" : Math.round(100 * chance) + "%"));
    }
    Long users = arm.sampleSize().get(metric);
    Double detect = comparison.detect();
    if (detect == null
        && (users == null || users > MOST_USERS || expected(arm, metric).contains(0))) {
      text.append(" To size a live test, give the smallest lift that matters as --detect.");
    } else if (users != null) {
      text.append(
          " A live test as long would need %s users per arm to detect %s."
              .formatted(Figures.of(users), detect == null ? "it" : Figures.change(detect)));
    }
    return text.toString();
  }

  /** A header, and then a row for each of these metrics. */
  public static List<List<String>> table(
      Comparison comparison, TreatmentResult arm, Predicate<String> wanted) {
    List<List<String>> rows = new ArrayList<>();
    rows.add(
        List.of("Metric", "Lift (95% interval)", "Range", "Control", "Treatment", "Users per arm"));
    for (String metric :
        arm.lift().byName().keySet().stream()
            .filter(wanted)
            .filter(one -> canMove(comparison, one))
            .toList()) {
      Long users = arm.sampleSize().get(metric);
      rows.add(
          List.of(
              title(metric),
              Figures.change(lift(arm.lift(), metric)),
              range(arm, metric),
              level(metric, comparison.control()),
              level(metric, arm.treatment()),
              users(users)));
    }
    return rows;
  }

  /** A header, and then a row for each metric that was replayed; empty without any. */
  public static List<List<String>> replay(TreatmentResult arm) {
    Map<String, Estimate> replay = arm.replay();
    TreatmentResult.ReplayDetail detail = arm.replayDetail();
    if (replay == null || detail == null) {
      return List.of();
    }
    List<List<String>> rows = new ArrayList<>();
    rows.add(
        List.of(
            "Per impression",
            "Replay (95% interval)",
            "Model on the same rows",
            "Correction",
            "Corrected prediction"));
    double impressions = 1 + arm.lift().impressions().estimate();
    replay.forEach(
        (metric, lift) -> {
          if (!metric.equals("positive_rate")) {
            rows.add(
                List.of(
                    title(metric),
                    Figures.change(lift),
                    Figures.change(requireNonNull(detail.predicted().get(metric))),
                    Figures.change(
                        (1 + requireNonNull(detail.correction().get(metric)))
                                / (1 + requireNonNull(detail.correction().get("impressions")))
                            - 1),
                    impressions > 0
                        ? Figures.change(
                            (1 + lift(arm.lift(), metric).estimate()) / impressions - 1)
                        : ""));
          }
        });
    return rows;
  }

  /** The metric of the decision, and those of coming back. */
  static List<String> headline(Comparison comparison) {
    return Stream.of(comparison.metric(), "retention", "visits", "positives")
        .distinct()
        .filter(metric -> canMove(comparison, metric))
        .toList();
  }

  /** False for retention in a run of a week or less. */
  static boolean canMove(Comparison comparison, String metric) {
    return !metric.equals(Metrics.RETENTION.name()) || comparison.byWeek().size() > 1;
  }

  /** Why a metric is left out, if one is. */
  public static Optional<String> leftOut(Comparison comparison) {
    return canMove(comparison, Metrics.RETENTION.name())
        ? Optional.empty()
        : Optional.of("Retention is left out. " + Metrics.SHORT_RETENTION);
  }

  /** A header, and then a row for each segment. */
  public static List<List<String>> segments(Comparison comparison, TreatmentResult arm) {
    List<String> metrics = headline(comparison);
    List<List<String>> rows = new ArrayList<>();
    rows.add(
        Stream.concat(Stream.of("Segment", "Users"), metrics.stream().map(ComparisonText::title))
            .toList());
    arm.segments()
        .forEach(
            (value, segment) ->
                rows.add(
                    Stream.concat(
                            Stream.of(value, Figures.of(segment.users())),
                            metrics.stream()
                                .map(metric -> Figures.change(lift(segment.lift(), metric))))
                        .toList()));
    return rows;
  }

  /** The first treatment beside the estimates from a log, with a header; empty without any. */
  public static List<List<String>> fromLog(Comparison comparison) {
    List<List<String>> rows = new ArrayList<>();
    Lifts measured = comparison.measured();
    TreatmentResult.LiveDays live = comparison.liveTest();
    if (measured != null && (live == null || !live.lift().equals(measured))) {
      rows.addAll(beside(comparison, "Measured lift", measured, "Simulated", comparison.lift()));
    }
    Estimate snips = comparison.snipsLift();
    if (snips != null) {
      if (rows.isEmpty()) {
        rows.add(List.of("Metric", "Measured lift", "Simulated"));
      }
      rows.add(
          List.of(
              "Positives, by normalised IPS",
              Figures.change(snips),
              Figures.change(comparison.lift().positives())));
    }
    return rows;
  }

  /** What the log's live test measured, and the forecast, with a header; empty for other arms. */
  public static List<List<String>> liveTest(Comparison comparison, TreatmentResult arm) {
    TreatmentResult.LiveDays live = arm.liveTest();
    return live == null
        ? List.of()
        : beside(
            comparison,
            "Measured in " + days(live.days()),
            live.lift(),
            "Forecast for the next " + days(comparison.days()),
            arm.lift());
  }

  private static String days(double count) {
    return Figures.of(Math.round(count * 10) / 10.0) + " days";
  }

  private static List<List<String>> beside(
      Comparison comparison, String first, Lifts measured, String second, Lifts simulated) {
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.of("Metric", first, second));
    measured
        .byName()
        .forEach(
            (metric, lift) -> {
              // In a test of a week or less, every user of a cell has visited.
              if (simulated.byName().containsKey(metric)
                  && canMove(comparison, metric)
                  && !(metric.equals(Metrics.RETENTION.name())
                      && lift.high() - lift.low() < 1e-3)) {
                rows.add(
                    List.of(
                        title(metric),
                        Figures.change(lift),
                        Figures.change(lift(simulated, metric))));
              }
            });
    return rows;
  }
}
