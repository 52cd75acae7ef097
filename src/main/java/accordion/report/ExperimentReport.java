package accordion.report;

import static java.util.Objects.requireNonNull;

import accordion.Estimate;
import accordion.Internal;
import accordion.core.Figures;
import accordion.demo.Demo;
import accordion.experiment.Comparison;
import accordion.experiment.Decision;
import accordion.experiment.Lifts;
import accordion.experiment.Means;
import accordion.experiment.OffPolicyEstimate;
import accordion.experiment.Range;
import accordion.experiment.Sweep;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The pages of a {@link Comparison}, a {@link Sweep}, an off-policy estimate and the demonstration.
 */
public final class ExperimentReport {
  private static final List<String> METRICS = List.of("Visits", "Impressions", "Positives");

  private ExperimentReport() {}

  /** The names of the two policies are shown as given. */
  public static Page of(Comparison comparison, String control, String treatment) {
    Page page =
        new Page(
            "Predicted A/B test",
            treatment
                + " against "
                + control
                + ". "
                + size(comparison.users(), comparison.days(), comparison.replicates()));
    Lifts lift = comparison.lift();
    Page.Grade grade =
        switch (comparison.decision()) {
          case BETTER -> Page.Grade.GOOD;
          case WORSE -> Page.Grade.BAD;
          case UNCLEAR -> Page.Grade.CAUTION;
        };
    page.verdicts(List.of(new Page.Verdict(grade, decision(comparison), "")));
    comparison.reasons().forEach(page::note);
    page.tiles(
        Page.Tile.change("Visits", lift.visits()),
        Page.Tile.change("Impressions", lift.impressions()),
        Page.Tile.change("Positives", lift.positives()));
    comparison.warnings().stream()
        .filter(one -> !comparison.reasons().contains(one))
        .forEach(page::warning);
    Chart chart = lifts(lift);
    if (comparison.measured() != null) {
      chart.points("Measured", list(comparison.measured()));
    }
    if (comparison.snipsLift() != null) {
      Estimate none = new Estimate(Double.NaN, Double.NaN, Double.NaN);
      chart.points("Normalised IPS", List.of(none, none, comparison.snipsLift()));
    }
    List<List<Object>> table = table(comparison);
    return page.charts(chart)
        .table(table.get(0).stream().map(String::valueOf).toList(), table.subList(1, table.size()))
        .note(
            "A log cannot rule out hidden causes of both liking and returning. Confirm a change in"
                + " visits with a live test.");
  }

  @Internal
  public static String decision(Comparison comparison) {
    String range = range(requireNonNull(comparison.range().get(comparison.metric())));
    return comparison.decision() == Decision.UNCLEAR
        ? "Unclear: the lift in %s may be anything from %s.".formatted(comparison.metric(), range)
        : "The treatment is %s: the lift in %s is from %s."
            .formatted(comparison.decision(), comparison.metric(), range);
  }

  private static String range(Range range) {
    return Figures.change(range.low()) + " to " + Figures.change(range.high());
  }

  /** A header, and then a row for each metric. */
  @Internal
  public static List<List<Object>> table(Comparison comparison) {
    List<List<Object>> rows = new ArrayList<>();
    rows.add(new ArrayList<>(List.of("Per user", "Control", "Treatment", "Lift", "Range")));
    comparison
        .lift()
        .byName()
        .forEach(
            (metric, lift) ->
                rows.add(
                    new ArrayList<>(
                        List.of(
                            metric.substring(0, 1).toUpperCase(Locale.ROOT)
                                + metric.substring(1).replace('_', ' '),
                            requireNonNull(comparison.control().byName().get(metric)),
                            requireNonNull(comparison.treatment().byName().get(metric)),
                            Figures.change(lift),
                            range(requireNonNull(comparison.range().get(metric)))))));
    if (comparison.measured() != null) {
      addColumn(
          rows,
          "Measured lift",
          list(comparison.measured()).stream().map(Figures::change).toList());
    }
    if (comparison.snipsLift() != null) {
      addColumn(rows, "Normalised IPS", List.of("", "", Figures.change(comparison.snipsLift())));
    }
    return rows;
  }

  private static void addColumn(List<List<Object>> rows, String header, List<String> cells) {
    rows.get(0).add(header);
    IntStream.range(1, rows.size())
        .forEach(i -> rows.get(i).add(i <= cells.size() ? cells.get(i - 1) : ""));
  }

  private static List<Estimate> list(Lifts lifts) {
    return List.of(lifts.visits(), lifts.impressions(), lifts.positives());
  }

  private static List<Double> list(Means means) {
    return List.of(means.visits(), means.impressions(), means.positives());
  }

  private static Chart lifts(Lifts lift) {
    return new Chart("Lift", Axis.category("", METRICS), Axis.change("Change from control"))
        .caption("The simulator's intervals hold its noise and the fitted model's uncertainty.")
        .points("Simulated", list(lift));
  }

  @Internal
  public static String size(int users, double days, int replicates) {
    return "%s users over %s days, %s replicates."
        .formatted(Figures.of(users), Figures.of(days), replicates);
  }

  /** One sweep, or the same with learned and with fixed visits. */
  public static Page of(List<Sweep> sweeps) {
    Sweep first = sweeps.get(0);
    Page page =
        new Page(
            "Sweep of " + first.parameter(), size(first.users(), first.days(), first.replicates()));
    first.warnings().forEach(page::warning);
    page.verdicts(
        sweeps.stream()
            .map(
                sweep ->
                    new Page.Verdict(
                        sweep.best() == null ? Page.Grade.CAUTION : Page.Grade.GOOD,
                        conclusion(sweep),
                        ""))
            .toList());
    Axis values =
        Axis.category(
            first.parameter(), first.arms().stream().map(arm -> Figures.of(arm.value())).toList());
    Chart positives = new Chart("Positives per user", values, Axis.linear("Positives"));
    Chart visits = new Chart("Visits per user", values, Axis.linear("Visits"));
    for (Sweep sweep : sweeps) {
      positives.points(mode(sweep), sweep.arms().stream().map(Sweep.Arm::positives).toList());
      visits.points(mode(sweep), sweep.arms().stream().map(Sweep.Arm::visits).toList());
    }
    page.charts(positives, visits);
    for (Sweep sweep : sweeps) {
      page.section(mode(sweep))
          .table(
              Stream.concat(Stream.of(sweep.parameter()), METRICS.stream()).toList(),
              sweep.arms().stream()
                  .map(
                      arm -> List.of(arm.value(), arm.visits(), arm.impressions(), arm.positives()))
                  .toList());
    }
    return page;
  }

  private static String mode(Sweep sweep) {
    return sweep.fixedVisits() ? "Fixed visits" : "Learned visits";
  }

  @Internal
  public static String conclusion(Sweep sweep) {
    String value = sweep.parameter() + " = " + Figures.of(sweep.leader());
    return mode(sweep)
        + ": "
        + (sweep.best() == null
            ? value
                + " leads, but not beyond noise and the model's error, so no value is named best."
            : value + " brings the most positives.");
  }

  public static Page of(OffPolicyEstimate estimate, String policy) {
    Map<String, Estimate> rows = estimators(estimate);
    Page page =
        new Page(
            "Off-policy estimate", policy + ", with " + estimate.propensities() + " propensities.");
    page.tiles(
        Page.Tile.of("Normalised IPS", estimate.snips()),
        Page.Tile.of("Rows", estimate.rows()),
        Page.Tile.of("Effective sample size", estimate.ess()));
    estimate.warnings().forEach(page::warning);
    return page.charts(
        new Chart(
                "Positives per impression",
                Axis.category("", List.copyOf(rows.keySet())),
                Axis.percent("Positives"))
            .points("Estimate", List.copyOf(rows.values())));
  }

  @Internal
  public static Map<String, Estimate> estimators(OffPolicyEstimate estimate) {
    Map<String, Estimate> rows = new LinkedHashMap<>();
    rows.put("As logged", estimate.logged());
    rows.put("IPS", estimate.ips());
    rows.put("Normalised IPS", estimate.snips());
    if (estimate.dm() != null && estimate.dr() != null) {
      rows.put("Direct", estimate.dm());
      rows.put("Doubly robust", estimate.dr());
    }
    return rows;
  }

  @Internal
  public static Page of(Demo demo) {
    List<Double> control = list(demo.trueControl());
    List<Double> treatment = list(demo.trueTreatment());
    Page page =
        new Page(
                "A simulator beside the truth",
                "The data is synthetic. It comes from a made-up world whose true future can be"
                    + " played, so every prediction can be checked.")
            .table(List.of("Figure", "Simulated", "True"), demo.rows())
            .charts(
                lifts(demo.simulated().lift())
                    .points(
                        "True",
                        new double[] {0, 1, 2},
                        IntStream.range(0, 3)
                            .mapToDouble(i -> treatment.get(i) / control.get(i) - 1)
                            .toArray()));
    return EvaluationReport.evidence(page, demo.evaluation());
  }
}
