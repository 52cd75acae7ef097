package accordion.experiment.live;

import static accordion.InputException.require;

import accordion.Estimate;
import accordion.InputException;
import accordion.experiment.Lifts;
import accordion.experiment.inference.Cells;
import accordion.log.visits.Impressions;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** Measures an A/B test from a log's {@code cell} column. */
public final class RealTest {
  private RealTest() {}

  /**
   * The two cells to compare if nobody names them: "control" and the other, else in sorted order.
   */
  public static List<String> guessCells(Impressions log) {
    List<String> cells =
        new ArrayList<>(log.cells().stream().filter(cell -> !cell.isEmpty()).toList());
    cells.sort(Comparator.comparing(cell -> !cell.equalsIgnoreCase("control")));
    return cells.size() == 2 ? cells : List.of();
  }

  /**
   * The lift in means per user, over visits that start from {@code from} and before {@code until}.
   * A user belongs to the cell of their last row, and counts even with no visit in the period.
   */
  public static Lifts measure(Impressions log, List<String> cells, Instant from, Instant until) {
    require(cells.size() == 2, "--cells takes the control's name and the treatment's, as in A,B.");
    double[][] control = counts(log, cells.get(0), from.toEpochMilli(), until.toEpochMilli());
    double[][] treatment = counts(log, cells.get(1), from.toEpochMilli(), until.toEpochMilli());
    IntFunction<Estimate> lift =
        metric -> lift(Cells.estimate(control[metric]), Cells.estimate(treatment[metric]));
    return new Lifts(lift.apply(0), lift.apply(1), lift.apply(2));
  }

  private static double[][] counts(Impressions log, String name, long from, long until) {
    short[] cell = log.cell();
    int wanted = log.cells().indexOf(name);
    if (cell == null || wanted < 0) {
      throw new InputException(
          "The log has no cell '" + name + "'. Its cells are: " + log.cells() + ".");
    }
    int[] users =
        IntStream.range(0, log.users().size())
            .filter(u -> cell[log.firstRow()[log.firstVisit()[u + 1]] - 1] == wanted)
            .toArray();
    double[][] counts = new double[3][users.length];
    for (int i = 0; i < users.length; i++) {
      for (int v = log.firstVisit()[users[i]]; v < log.firstVisit()[users[i] + 1]; v++) {
        if (log.startOf(v) >= from && log.startOf(v) < until) {
          counts[0][i]++;
          counts[1][i] += log.size(v);
          counts[2][i] +=
              (double)
                  IntStream.range(log.firstRow()[v], log.firstRow()[v + 1])
                      .filter(log.positive()::get)
                      .count();
        }
      }
    }
    require(
        users.length > 1 && Arrays.stream(counts[2]).sum() > 0,
        "The cell '%s' has no positives, or one user, from %s until %s.",
        name,
        Instant.ofEpochMilli(from),
        Instant.ofEpochMilli(until));
    return counts;
  }

  /** The ratio of two independent estimates, less one, by the delta method. */
  public static Estimate lift(Estimate control, Estimate treatment) {
    double ratio = treatment.estimate() / control.estimate();
    double half =
        Math.hypot(
                treatment.high() - treatment.estimate(),
                ratio * (control.high() - control.estimate()))
            / control.estimate();
    return new Estimate(ratio - 1, ratio - 1 - half, ratio - 1 + half);
  }
}
