package accordion.train.satisfaction;

import accordion.model.satisfaction.Satisfaction;
import accordion.train.live.LiveReading;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * Moves the signals of each cell of a live test to what the test measured. The model sees only the
 * part of a cell's gap that its items explain, and the randomised evidence is on the whole of it.
 */
final class CellSignals {
  private final @Nullable LiveReading test;
  // [cells, signals]
  private final double[][] shifts;

  CellSignals(@Nullable LiveReading test, LoggedSignals signals, int[] visits) {
    this.test = test;
    shifts = new double[test == null ? 0 : test.cells().size()][signals.values.length];
    for (int signal = 0; test != null && signal < signals.values.length; signal++) {
      float[] values = signals.values[signal];
      double[] gaps = gaps(visits, v -> values[v]);
      for (int cell = 0; cell < shifts.length; cell++) {
        shifts[cell][signal] =
            (Satisfaction.isSurprise(signal) ? 0 : test.gap(cell, signal / 2).estimate())
                - gaps[cell];
      }
    }
  }

  int size() {
    return shifts.length;
  }

  /** The visit's cell, or -1. */
  int of(int visit) {
    return test == null ? -1 : test.cells().ofVisit(visit);
  }

  double shift(int signal, int visit) {
    int cell = of(visit);
    return cell < 0 ? 0 : shifts[cell][signal];
  }

  /** [cells] the mean over each one's visits, less that over the whole test. */
  double[] gaps(int[] visits, IntToDoubleFunction value) {
    double[] sums = new double[size()];
    int[] counts = new int[size()];
    for (int visit : visits) {
      if (of(visit) >= 0) {
        sums[of(visit)] += value.applyAsDouble(visit);
        counts[of(visit)]++;
      }
    }
    double mean = Arrays.stream(sums).sum() / Math.max(1, Arrays.stream(counts).sum());
    Arrays.setAll(sums, cell -> counts[cell] == 0 ? 0 : sums[cell] / counts[cell] - mean);
    return sums;
  }
}
