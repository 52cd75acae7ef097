package accordion.evaluate.scoring;

import accordion.Estimate;
import accordion.evaluate.Evaluation;
import accordion.log.visits.Impressions;
import accordion.model.state.Days;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Collectors;

/**
 * Sets predictions beside outcomes where a policy could lean on an error: by source, repeat and
 * week.
 */
final class GroupCalibration {
  private static final List<String> REPEATS = List.of("0", "1", "2-3", "4-7", "8+");

  private GroupCalibration() {}

  static Map<String, List<Evaluation.Stratum>> of(List<ScoredRow> rows, Impressions log) {
    long start = rows.stream().mapToLong(row -> log.time()[row.row]).min().orElse(0);
    return Map.of(
        "source",
        by(
            rows,
            row -> log.sourceOf(row.row),
            source -> log.sources().isEmpty() ? "logged" : log.sources().get(source)),
        "repeats",
        by(
            rows,
            row -> Math.min(REPEATS.size() - 1, 32 - Integer.numberOfLeadingZeros(row.repeats)),
            REPEATS::get),
        "week",
        by(
            rows,
            row -> (int) (Days.of(log.time()[row.row] - start) / 7),
            week -> String.valueOf(week + 1)));
  }

  private static List<Evaluation.Stratum> by(
      List<ScoredRow> rows, Function<ScoredRow, Integer> group, IntFunction<String> name) {
    List<Evaluation.Stratum> strata = new ArrayList<>();
    rows.stream()
        .collect(Collectors.groupingBy(group, TreeMap::new, Collectors.toList()))
        .forEach((key, some) -> strata.add(stratum(name.apply(key), some)));
    return strata;
  }

  private static Evaluation.Stratum stratum(String name, List<ScoredRow> rows) {
    double predicted = rows.stream().mapToDouble(row -> row.reward).average().orElse(0);
    Estimate excess = UserSums.of(rows, row -> row.outcome() - row.reward).ratio();
    // A few users can agree by chance, so the error is never less than that of independent rows.
    double independent =
        Math.sqrt(rows.stream().mapToDouble(row -> row.reward * (1 - row.reward)).sum())
            / rows.size();
    double error = Math.max(independent, (excess.high() - excess.estimate()) / Estimate.Z95);
    return new Evaluation.Stratum(
        name, rows.size(), predicted, Estimate.normal(predicted + excess.estimate(), error));
  }
}
