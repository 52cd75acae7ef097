package accordion.report;

import static java.util.Objects.requireNonNull;

import accordion.Estimate;
import accordion.core.Figures;
import accordion.experiment.Backtest;
import accordion.experiment.PastTest;
import accordion.experiment.TrackRecord;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import org.hipparchus.stat.StatUtils;

/** The page of past predictions beside their live tests. */
public final class BacktestReport {
  private BacktestReport() {}

  /** A header, and then a row for each metric. */
  public static List<List<String>> table(Backtest backtest) {
    List<List<String>> rows = new ArrayList<>();
    rows.add(
        List.of(
            "Metric",
            "Tests",
            "Same sign",
            "Correlation",
            "Covered",
            "Once calibrated",
            "Slope",
            "Offset",
            "Winners dropped"));
    backtest
        .metrics()
        .forEach(
            (metric, own) ->
                rows.add(
                    List.of(
                        ComparisonText.title(metric),
                        Figures.of(own.tests()),
                        own.sameSign() == null ? "" : Figures.percent(own.sameSign()),
                        own.correlation() == null
                            ? ""
                            : String.format(Locale.ROOT, "%.2f", own.correlation()),
                        Figures.percent(own.covered()),
                        Figures.percent(own.calibratedCovered()),
                        String.format(
                            Locale.ROOT,
                            "%.2f (%.2f to %.2f)",
                            own.slope().estimate(),
                            own.slope().low(),
                            own.slope().high()),
                        Figures.change(own.offset()),
                        own.droppedWinners().size() + " of " + own.winners())));
    return rows;
  }

  public static Page of(Backtest backtest) {
    Page page = new Page("Predictions beside live tests", Page.dated());
    List<List<String>> summary = table(backtest);
    page.table(summary.get(0), summary.subList(1, summary.size()))
        .text(
            "Each figure allows for the live tests' own noise. Right predictions cover 95%, with a"
                + " slope of 1 and an offset of 0. A winner is a test that was clearly above zero,"
                + " and it is dropped if it was predicted to lose.");
    new TrackRecord(backtest.tests())
        .byMetric()
        .forEach(
            (metric, tests) ->
                section(page, metric, tests, requireNonNull(backtest.metrics().get(metric))));
    return page;
  }

  private static void section(
      Page page, String metric, List<PastTest> tests, Backtest.Agreement agreement) {
    double[] predicted = tests.stream().mapToDouble(test -> test.predicted().estimate()).toArray();
    double[] ends = {StatUtils.min(predicted), StatUtils.max(predicted)};
    page.section(ComparisonText.title(metric))
        .charts(
            new Chart("Live lift against predicted", Axis.change("Predicted"), Axis.change("Live"))
                .caption("Bars are the live tests' 95% intervals.")
                .diagonal("Equal")
                .points("Tests", predicted, tests.stream().map(BacktestReport::live).toList())
                .line(
                    "Fitted",
                    ends,
                    Arrays.stream(ends)
                        .map(
                            at -> agreement.offset().estimate() + agreement.slope().estimate() * at)
                        .toArray()));
    page.table(
        List.of("Prediction", "Predicted (95% interval)", "Live (95% interval)", "Note"),
        tests.stream()
            .map(
                test ->
                    List.of(
                        test.name(),
                        Figures.change(test.predicted()),
                        Figures.change(live(test)),
                        agreement.droppedWinners().contains(test.name()) ? "A dropped winner" : ""))
            .toList());
  }

  private static Estimate live(PastTest test) {
    return Estimate.normal(test.lift(), test.se());
  }
}
