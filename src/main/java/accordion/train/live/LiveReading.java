package accordion.train.live;

import accordion.Estimate;
import accordion.core.Figures;
import accordion.experiment.live.CellChecks;
import accordion.experiment.live.CellMeans;
import accordion.experiment.live.TestCells;
import accordion.log.visits.Impressions;
import accordion.model.posterior.Priors.LiveTests;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hipparchus.stat.StatUtils;
import org.hipparchus.util.MathArrays;
import org.jspecify.annotations.Nullable;

/**
 * What a live test in the training log measured, with no model.
 *
 * @param ratios [responses, cells] the positive rate, and then each outcome given the reward
 * @param weights [cells] their shares of the test's impressions
 */
public record LiveReading(
    TestCells cells, CellMeans means, List<List<Estimate>> ratios, double[] weights) {
  /**
   * Null if the log holds no test that can be used. Whatever its reader should know goes to {@code
   * notes}.
   */
  public static @Nullable LiveReading of(Impressions log, List<String> notes) {
    List<String> names = TestCells.namesIn(log);
    if (names.size() < 2) {
      return null;
    }
    if (names.size() > LiveTests.MOST_CELLS) {
      notes.add(
          "The cell column has %s values, too many for one live test, so training ignores it. Keep at most %s."
              .formatted(Figures.of(names.size()), LiveTests.MOST_CELLS));
      return null;
    }
    TestCells all = new TestCells(log, names);
    if (all.mixedShare() > LiveTests.MOST_MIXED) {
      notes.add(
          "%s of the users have rows in several cells, so the test was not randomised by user, and training ignores it. If cells were drawn for each request, read that column with --source."
              .formatted(Figures.percent(all.mixedShare())));
      return null;
    }
    List<String> large =
        IntStream.range(0, names.size())
            .filter(cell -> all.users(cell).length >= LiveTests.FEWEST_USERS)
            .mapToObj(names::get)
            .toList();
    if (large.size() < names.size()) {
      notes.add(
          "Training learns nothing of cells with under %s users: %s."
              .formatted(
                  LiveTests.FEWEST_USERS,
                  names.stream()
                      .filter(name -> !large.contains(name))
                      .collect(Collectors.joining(", "))));
    }
    return large.size() < 2
        ? null
        : measure(log, large.size() == names.size() ? all : new TestCells(log, large), notes);
  }

  private static LiveReading measure(Impressions log, TestCells cells, List<String> notes) {
    CellMeans means = new CellMeans(cells);
    notes.addAll(CellChecks.warnings(cells, means));
    CellChecks.gap(
            cells, means.of(means.visitLength(), cells.start(), log.end()), "impressions per visit")
        .ifPresent(
            gap ->
                notes.add(
                    "In the live test %s. A forecast has only the part of that which follows from the responses."
                        .formatted(gap)));
    double[] rows = new double[cells.size()];
    IntStream.range(0, log.visits())
        .filter(v -> cells.ofVisit(v) >= 0)
        .forEach(v -> rows[cells.ofVisit(v)] += log.size(v));
    return new LiveReading(
        cells,
        means,
        Stream.concat(
                Stream.of(means.positiveRate()), log.outcomes().stream().map(means::givenReward))
            .map(ratio -> means.of(ratio, cells.start(), log.end()))
            .toList(),
        MathArrays.scale(1 / Math.max(1, StatUtils.sum(rows)), rows));
  }

  /** The positive rate, or an outcome's ratio, over all cells. */
  private double pooled(int response) {
    return IntStream.range(0, weights.length)
        .mapToDouble(cell -> weights[cell] * ratios.get(response).get(cell).estimate())
        .sum();
  }

  /** The log of a cell's ratio over the whole test's. The errors of cells are independent. */
  Estimate logRatio(int cell, int response) {
    Estimate own = ratios.get(response).get(cell);
    double pooled = pooled(response);
    if (!(pooled > 0)) {
      return new Estimate(0, 0, 0);
    }
    // A cell with none of a response shows no spread, and is taken to be as uncertain as the
    // others.
    double half =
        own.estimate() > 0
            ? own.high() - own.estimate()
            : ratios.get(response).stream()
                .mapToDouble(other -> other.high() - other.estimate())
                .max()
                .orElseThrow();
    double mean = Math.max(own.estimate(), Math.max(half / 2, 1e-3 * pooled));
    return Estimate.normal(Math.log(mean / pooled), half / Estimate.Z95 / mean);
  }

  /** What turns a response's {@link #logRatio} into its signal: into log-odds, for positives. */
  double slope(int response) {
    return response > 0 ? 1 : 1 / Math.max(0.05, 1 - pooled(0));
  }

  /** A cell's gap in the expected signal of positives (0), or of an outcome (from 1). */
  public Estimate gap(int cell, int response) {
    Estimate log = logRatio(cell, response);
    return new Estimate(
        slope(response) * log.estimate(),
        slope(response) * log.low(),
        slope(response) * log.high());
  }
}
