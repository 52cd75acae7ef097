package accordion.train.response;

import accordion.model.posterior.Priors;
import accordion.model.response.LogisticNormal;
import accordion.train.common.TrainingContext;
import accordion.train.regression.BinaryRows;
import java.util.stream.IntStream;

/** Watches a fit's log-odds from turn to turn, to tell when further turns would change nothing. */
final class Settling {
  private static final int QUIET_TURNS = 2;
  private static final int STRENGTH_ONE_IN = 100;

  private final TrainingContext job;
  private final BinaryRows rows;
  private final float[] before;
  private double[] earlier = new double[0];
  private int quiet = -1;

  Settling(TrainingContext job, BinaryRows rows) {
    this.job = job;
    this.rows = rows;
    before = new float[rows.size()];
  }

  /**
   * Call it once in each turn, with the rows predicted. Weak factors hardly move the log-odds while
   * they grow or fade, so their strengths must hold too.
   */
  boolean isOver(double[] strengths) {
    boolean held =
        IntStream.range(0, earlier.length)
            .allMatch(i -> STRENGTH_ONE_IN * Math.abs(strengths[i] - earlier[i]) <= earlier[i]);
    earlier = strengths;
    double moved = job.inRanges(rows.size(), this::moved).stream().mapToDouble(sum -> sum).sum();
    quiet = quiet >= 0 && held && moved < Priors.Tastes.SETTLED * rows.size() ? quiet + 1 : 0;
    return quiet >= QUIET_TURNS;
  }

  private double moved(int from, int to) {
    LogisticNormal link = new LogisticNormal();
    double sum = 0;
    for (int row = from; row < to; row++) {
      float now = rows.offset[row] + rows.mean[row];
      sum += link.at(now, rows.variance[row]).slope * (now - before[row]) * (now - before[row]);
      before[row] = now;
    }
    return sum;
  }
}
