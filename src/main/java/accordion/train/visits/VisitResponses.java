package accordion.train.visits;

import accordion.model.response.Responder;
import accordion.model.response.ResponseModel;
import accordion.model.response.latent.TasteTerm;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.replay.Alignment;
import accordion.replay.Replay;
import accordion.replay.Timeline;
import accordion.train.common.TrainingContext;
import java.util.function.IntFunction;

/**
 * Each visit's responses as one binomial count, at the chance that a user with this taste but of
 * average liking would have had. It is the visit likelihood's evidence on liking and on mood.
 *
 * @param expected [visits] positives
 * @param trials [visits] that give the count its variance
 */
public record VisitResponses(float[] expected, int[] trials) {
  /** {@code starts} gives a user's state before their first visit. */
  public static VisitResponses of(
      TrainingContext job, ResponseModel model, IntFunction<UserState> starts) {
    Timeline timeline = job.timeline();
    var found =
        new VisitResponses(new float[timeline.log.visits()], new int[timeline.log.visits()]);
    TasteTerm taste = model.find(TasteTerm.class).orElseThrow();
    Alignment known = job.alignment();
    job.inRanges(
        timeline.users(),
        (from, to) -> {
          Replay replay = new Replay(model, Responder.Hidden.BELIEVED, known);
          for (int u = from; u < to; u++) {
            UserState user = starts.apply(u).skippingHistory();
            taste.forgetLiking(user);
            for (int v = timeline.first(u); v < timeline.first(u + 1); v++) {
              found.add(replay, user, v);
            }
          }
          return from;
        });
    return found;
  }

  private void add(Replay replay, UserState user, int v) {
    double[] sums = {1e-9, 1e-18};
    Visit visit =
        replay.visit(
            user,
            v,
            (row, item, responder) -> {
              double probability = responder.probability(item);
              sums[0] += probability;
              sums[1] += probability * probability;
            });
    expected[v] = (float) sums[0];
    long matched = Math.max(Math.round(sums[0] * sums[0] / sums[1]), (long) Math.ceil(sums[0]));
    trials[v] = (int) Math.max(visit.positives, Math.min(visit.size, matched));
  }

  /** [users] */
  public double[] expectedByUser(Timeline timeline) {
    double[] sums = new double[timeline.users()];
    for (int v = 0; v < expected.length; v++) {
      sums[timeline.user[v]] += expected[v];
    }
    return sums;
  }
}
