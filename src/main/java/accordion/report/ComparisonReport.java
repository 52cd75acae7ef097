package accordion.report;

import static accordion.report.ComparisonText.lift;
import static accordion.report.ComparisonText.title;

import accordion.Estimate;
import accordion.core.Figures;
import accordion.evaluate.Evaluation;
import accordion.experiment.Comparison;
import accordion.experiment.TreatmentResult;
import accordion.model.Provenance;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The page of a predicted A/B test: the decision, and then all that it rests on. */
public final class ComparisonReport {
  private final Readout readout;
  private final Comparison comparison;
  private final List<TreatmentResult> arms;
  private final Page page;

  private ComparisonReport(Readout readout) {
    this.readout = readout;
    comparison = readout.comparison();
    arms = comparison.arms();
    page =
        new Page(
            (arms.size() == 1 ? name(arms.get(0)) : arms.size() + " treatments")
                + " against "
                + ComparisonText.readable(readout.controlName()),
            "A predicted A/B test: "
                + ExperimentReport.size(
                    comparison.users(), comparison.days(), comparison.replicates())
                + " "
                + Page.dated());
  }

  private static String name(TreatmentResult arm) {
    return ComparisonText.readable(arm.name());
  }

  public static Page of(Readout readout) {
    ComparisonReport report = new ComparisonReport(readout);
    report.decisions();
    report.trackRecord();
    report.guardrails();
    report.liveTest();
    report.overTime();
    report.metrics();
    report.replay();
    report.segments();
    report.shown();
    report.trust();
    report.origin();
    return report.page;
  }

  private void decisions() {
    for (TreatmentResult arm : arms) {
      Page.Grade grade =
          switch (arm.decision()) {
            case BETTER -> ComparisonText.needsCare(arm) ? Page.Grade.CAUTION : Page.Grade.GOOD;
            case WORSE -> Page.Grade.BAD;
            case UNCLEAR, MIXED -> Page.Grade.CAUTION;
          };
      page.decision(
          grade,
          arm.decision().toString(),
          ComparisonText.finding(readout, arm)
              + ComparisonText.harms(comparison, arm).map(" "::concat).orElse(""),
          ComparisonText.evidence(comparison, arm),
          arm.reasons());
    }
    readout.notes().forEach(page::warning);
    comparison.warnings().stream()
        .filter(warning -> !readout.notes().contains(warning))
        .filter(warning -> arms.stream().noneMatch(arm -> arm.reasons().contains(warning)))
        .forEach(page::warning);
    if (arms.size() == 1) {
      page.tiles(
          ComparisonText.headline(comparison).stream()
              .map(
                  metric ->
                      Page.Tile.change(title(metric), ComparisonText.expected(arms.get(0), metric)))
              .toArray(Page.Tile[]::new));
    } else {
      page.note(
          "Intervals and ranges are widened, so that those of a metric hold for all treatments"
              + " together.");
    }
  }

  private void trackRecord() {
    if (comparison.calibrated() != null) {
      page.section("By the track record")
          .text(
              "Past live tests shift, scale and widen these lifts. The decision, the headline"
                  + " figures and the ranges follow them. The charts and other lifts are as"
                  + " simulated.");
      tables(ComparisonText::calibrated);
    }
  }

  private void guardrails() {
    if (!comparison.guardrails().isEmpty()) {
      page.section("Guardrails");
      tables(
          arm ->
              Stream.concat(
                      Stream.of(List.of("Metric", "Margin", "Lift (95% interval)", "State")),
                      arm.guardrails().stream()
                          .map(
                              one ->
                                  List.of(
                                      title(one.metric()),
                                      Figures.change(one.margin()),
                                      Figures.change(ComparisonText.expected(arm, one.metric())),
                                      one.state().toString())))
                  .toList());
    }
  }

  private void liveTest() {
    for (TreatmentResult arm : arms) {
      TreatmentResult.LiveDays live = arm.liveTest();
      if (live != null) {
        page.section("The live test of " + live.treatment() + ", and what comes next");
        page.charts(
            Stream.of(comparison.metric(), "visits")
                .distinct()
                .filter(live.lift().byName()::containsKey)
                .map(metric -> forecast(arm, live, metric))
                .toArray(Chart[]::new));
        table(ComparisonText.liveTest(comparison, arm));
      }
    }
  }

  private Chart forecast(TreatmentResult arm, TreatmentResult.LiveDays live, String metric) {
    return new Chart(
            "Lift in " + metric.replace('_', ' '),
            Axis.linear("Days since the test began"),
            Axis.change("Change from control"))
        .caption(
            "Points are measured. The line is the forecast for each week, inside its 95% band.")
        .points(
            "Measured",
            IntStream.range(0, live.byPeriod().size())
                .mapToDouble(at -> (at + 0.5) * live.periodDays())
                .toArray(),
            live.byPeriod().stream().map(period -> lift(period, metric)).toList())
        .line(
            "Forecast",
            IntStream.range(0, arm.byWeek().size())
                .mapToDouble(
                    week ->
                        live.days() + (7 * week + Math.min(7 * week + 7, comparison.days())) / 2)
                .toArray(),
            arm.byWeek().stream().map(week -> lift(week, metric)).toList())
        .marker("End of the log", live.days());
  }

  private void overTime() {
    int weeks = comparison.byWeek().size();
    if (weeks < 2) {
      return;
    }
    double[] numbers = IntStream.range(0, weeks).asDoubleStream().toArray();
    Axis axis =
        Axis.category("Week", IntStream.rangeClosed(1, weeks).mapToObj(String::valueOf).toList());
    String last = comparison.days() < 7 * weeks ? " The last week is short." : "";
    Chart retention =
        new Chart("Retention", axis, Axis.percent("Users who visit"))
            .caption(
                "The share of users who visit in each week. The band is that of the gap from the"
                    + " control."
                    + last);
    Chart lifts =
        new Chart(
                "Lift in " + comparison.metric().replace('_', ' ') + " by week",
                axis,
                Axis.change("Change from control"))
            .caption("A lift that fades may not outlast the test.");
    for (TreatmentResult arm : arms) {
      retention.line(
          name(arm),
          numbers,
          arm.retentionCurve().stream()
              .map(week -> new Estimate(week.treatment(), week.low(), week.high()))
              .toList());
      lifts.points(
          name(arm), arm.byWeek().stream().map(week -> lift(week, comparison.metric())).toList());
    }
    retention.dashed(
        ComparisonText.readable(readout.controlName()) + " (control)",
        numbers,
        comparison.retentionCurve().stream()
            .mapToDouble(TreatmentResult.Retained::control)
            .toArray());
    page.charts(retention, lifts);
  }

  private void metrics() {
    page.section("Every metric")
        .text(
            "Counts are per user. Retention is the share of users who visit in the last 7 days. The"
                + " range is the interval, widened by what the log cannot tell. A live test with"
                + " the last column's users in each arm would detect "
                + (comparison.detect() == null
                    ? "the lift"
                    : "a lift of " + Figures.change(comparison.detect()))
                + ", with 80% power at"
                + " the 5% level.");
    List<String> metrics =
        comparison.lift().byName().keySet().stream()
            .filter(
                metric ->
                    !ComparisonText.SHOWN.contains(metric)
                        && ComparisonText.canMove(comparison, metric))
            .toList();
    if (arms.size() > 1 || comparison.byWeek().size() < 2) {
      Chart chart =
          new Chart(
              "Lift",
              Axis.category("", metrics.stream().map(ComparisonText::title).toList()),
              Axis.change("Change from control"));
      arms.forEach(
          arm ->
              chart.points(
                  name(arm), metrics.stream().map(metric -> lift(arm.lift(), metric)).toList()));
      page.charts(chart);
    }
    tables(arm -> ComparisonText.table(comparison, arm, metrics::contains));
    ComparisonText.leftOut(comparison).ifPresent(page::note);
    List<List<String>> fromLog = ComparisonText.fromLog(comparison);
    if (!fromLog.isEmpty()) {
      page.subsection(name(arms.get(0)) + " beside the log's own estimates");
      table(fromLog);
    }
  }

  private void replay() {
    if (comparison.replayDetail() == null) {
      return;
    }
    page.section("What the held-out rows say");
    if (arms.stream().anyMatch(arm -> arm.replay() != null)) {
      page.text(
          "The replay uses real responses and no model. Its gap from the model on the same rows,"
              + " shrunk by its noise, corrects every lift on this page.");
    }
    for (TreatmentResult arm : arms) {
      if (arms.size() > 1) {
        page.subsection(name(arm));
      }
      if (arm.replay() != null) {
        table(ComparisonText.replay(arm));
      }
      page.note(Objects.requireNonNull(arm.replayDetail()).note());
    }
  }

  private void segments() {
    if (comparison.segments().isEmpty()) {
      return;
    }
    Chart chart =
        new Chart(
                "Lift in " + comparison.metric().replace('_', ' '),
                Axis.category("", List.copyOf(comparison.segments().keySet())),
                Axis.change("Change from control"))
            .caption("The intervals are widened, so that they hold for all segments together.");
    arms.forEach(
        arm ->
            chart.points(
                name(arm),
                arm.segments().values().stream()
                    .map(segment -> lift(segment.lift(), comparison.metric()))
                    .toList()));
    page.section("Segments").charts(chart);
    tables(arm -> ComparisonText.segments(comparison, arm));
  }

  private void shown() {
    page.section("What was shown")
        .text(
            "Coverage is the share of the items that anyone was shown. Gini is 0 if all items are"
                + " shown equally, and near 1 if one takes everything. A repeat is an impression of"
                + " an item that the user had seen before."
                + (comparison.replicates() > 1
                    ? ""
                    : " One replicate gives coverage and Gini no interval."));
    tables(
        arm ->
            ComparisonText.table(comparison, arm, ComparisonText.SHOWN::contains).stream()
                .map(row -> row.subList(0, row.size() - 1))
                .toList());
  }

  private void trust() {
    page.section("How far to trust the simulator");
    List<Evaluation.Finding> cautions = comparison.cautions();
    if (cautions == null) {
      page.note(
          "It was not checked here on data that it has not seen. Train with --until, and give the"
              + " whole log as --held-out. A log cannot rule out hidden causes of both liking and"
              + " returning, so confirm a change in visits with a live test.");
    } else {
      page.text("These are its cautions from data that it was not trained on.")
          .verdicts(
              cautions.stream()
                  .map(
                      one ->
                          new Page.Verdict(
                              Page.Grade.valueOf(one.grade().name()),
                              one.finding(),
                              one.evidence()))
                  .toList());
    }
  }

  private void origin() {
    Provenance made = readout.provenance();
    page.section("How this was made")
        .table(
            List.of("Part", "Source"),
            List.of(
                List.of(
                    "Model",
                    "%s, trained by Accordion %s under seed %s"
                        .formatted(readout.model(), made.version(), made.seed())),
                List.of(
                    "Log",
                    "%s impressions of %s users, from %s to %s"
                        .formatted(
                            Figures.of(made.rows()),
                            Figures.of(made.users()),
                            made.start().truncatedTo(ChronoUnit.SECONDS),
                            made.end().truncatedTo(ChronoUnit.SECONDS))),
                List.of("Log's hash", made.dataHash()),
                List.of("Seed", String.valueOf(readout.seed()))))
        .code(readout.command());
  }

  private void tables(Function<TreatmentResult, List<List<String>>> rows) {
    for (TreatmentResult arm : arms) {
      if (arms.size() > 1) {
        page.subsection(name(arm));
      }
      table(rows.apply(arm));
    }
  }

  private void table(List<List<String>> rows) {
    page.table(rows.get(0), rows.subList(1, rows.size()));
  }
}
