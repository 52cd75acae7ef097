package accordion.experiment.live;

import accordion.Estimate;
import accordion.core.Figures;
import accordion.model.posterior.Priors.LiveTests;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** Signs that a live test was not the randomised experiment that it is taken for. */
public final class CellChecks {
  // Teams split evenly, or by whole twentieths, or hold out one of these shares.
  private static final int STEPS = 20;
  private static final List<Double> SMALL_SHARES =
      List.of(0.001, 0.005, 0.01, 0.02, 0.025, 0.03, 0.125, 1 / 3.0);

  private CellChecks() {}

  /** Each as a sentence. */
  public static List<String> warnings(TestCells cells, CellMeans means) {
    List<String> found = new ArrayList<>();
    // A share means something only among all cells of the test.
    List<String> all = TestCells.namesIn(cells.log);
    if (all.size() > 1) {
      sampleRatio(all.size() == cells.size() ? cells : new TestCells(cells.log, all))
          .ifPresent(found::add);
    }
    if (cells.mixed > 0) {
      found.add(
          "%s users have rows in several cells of the live test. Each counts in their last, which dilutes the gaps between cells."
              .formatted(Figures.of(cells.mixed)));
    }
    gap(
            cells,
            means.of(new CellMeans.Ratio(visit -> 1, null), Long.MIN_VALUE, cells.start),
            "visits")
        .or(
            () ->
                gap(
                    cells,
                    means.of(means.positiveRate(), Long.MIN_VALUE, cells.start),
                    "the positive rate"))
        .ifPresent(
            gap ->
                found.add(
                    "The cells differed before the live test: %s. Check how users were assigned. Only what the earlier rows show of that is adjusted for."
                        .formatted(gap)));
    return found;
  }

  /** The first cell that clearly differs from the control, in words. */
  public static Optional<String> gap(TestCells cells, List<Estimate> each, String what) {
    for (int cell = 1; cell < each.size(); cell++) {
      Estimate lift = RealTest.lift(each.get(0), each.get(cell));
      if (Math.abs(lift.estimate())
          > 1e-9 + LiveTests.SIGNIFICANT * (lift.high() - lift.estimate()) / Estimate.Z95) {
        return Optional.of(
            "'%s' is %s in %s beside '%s'"
                .formatted(
                    cells.names().get(cell), Figures.change(lift), what, cells.names().get(0)));
      }
    }
    return Optional.empty();
  }

  /** The log does not say which split was meant, so only one that fits no usual share is named. */
  private static Optional<String> sampleRatio(TestCells cells) {
    int total = Arrays.stream(cells.users).mapToInt(users -> users.length).sum();
    List<Double> usual = new ArrayList<>(List.of(1.0 / cells.size()));
    IntStream.range(1, STEPS).forEach(step -> usual.add((double) step / STEPS));
    for (double share : SMALL_SHARES) {
      usual.addAll(List.of(share, (1 - share) / (cells.size() - 1)));
    }
    IntStream.range(1, STEPS)
        .forEach(step -> usual.add((double) step / STEPS / (cells.size() - 1)));
    for (int cell = 0; cell < cells.size(); cell++) {
      double share = (double) cells.users[cell].length / total;
      ToDoubleFunction<Double> errors =
          meant -> Math.abs(share - meant) / Math.sqrt(meant * (1 - meant) / total);
      double nearest = Collections.min(usual, Comparator.comparingDouble(errors));
      if (errors.applyAsDouble(nearest) > LiveTests.SIGNIFICANT) {
        return Optional.of(
            "The live test may have a sample ratio mismatch: '%s' has %s of its %s users, too far from %s for chance. Unless that split was meant, users were lost from a cell, and its gaps are biased."
                .formatted(
                    cells.names().get(cell),
                    Figures.percent(share),
                    Figures.of(total),
                    Figures.percent(nearest)));
      }
    }
    return Optional.empty();
  }
}
