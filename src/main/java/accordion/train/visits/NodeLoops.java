package accordion.train.visits;

import static accordion.train.visits.NodeGrid.ACTIVITIES;
import static accordion.train.visits.NodeGrid.LIKINGS;
import static accordion.train.visits.NodeGrid.NODES;

/** Arithmetic on a number for each node of a {@link NodeGrid}. */
final class NodeLoops {
  private NodeLoops() {}

  /** Adds the values times one entry of each node's transition. */
  static void addPassed(double[] sum, double[] values, MoodTransition[] wait, int entry) {
    for (int j = 0; j < ACTIVITIES; j++) {
      double chance = wait[j].matrix[entry];
      for (int i = 0; i < LIKINGS; i++) {
        sum[j * LIKINGS + i] += chance * values[j * LIKINGS + i];
      }
    }
  }

  /** It changes the bases. */
  static void timesPower(double[] values, double[] bases, int exponent) {
    for (int left = exponent; left > 0; left >>= 1) {
      if ((left & 1) == 1) {
        times(values, bases);
      }
      if (left > 1) {
        times(bases, bases);
      }
    }
  }

  static void times(double[] values, double[] factors) {
    for (int node = 0; node < NODES; node++) {
      values[node] *= factors[node];
    }
  }
}
