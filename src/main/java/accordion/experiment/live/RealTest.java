package accordion.experiment.live;

import static accordion.InputException.require;
import static java.util.Objects.requireNonNull;

import accordion.Estimate;
import accordion.Progress;
import accordion.experiment.Lifts;
import accordion.log.visits.Impressions;
import accordion.simulate.metrics.Metrics;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Measures an A/B test from a log's {@code cell} column. */
public final class RealTest {
  private RealTest() {}

  /** The two cells to compare if nobody names them. */
  public static List<String> guessCells(Impressions log) {
    List<String> cells = TestCells.namesIn(log);
    return cells.size() == 2 ? cells : List.of();
  }

  /**
   * The lift in every metric, over visits that start from {@code from} and before {@code until}. A
   * user counts even with no visit in the period.
   */
  public static Lifts measure(
      Impressions log, List<String> names, Instant from, Instant until, Progress progress) {
    require(
        names.size() == 2 && !names.get(0).equals(names.get(1)),
        "--cells takes the control's name and the treatment's, as in A,B.");
    TestCells cells = new TestCells(log, names);
    CellMeans means = new CellMeans(cells);
    List<Map<String, Estimate>> each =
        means.all(Math.max(cells.start, from.toEpochMilli()), until.toEpochMilli());
    for (int cell = 0; cell < 2; cell++) {
      require(
          requireNonNull(each.get(cell).get(Metrics.POSITIVES.name())).estimate() > 0,
          "The cell '%s' has no positives, or one user, from %s until %s.",
          names.get(cell),
          from,
          until);
    }
    CellChecks.warnings(cells, means).forEach(progress::warn);
    return lifts(each.get(0), each.get(1));
  }

  public static Lifts lifts(Map<String, Estimate> control, Map<String, Estimate> treatment) {
    Map<String, Estimate> lifts = new LinkedHashMap<>();
    control.forEach(
        (name, mean) -> lifts.put(name, lift(mean, requireNonNull(treatment.get(name)))));
    return Lifts.of(lifts);
  }

  /**
   * The ratio of two independent estimates, less one, by the delta method. It is 0 over a control
   * of 0.
   */
  public static Estimate lift(Estimate control, Estimate treatment) {
    if (control.estimate() == 0) {
      return new Estimate(0, 0, 0);
    }
    double ratio = treatment.estimate() / control.estimate();
    double half =
        Math.hypot(
                treatment.high() - treatment.estimate(),
                ratio * (control.high() - control.estimate()))
            / control.estimate();
    return new Estimate(ratio - 1, ratio - 1 - half, ratio - 1 + half);
  }
}
