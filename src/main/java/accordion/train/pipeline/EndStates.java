package accordion.train.pipeline;

import accordion.model.outcomes.Outcomes;
import accordion.model.response.Responder;
import accordion.model.response.ResponseModel;
import accordion.model.response.latent.TasteTerm;
import accordion.model.state.UserState;
import accordion.model.visits.VisitModel;
import accordion.replay.Alignment;
import accordion.replay.Replay;
import accordion.replay.Timeline;
import accordion.train.common.TrainingContext;
import accordion.train.satisfaction.SatisfactionFit;
import accordion.train.visits.VisitFit;
import accordion.train.visits.VisitPosterior;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntFunction;

/**
 * Where each user stands when the log ends, by a replay through the fitted model.
 *
 * @param gradient [items] of the log-likelihood by the item's bias, over users whose taste was
 *     learned during the replay and whose rows the fit has therefore not seen
 * @param information [items] in the same rows
 */
record EndStates(List<UserState> states, PeakRates peaks, double[] gradient, double[] information) {
  /** {@code starts} gives a user's state before their first visit. */
  static EndStates of(
      TrainingContext job,
      VisitFit.Result visits,
      ResponseModel response,
      IntFunction<UserState> starts,
      BitSet bots,
      Outcomes outcomes) {
    Alignment known = Alignment.ofTraining(job.timeline().log, job.side().context(), outcomes);
    List<EndStates> parts =
        job.inRanges(
            job.timeline().users(),
            (from, to) ->
                new Walk(job.timeline(), visits, response, known).over(from, to, starts, bots));
    double[][] sums = new double[2][job.timeline().items()];
    for (EndStates part : parts) {
      Arrays.setAll(sums[0], item -> sums[0][item] + part.gradient[item]);
      Arrays.setAll(sums[1], item -> sums[1][item] + part.information[item]);
    }
    return new EndStates(
        parts.stream().flatMap(part -> part.states.stream()).toList(),
        parts.stream().map(EndStates::peaks).reduce(PeakRates.NONE, PeakRates::max),
        sums[0],
        sums[1]);
  }

  /** Sets the users' satisfaction, which its own fit has followed. */
  EndStates with(SatisfactionFit.Result satisfaction) {
    for (int user = 0; user < states.size(); user++) {
      states.get(user).visiting.satisfaction = satisfaction.atEnd()[0][user];
      states.get(user).visiting.discontent = satisfaction.atEnd()[1][user];
    }
    return this;
  }

  private static final class Walk implements Replay.Listener {
    private final Timeline timeline;
    private final VisitModel model;
    private final VisitPosterior posterior;
    private final ResponseModel response;
    private final Replay believing;
    private final Replay learning;
    private final double[] gradient;
    private final double[] information;
    private PeakRates peaks = PeakRates.NONE;

    Walk(Timeline timeline, VisitFit.Result visits, ResponseModel response, Alignment known) {
      this.timeline = timeline;
      this.response = response;
      model = visits.model();
      posterior = visits.posterior();
      believing = new Replay(response, Responder.Hidden.BELIEVED, known);
      learning = new Replay(response, Responder.Hidden.LEARNED, known);
      gradient = new double[timeline.items()];
      information = new double[timeline.items()];
    }

    EndStates over(int from, int to, IntFunction<UserState> starts, BitSet bots) {
      List<UserState> states = new ArrayList<>();
      for (int u = from; u < to; u++) {
        states.add(walk(u, starts.apply(u), bots.get(u)));
      }
      return new EndStates(states, peaks, gradient, information);
    }

    private UserState walk(int u, UserState user, boolean bot) {
      boolean learns =
          response.find(TasteTerm.class).isPresent() && user.get(TasteTerm.BELIEF).length == 0;
      double waiting = timeline.start[timeline.first(u)] - timeline.begin;
      for (int v = timeline.first(u); v < timeline.first(u + 1); v++) {
        user.visiting.mood = 0.5;
        model.endVisit(
            learns
                ? learning.visit(user, v, bot ? Replay.Listener.NONE : this)
                : believing.visit(user, v, Replay.Listener.NONE),
            0);
        if (!bot) {
          double rate = model.rate(user, posterior.mean()[u] * model.base());
          boolean early = timeline.start[v] < (timeline.begin + timeline.end) / 2;
          peaks = peaks.max(new PeakRates(model.rate(user, 0), rate, early ? rate : 0));
        }
        user.time = timeline.waitEnd(v);
        model.age(
            user,
            Math.max(0, model.clock().warp(user.time) - model.clock().warp(timeline.close[v])));
        user.visits++;
        waiting += user.time - timeline.close[v];
      }
      user.fixedRate = user.visits / Math.max(waiting, 0.01 * (timeline.end - timeline.begin));
      if (model.hasActivity()) {
        // The gamma with the posterior's mean and variance.
        double mean = posterior.mean()[u];
        user.visiting.rate = mean / Math.max(posterior.variance()[u], 1e-8 * mean * mean);
        user.visiting.shape = mean * user.visiting.rate;
      }
      user.visiting.present = posterior.present()[u];
      user.visiting.mood = posterior.highAtEnd()[u];
      response.compact(user);
      user.skipsHistory = false;
      return user;
    }

    @Override
    public void beforeSlot(int row, int item, Responder responder) {
      double probability = responder.probability(item);
      gradient[item] += (timeline.log.positive().get(row) ? 1 : 0) - probability;
      information[item] += probability * (1 - probability);
    }
  }
}
