package accordion.train.common;

import accordion.model.response.Responder;
import accordion.model.response.ResponseModel;
import accordion.model.state.UserState;
import accordion.model.visits.VisitModel;
import accordion.replay.Alignment;
import accordion.replay.Replay;
import accordion.replay.Timeline;
import accordion.train.visits.VisitPosterior;
import java.util.BitSet;

/** Replays the log through the fitted model, to where each user stands when it ends. */
public final class EndStates {
  private final Timeline timeline;
  private final VisitModel model;
  private final Replay replay;
  private final BitSet bots;
  private double highestExcitation;

  public EndStates(Timeline timeline, VisitModel model, ResponseModel response, BitSet bots) {
    this.bots = bots;
    this.timeline = timeline;
    this.model = model;
    replay = new Replay(response, Responder.Hidden.BELIEVED, Alignment.ofTraining(timeline.log));
  }

  /** The most excitation that any user replayed so far has held, bots aside. */
  public double highestExcitation() {
    return highestExcitation;
  }

  public UserState of(int u, VisitPosterior posterior) {

    UserState user = new UserState();
    double waiting = timeline.start[timeline.first(u)] - timeline.begin;
    for (int v = timeline.first(u); v < timeline.first(u + 1); v++) {
      model.excite(replay.visit(user, v, Replay.Listener.NONE), 0);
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
