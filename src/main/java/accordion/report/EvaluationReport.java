package accordion.report;

import accordion.Estimate;
import accordion.evaluate.Evaluation;
import accordion.evaluate.scoring.ChartSeries;
import accordion.model.Term;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The page of an {@link Evaluation}. */
public final class EvaluationReport {
  private static final int MOST_ITEMS = 1500;
  private static final List<String> BUCKETS =
      List.of("0", "1", "2", "3–4", "5–8", "9–16", "17–32", "33–64", "65+");

  private EvaluationReport() {}

  public static Page of(Evaluation evaluation) {
    Page page =
        new Page(
            "Does the simulator resemble the system?",
            "Scored on held-out %s, from %s to %s."
                .formatted(
                    evaluation.heldOut(),
                    LocalDate.ofInstant(evaluation.start(), ZoneOffset.UTC),
                    LocalDate.ofInstant(evaluation.end(), ZoneOffset.UTC)));
    page.section("Verdict")
        .verdicts(
            evaluation.verdict().stream()
                .map(
                    f ->
                        new Page.Verdict(
                            Page.Grade.valueOf(f.grade().name()), f.finding(), f.evidence()))
                .toList());
    return evidence(page, evaluation);
  }

  /** The scores as rows of a label, the model's figure, the baseline's and their difference. */
  public static List<List<Object>> scores(Evaluation evaluation) {
    Evaluation.Visits visits = evaluation.visits();
    List<List<Object>> rows =
        new ArrayList<>(scores("", visits, evaluation.impressions(), evaluation.selection()));
    if (visits.forecastError() != null && visits.baselineForecastError() != null) {
      rows.add(
          List.of(
              "Error of each user's forecast visits (lower is better)",
              visits.forecastError(),
              visits.baselineForecastError(),
              ""));
    }
    evaluation
        .outcomes()
        .forEach(
            (name, score) ->
                rows.add(
                    List.of(
                        (score.logLoss() == null
                                ? "Error of log(1 + " + name + ")"
                                : "Log-loss of " + name)
                            + " (lower is better)",
                        score.loss(),
                        score.baseline(),
                        score.difference())));
    Evaluation.NewItems newItems = evaluation.newItems();
    if (newItems != null) {
      rows.add(
          List.of(
              "New items. Reward log-loss (lower is better)",
              newItems.logLoss(),
              newItems.baselineLogLoss(),
              ""));
    }
    addGroup(rows, "Held-out users. ", evaluation.heldOutUsers());
    addGroup(rows, "New users. ", evaluation.newUsers());
    return rows;
  }

  /** A header, and then a row for each total that was forecast; empty without a forecast. */
  public static List<List<Object>> totals(Evaluation evaluation) {
    Estimate visits = evaluation.visits().forecast();
    if (visits == null) {
      return List.of();
    }
    List<List<Object>> rows = new ArrayList<>();
    rows.add(List.of("Total", "Forecast (95% interval)", "Observed"));
    rows.add(List.of("Visits", visits, evaluation.visits().observed()));
    evaluation
        .totals()
        .forEach(
            (name, total) ->
                rows.add(List.of(ComparisonText.title(name), total.forecast(), total.observed())));
    return rows;
  }

  private static void addGroup(
      List<List<Object>> rows, String prefix, Evaluation.@Nullable Group group) {
    if (group != null) {
      rows.addAll(scores(prefix, group.visits(), group.impressions(), group.selection()));
    }
  }

  private static List<List<Object>> scores(
      String prefix, Evaluation.Visits visits, Evaluation.Shown shown, Evaluation.Chosen chosen) {
    return List.of(
        List.of(
            prefix + "Visit log-likelihood (higher is better)",
            visits.logLikelihood(),
            visits.baselineLogLikelihood(),
            visits.difference()),
        List.of(
            prefix + "Impression NLL (lower is better)",
            shown.nll(),
            shown.baselineNll(),
            shown.difference()),
        List.of(
            prefix + "Reward log-loss (lower is better)",
            chosen.logLoss(),
            chosen.baselineLogLoss(),
            chosen.difference()),
        List.of(
            prefix + "The same beside running means",
            chosen.logLoss(),
            chosen.runningLogLoss(),
            chosen.runningDifference()));
  }

  static Page evidence(Page page, Evaluation evaluation) {
    ChartSeries pictures = evaluation.pictures();
    page.section("Why people visit");
    if (pictures.curve() != null) {
      page.charts(curve(pictures.curve()));
    }
    page.charts(shares(evaluation.visits().shares()), rescaling(pictures.rescaled()));
    if (pictures.future() != null) {
      List<List<Object>> totals = totals(evaluation);
      page.section("The forecast, which sees nothing after training")
          .table(
              totals.get(0).stream().map(String::valueOf).toList(),
              totals.subList(1, totals.size()));
      forecast(page, pictures.future(), evaluation.selection());
    }
    Evaluation.Realism realism = evaluation.realism();
    if (realism != null) {
      page.section("What tells simulated users from real ones")
          .table(
              List.of("Statistic of a user", "AUC alone", "Real mean", "Simulated mean"),
              realism.statistics().stream()
                  .map(
                      one ->
                          List.<Object>of(
                              ComparisonText.title(one.name()),
                              one.auc(),
                              Objects.requireNonNullElse(one.real(), ""),
                              Objects.requireNonNullElse(one.simulated(), "")))
                  .toList());
    }
    List<Evaluation.Bin> bins = evaluation.selection().calibration();
    return page.section("Scores")
        .table(List.of("Score", "Model", "Baseline", "Difference"), scores(evaluation))
        .charts(
            new Chart("Calibration", Axis.percent("Predicted"), Axis.percent("Observed"))
                .caption("Impressions in tenths, by predicted chance of a positive.")
                .diagonal("Perfect")
                .points(
                    "Impressions",
                    bins.stream().mapToDouble(Evaluation.Bin::predicted).toArray(),
                    bins.stream().map(Evaluation.Bin::observed).toList()))
        .charts(
            new TreeMap<>(evaluation.selection().calibrationBy())
                .entrySet().stream()
                    .filter(by -> by.getValue().size() > 1)
                    .map(by -> strata(by.getKey(), by.getValue()))
                    .toArray(Chart[]::new));
  }

  private static Chart strata(String by, List<Evaluation.Stratum> strata) {
    return new Chart(
            "Calibration by " + by,
            Axis.category(by, strata.stream().map(Evaluation.Stratum::name).toList()),
            Axis.percent("Positives"))
        .caption("A policy that shifts impressions between these groups inherits any gap.")
        .points("Observed", strata.stream().map(Evaluation.Stratum::observed).toList())
        .points(
            "Predicted",
            IntStream.range(0, strata.size()).asDoubleStream().toArray(),
            strata.stream().mapToDouble(Evaluation.Stratum::predicted).toArray());
  }

  private static String label(Term term) {
    return switch (term) {
      case HAWKES -> "Positives";
      case HABIT -> "Habit";
      case STATE -> "State";
      default -> "Base rate";
    };
  }

  private static Chart curve(ChartSeries.Curve curve) {
    Chart chart =
        new Chart(
                "One user's visit rate",
                Axis.date("Time"),
                Axis.linear("Visits per day").fromZero())
            .caption(
                "For '"
                    + curve.user()
                    + "', after training. The rate follows the clock, and jumps at each visit, the"
                    + " more for each positive.");
    curve.rates().forEach((term, rates) -> chart.area(label(term), curve.time(), rates));
    return chart.events("Real visits", curve.visits());
  }

  private static Chart shares(Map<Term, Double> shares) {
    return new Chart(
            "What explains the visits",
            Axis.category("Term", shares.keySet().stream().map(EvaluationReport::label).toList()),
            Axis.percent("Share of visits").fromZero())
        .caption("A recommender acts through the positives and the state.")
        .bars("Share", shares.values().stream().mapToDouble(Double::doubleValue).toArray());
  }

  private static Chart rescaling(double[] quantiles) {
    return new Chart(
            "Time rescaling", Axis.linear("Uniform quantile"), Axis.linear("Rescaled wait"))
        .caption("If the rate is right, the waits lie on the diagonal.")
        .diagonal("Perfect")
        .line(
            "Waits",
            IntStream.range(0, quantiles.length)
                .mapToDouble(i -> (i + 0.5) / quantiles.length)
                .toArray(),
            quantiles);
  }

  private static void forecast(Page page, ChartSeries.Future future, Evaluation.Chosen chosen) {
    int[] top =
        IntStream.range(0, future.items().size())
            .filter(item -> future.itemsObserved()[item] > 0 && future.itemsForecast()[item] > 0)
            .boxed()
            .sorted(Comparator.comparingDouble(item -> -future.itemsForecast()[item]))
            .limit(MOST_ITEMS)
            .mapToInt(Integer::intValue)
            .toArray();
    page.charts(
        new Chart("Visits per day", Axis.date("Day"), Axis.linear("Visits").fromZero())
            .caption("By the trained users. The last day may be partial.")
            .line("Forecast", future.day(), future.dailyForecast())
            .points("Observed", future.day(), future.dailyObserved()),
        new Chart(
                "Visits per user",
                Axis.category("Visits", BUCKETS),
                Axis.linear("Users").fromZero())
            .caption("How unevenly the visits are spread.")
            .bars("Forecast", future.usersForecast())
            .bars("Observed", future.usersObserved()));
    page.charts(
        new Chart("Impressions of each item", Axis.log("Forecast"), Axis.log("Observed"))
            .caption("The most shown items.")
            .diagonal("Perfect")
            .scatter(
                "Items",
                Arrays.stream(top).mapToDouble(item -> future.itemsForecast()[item]).toArray(),
                Arrays.stream(top).mapToDouble(item -> future.itemsObserved()[item]).toArray(),
                Arrays.stream(top).mapToObj(future.items()::get).toList()),
        new Chart(
                "Positive rate",
                Axis.category("", List.of("All impressions")),
                Axis.percent("Positives").fromZero())
            .caption("Positives per impression.")
            .bars("Forecast", Objects.requireNonNullElse(chosen.forecastRate(), Double.NaN))
            .bars("Observed", chosen.observedRate()));
  }
}
