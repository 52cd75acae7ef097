package accordion.simulate.engine;

import accordion.InputException;
import accordion.log.visits.Rows;
import accordion.model.state.Days;
import accordion.model.state.Visit;

/** Writes the visits of one block as the rows of a log. */
record RowRecorder(Rows rows) {
  private static final int MAX_ROWS = 30_000_000;

  /** Begins the row of the visit's first slot that has no item yet. */
  void drawn(Visit visit, double propensity, int source) {
    rows.reserve(1);
    int row = rows.size++;
    rows.position[row] = visit.planned - visit.slateStart + 1;
    rows.propensity[row] = (float) Math.min(1, propensity);
    rows.source[row] = source;
  }

  /** Completes the visit's rows, and spreads them evenly over its duration. */
  void ended(SimulatedUser user, Visit visit, double duration) {
    if (rows.size > MAX_ROWS) {
      throw new InputException(
          "One block of users passed the limit of 30 million impressions; the model's excitation is"
              + " explosive. Lower --days.");
    }
    long first = Days.millis(visit.day);
    long length = Days.millis(duration);
    if (visit.slateStart > 0) {
      // Where positions restart, only times keep the slates in order.
      length = Math.max(length, visit.size - 1L);
    }
    for (int slot = 0, row = rows.size - visit.size; slot < visit.size; slot++, row++) {
      rows.time[row] = length == 0 ? first : first + length * slot / Math.max(1, visit.size - 1);
      rows.user[row] = user.index();
      rows.visit[row] = user.visitId();
      rows.item[row] = visit.items[slot];
      rows.reward[row] = visit.positive[slot];
    }
  }
}
