package accordion.simulate.engine;

import accordion.InputException;
import accordion.log.visits.Rows;
import accordion.model.state.Days;
import accordion.model.state.Visit;
import accordion.model.visits.VisitPlan;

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

  /** Completes the visit's rows, with their times and outcomes. */
  void ended(SimulatedUser user, Visit visit, VisitPlan plan) {
    if (rows.size > MAX_ROWS) {
      throw new InputException(
          "One block of users passed the limit of 30 million impressions; the model's excitation is"
              + " explosive. Lower --days.");
    }
    long first = Days.millis(visit.day);
    long length = Days.millis(plan.duration(visit.size));
    if (visit.slateStart > 0) {
      // Where positions restart, only times keep the slates in order.
      length = Math.max(length, visit.size - 1L);
    }
    for (int slot = 0, row = rows.size - visit.size; slot < visit.size; slot++, row++) {
      rows.time[row] = first + plan.millisUntil(slot, visit.size, length);
      if (slot > 0 && visit.slateStart > 0) {
        rows.time[row] = Math.max(rows.time[row], rows.time[row - 1] + 1);
      }
      rows.user[row] = user.index();
      rows.visit[row] = user.visitId();
      rows.item[row] = visit.items[slot];
      rows.reward[row] = visit.positive[slot];
    }
    rows.setLatestOutcomes(visit.outcomes, visit.size, user.parts().outcomes().size());
  }
}
