package accordion.report;

import accordion.Estimate;
import accordion.Internal;
import accordion.core.Figures;
import accordion.report.Page.Grade;
import accordion.report.Page.Tile;
import accordion.report.Page.Verdict;
import accordion.tune.Observation;
import accordion.tune.Parameter;
import accordion.tune.Study;
import accordion.tune.Task;
import accordion.tune.TuneOptions;
import accordion.tune.TuneResult;
import accordion.tune.TuneResult.Check;
import accordion.tune.Validation;
import accordion.tune.Validation.HeldOut;
import accordion.tune.study.StudySummary;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** Where a study stands: its progress, the evidence for its model, and each parameter's effect. */
@Internal
public final class TuningReport {
  private final Study study;
  private final StudySummary review;
  private final Page page;

  private TuningReport(Study study, List<Observation> observations, TuneOptions options) {
    this.study = study;
    review = StudySummary.of(study, observations, options);
    String goal = study.objective().goal() == Study.Goal.MAX ? "highest" : "lowest";
    page =
        new Page(
            "Tuning",
            "The search for the %s %s, over %s."
                .formatted(
                    goal,
                    study.objective().metric(),
                    String.join(", ", study.parameters().stream().map(Parameter::name).toList())));
  }

  /** {@code validations} may be empty. */
  public static Page of(
      Study study,
      List<Observation> observations,
      Map<String, Validation> validations,
      TuneOptions options) {
    var report = new TuningReport(study, observations, options);
    report.best(report.review.best(), report.review.atBest(), report.review.feasible());
    return report.body(validations, List.of());
  }

  public static Page of(
      Study study, TuneResult result, Map<String, Validation> validations, TuneOptions options) {
    var report = new TuningReport(study, result.observations(), options);
    report.best(result.best(), result.metrics(), result.feasible());
    if (result.policy() != null) {
      report.page.code(result.policy());
    }
    return report.body(validations, result.checks());
  }

  private void best(Map<String, Double> setting, Map<String, Estimate> metrics, boolean feasible) {
    page.section("Best setting");
    if (!feasible) {
      page.warning("No setting meets the constraints. This one comes nearest.");
    }
    if (review.task() == Task.OFFLINE) {
      page.note("There are no live tests, so every figure carries the simulator's bias.");
    }
    if (review.thinned()) {
      page.note(
          "The charts rest on an even selection of %d settings per task."
              .formatted(StudySummary.MAX_SETTINGS));
    }
    page.tiles(
        metrics.entrySet().stream()
            .map(e -> Tile.of(e.getKey(), e.getValue()))
            .toArray(Tile[]::new));
    List<Double> values = study.values(setting);
    List<List<Object>> rows = new ArrayList<>();
    for (Parameter p : study.parameters()) {
      rows.add(List.of(p.name(), values.get(rows.size()), p.min(), p.max()));
    }
    page.table(List.of("Parameter", "Best", "From", "To"), rows);
  }

  private Page body(Map<String, Validation> validations, List<Check> checks) {
    page.section("Progress").charts(progress());
    if (!validations.isEmpty()) {
      page.section("Predicted against observed")
          .verdicts(
              validations.entrySet().stream().map(e -> verdict(e.getKey(), e.getValue())).toList())
          .charts(
              validations.entrySet().stream()
                  .map(e -> heldOut(e.getKey(), e.getValue().heldOut()))
                  .toArray(Chart[]::new));
    }
    if (!checks.isEmpty()) {
      perMetric("Estimated against simulated", study.metrics(), metric -> checks(metric, checks));
    }
    List<String> paired = study.metrics().stream().filter(m -> !pairs(m).isEmpty()).toList();
    if (!paired.isEmpty()) {
      perMetric("Simulator against live", paired, this::bias);
    }
    page.section("Each parameter")
        .text(
            "One parameter moves, and the others stay at the best setting that the model"
                + " predicts.");
    for (StudySummary.Slice slice : review.slices()) {
      page.charts(
          slice.metrics().entrySet().stream()
              .map(e -> slice(slice, e.getKey(), e.getValue()))
              .toArray(Chart[]::new));
    }
    return page;
  }

  private void perMetric(String heading, List<String> metrics, Function<String, Chart> chart) {
    page.section(heading).charts(metrics.stream().map(chart).toArray(Chart[]::new));
  }

  private Chart progress() {
    List<StudySummary.Step> steps = review.steps();
    String unit = review.task() == Task.ONLINE ? "Live test" : "Simulation";
    Chart chart =
        new Chart("Best feasible value", Axis.linear(unit), Axis.linear(study.objective().metric()))
            .caption(
                "The line follows the model's estimates, so a lucky measurement does not move it.")
            .line(
                "Best so far",
                IntStream.rangeClosed(1, steps.size()).asDoubleStream().toArray(),
                column(steps, StudySummary.Step::bestSoFar));
    for (boolean feasible : new boolean[] {true, false}) {
      List<Integer> own =
          IntStream.range(0, steps.size())
              .filter(i -> steps.get(i).feasible() == feasible)
              .boxed()
              .toList();
      if (!own.isEmpty()) {
        chart.points(
            feasible ? "Feasible" : "Infeasible",
            column(own, i -> i + 1),
            own.stream().map(i -> steps.get(i).measured()).toList());
      }
    }
    return chart;
  }

  private static Verdict verdict(String metric, Validation validation) {
    double explained =
        validation.constantMse() > 0 ? 1 - validation.mse() / validation.constantMse() : 1;
    return new Verdict(
        explained > 0.7 ? Grade.GOOD : explained > 0.3 ? Grade.CAUTION : Grade.BAD,
        "The model explains %s of the variance of %s in tests that it did not see."
            .formatted(Figures.percent(Math.max(0, explained)), metric),
        "Squared error %s, against %s from live tests alone. Squared correlation of the tasks %s. %s"
            .formatted(
                Figures.of(validation.mse()),
                Figures.of(validation.singleTaskMse()),
                Figures.of(validation.rho2()),
                validation.advice()));
  }

  private static Chart heldOut(String metric, List<HeldOut> rows) {
    double[] observed = column(rows, row -> row.observed().mean());
    return new Chart(metric, Axis.linear("Observed live"), Axis.linear("Predicted without it"))
        .diagonal("Exact")
        .points(
            "With simulations", observed, rows.stream().map(r -> r.multiTask().interval()).toList())
        .points("Live tests alone", observed, column(rows, row -> row.singleTask().mean()));
  }

  private static Chart checks(String metric, List<Check> checks) {
    List<Check> own = checks.stream().filter(c -> c.simulated().metric().equals(metric)).toList();
    return new Chart(metric, Axis.linear("Simulated directly"), Axis.linear("Importance sampling"))
        .caption("An estimate averages over nearby settings, so it reads low on a peak.")
        .diagonal("Exact")
        .points(
            "Confirmed settings",
            column(own, check -> check.simulated().mean()),
            own.stream().map(check -> check.estimated().interval()).toList());
  }

  private List<StudySummary.Pair> pairs(String metric) {
    return review.pairs().getOrDefault(metric, List.of());
  }

  private Chart bias(String metric) {
    return new Chart(metric, Axis.linear("Simulated"), Axis.linear("Live"))
        .caption("A useful simulator puts the tests on a line, which need not be the diagonal.")
        .points(
            "Live tests",
            column(pairs(metric), StudySummary.Pair::simulated),
            pairs(metric).stream().map(StudySummary.Pair::live).toList());
  }

  private Chart slice(StudySummary.Slice slice, String metric, List<Estimate> predicted) {
    String name = slice.parameter().name();
    Axis x = slice.parameter().scale() == Parameter.Scale.LOG ? Axis.log(name) : Axis.linear(name);
    Chart chart =
        new Chart(metric + " by " + name, x, Axis.linear(metric))
            .line("Predicted", column(slice.values(), value -> value), predicted)
            .marker("Best", review.best().getOrDefault(name, Double.NaN));
    for (Study.Constraint constraint : study.constraints()) {
      for (double limit : new double[] {constraint.min(), constraint.max()}) {
        if (constraint.metric().equals(metric) && Double.isFinite(limit)) {
          chart.level("Limit", limit);
        }
      }
    }
    return chart;
  }

  private static <T> double[] column(List<T> rows, ToDoubleFunction<T> value) {
    return rows.stream().mapToDouble(value).toArray();
  }
}
