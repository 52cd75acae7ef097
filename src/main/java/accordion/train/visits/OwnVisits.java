package accordion.train.visits;

import accordion.model.visits.VisitModel;
import accordion.replay.Timeline;
import java.util.stream.IntStream;

/**
 * How many visits each user would have made with no positives. Visits that habit brought on count,
 * unless they descend from one that a positive brought on.
 */
final class OwnVisits {
  private OwnVisits() {}

  /** [users] expected, under this posterior. */
  static double[] count(VisitData data, VisitPosterior posterior) {
    int[] channels = data.channels(posterior.values());
    Waits.Decay decay = data.waits.new Decay();
    return IntStream.range(0, data.timeline.users())
        .mapToDouble(user -> count(data, posterior, channels, decay, user))
        .toArray();
  }

  private static double count(
      VisitData data, VisitPosterior posterior, int[] channels, Waits.Decay decay, int user) {
    Timeline timeline = data.timeline;
    VisitParameters.Values values = posterior.values();
    // The excitation that goes back to positives, and the chance that the latest visit does.
    double[] level = new double[VisitModel.CHANNELS];
    double descends = 0;
    double count = 1;
    for (int visit = timeline.first(user); timeline.returns(visit); visit++) {
      double rate = 0;
      for (int channel : channels) {
        double input = channel < VisitModel.HABITS ? descends : data.input(channel, visit);
        decay.over(visit, values.decay()[channel]);
        level[channel] = (level[channel] + values.jump(channel) * input) * decay.left;
        rate += level[channel];
      }
      descends = Math.min(1, rate * posterior.inverseRate()[visit]);
      count += 1 - descends;
    }
    return count;
  }
}
