package accordion.train.selection;

import accordion.model.response.Responder;
import accordion.model.response.ResponseModel;
import accordion.model.response.bag.Appetite;
import accordion.model.response.bag.Selection;
import accordion.model.state.UserState;
import accordion.replay.Alignment;
import accordion.replay.Replay;
import accordion.replay.Timeline;
import accordion.tensor.Weights;

/**
 * The positives that an average user would have given to the log's impressions.
 *
 * @param beforeVisit [visits] to the user's earlier ones
 * @param byUser [users] to all of theirs
 */
public record ExpectedPositives(float[] beforeVisit, double[] byUser) {
  public static ExpectedPositives of(Timeline timeline, Selection selection) {
    Selection biases =
        new Selection(
            selection.bias(),
            selection.slots(),
            Appetite.NONE,
            Weights.none(),
            selection.bagShifts(),
            0);
    Replay replay =
        new Replay(
            ResponseModel.of(biases),
            Responder.Hidden.BELIEVED,
            Alignment.ofTraining(timeline.log));
    var found =
        new ExpectedPositives(new float[timeline.log.visits()], new double[timeline.users()]);
    for (int u = 0; u < timeline.users(); u++) {
      UserState user = new UserState().skippingHistory();
      for (int v = timeline.first(u); v < timeline.first(u + 1); v++) {
        found.beforeVisit[v] = (float) user.responses.expected;
        replay.visit(user, v, Replay.Listener.NONE);
      }
      found.byUser[u] = user.responses.expected;
    }
    return found;
  }
}
