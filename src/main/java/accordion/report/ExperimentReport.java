package accordion.report;

import accordion.Estimate;
import accordion.Internal;
import accordion.core.Figures;
import accordion.demo.Demo;
import accordion.experiment.Lifts;
import accordion.experiment.Means;
import accordion.experiment.OffPolicyEstimate;
import accordion.experiment.Sweep;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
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
            "Sweep of " + first.parameter() + " for " + policy,
            size(first.users(), first.days(), first.replicates()));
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
    Chart paired =
        new Chart("Positives against the leader", values, Axis.change("Change from the leader"))
            .caption(
                "The values meet the same users and luck, so these differences are sharper than the"
                    + " levels. The leader is best if every other interval is below zero.");
    Chart positives = new Chart("Positives per user", values, Axis.linear("Positives"));
    Chart visits = new Chart("Visits per user", values, Axis.linear("Visits"));
    for (Sweep sweep : sweeps) {
      paired.points(mode(sweep), sweep.differences());
      positives.points(mode(sweep), sweep.arms().stream().map(Sweep.Arm::positives).toList());
      visits.points(mode(sweep), sweep.arms().stream().map(Sweep.Arm::visits).toList());
    }
    page.charts(paired).charts(positives, visits);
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
