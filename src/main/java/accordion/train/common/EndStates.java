package accordion.train.common;

import accordion.log.visits.Impressions;
import accordion.model.response.Selection;
import accordion.model.state.UserState;
import accordion.model.visits.VisitModel;
import accordion.replay.Timeline;
import accordion.train.visits.VisitPosterior;
import java.util.BitSet;

/** Replays the log through the fitted model, to where each user stands when it ends. */
public final class EndStates {
  private final Timeline timeline;
  private final VisitModel model;
  private final Selection selection;
  private final BitSet bots;
  private double highestExcitation;

  public EndStates(Timeline timeline, VisitModel model, Selection selection, BitSet bots) {
    this.bots = bots;
    this.timeline = timeline;
    this.model = model;
    this.selection = selection;
  }

  /** The most excitation that any user replayed so far has held, bots aside. */
  public double highestExcitation() {
    return highestExcitation;
  }

  public UserState of(int u, VisitPosterior posterior) {
    Impressions log = timeline.log;
    UserState user = new UserState();
    double waiting = timeline.start[timeline.first(u)] - timeline.begin;
    for (int v = timeline.first(u); v < timeline.first(u + 1); v++) {
      for (int row = log.firstRow()[v]; row < log.firstRow()[v + 1]; row++) {
        boolean positive = log.positive().get(row);
        selection.record(user, log.item()[row], row - log.firstRow()[v], positive);
        if (positive) {
          model.excite(user, log.item()[row]);
        }
      }
      model.endVisit(user);
      highestExcitation = Math.max(highestExcitation, bots.get(u) ? 0 : model.rate(user, 0));
      user.time = timeline.waitEnd(v);
      model.age(
          user, Math.max(0, model.clock().warp(user.time) - model.clock().warp(timeline.close[v])));
      user.visits++;
      waiting += user.time - timeline.close[v];
    }
    user.fixedRate = user.visits / Math.max(waiting, 0.01 * (timeline.end - timeline.begin));
    if (model.hasActivity()) {
      // The gamma with the posterior's mean and variance.
      user.rate =
          posterior.mean()[u]
              / Math.max(posterior.variance()[u], 1e-8 * posterior.mean()[u] * posterior.mean()[u]);
      user.shape = posterior.mean()[u] * user.rate;
    }
    return user;
  }
}
