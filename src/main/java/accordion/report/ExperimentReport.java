package accordion.report;

import static java.util.Objects.requireNonNull;

import accordion.Estimate;
import accordion.Internal;
import accordion.core.Figures;
import accordion.demo.Demo;
import accordion.experiment.Guardrail;
import accordion.experiment.Lifts;
import accordion.experiment.Means;
import accordion.experiment.OffPolicyEstimate;
import accordion.experiment.Sweep;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The pages of a {@link Sweep}, an off-policy estimate and the demonstration. */
public final class ExperimentReport {
  private static final List<String> METRICS = List.of("Visits", "Impressions", "Positives");

  private ExperimentReport() {}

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
    return "%s users over %s day%s, %s replicate%s."
        .formatted(
            Figures.of(users),
            Figures.of(days),
            days == 1 ? "" : "s",
            replicates,
            replicates == 1 ? "" : "s");
  }

  /** One sweep, or the same with learned and with fixed visits. */
  public static Page of(List<Sweep> sweeps, String policy, List<String> notes) {
    Sweep first = sweeps.get(0);
    Page page =
        new Page(
            "Sweep of " + first.parameter() + " for " + ComparisonText.readable(policy),
            size(first.users(), first.days(), first.replicates()) + " " + Page.dated());
    first.warnings().forEach(page::warning);
    notes.forEach(page::warning);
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
    String title = ComparisonText.title(first.metric());
    Chart paired =
        new Chart(title + " against the leader", values, Axis.change("Change from the leader"))
            .caption(
                "The values meet the same users and luck, so these differences are sharper than the"
                    + " levels. The leader is best if every other interval is below zero.");
    Chart positives = new Chart(title, values, Axis.linear("Mean"));
    Chart visits = new Chart("Visits per user", values, Axis.linear("Visits"));
    for (Sweep sweep : sweeps) {
      paired.points(mode(sweep), sweep.differences());
      positives.points(
          mode(sweep),
          sweep.arms().stream()
              .map(arm -> requireNonNull(arm.byName().get(sweep.metric())))
              .toList());
      visits.points(mode(sweep), sweep.arms().stream().map(Sweep.Arm::visits).toList());
    }
    page.charts(paired).charts(positives, visits);
    for (Sweep sweep : sweeps) {
      List<List<String>> rows = table(sweep);
      page.section(mode(sweep)).table(rows.get(0), rows.subList(1, rows.size()));
    }
    return page;
  }

  /** A header, and then a row for each value. */
  @Internal
  public static List<List<String>> table(Sweep sweep) {
    List<String> metrics =
        Stream.of("visits", "impressions", "positives", sweep.metric()).distinct().toList();
    List<List<String>> rows = new ArrayList<>();
    rows.add(
        Stream.of(
                Stream.of(sweep.parameter()),
                metrics.stream()
                    .map(
                        metric ->
                            metric.equals("visits")
                                ? "Visits per user"
                                : ComparisonText.title(metric)),
                sweep.guardrails().get(0).stream().map(one -> "Guardrail on " + one.metric()))
            .flatMap(Function.identity())
            .toList());
    for (int i = 0; i < sweep.arms().size(); i++) {
      Sweep.Arm arm = sweep.arms().get(i);
      rows.add(
          Stream.of(
                  Stream.of(arm.value()),
                  metrics.stream().map(arm.byName()::get),
                  sweep.guardrails().get(i).stream().map(Guardrail::state))
              .flatMap(Function.identity())
              .map(Figures::of)
              .toList());
    }
    return rows;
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
                + (sweep.guardrails().get(0).isEmpty()
                    ? " leads, but not beyond noise and the model's error"
                    : " leads, but its lead or a guardrail is in doubt")
                + ", so no value is named best."
            : value
                + " brings the most "
                + ComparisonText.words(sweep.metric())
                + (sweep.guardrails().get(0).isEmpty() ? "." : " within the guardrails."));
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
