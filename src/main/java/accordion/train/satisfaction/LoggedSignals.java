package accordion.train.satisfaction;

import accordion.log.visits.Impressions;
import accordion.model.outcomes.Outcomes;
import accordion.model.response.LogisticNormal;
import accordion.model.response.Responder;
import accordion.model.response.ResponseModel;
import accordion.model.response.latent.TasteTerm;
import accordion.model.satisfaction.Satisfaction;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.replay.Alignment;
import accordion.replay.Replay;
import accordion.replay.Timeline;
import accordion.train.common.TrainingContext;
import java.util.Arrays;
import java.util.BitSet;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** The signals of the log's visits, each a mean over the slots, less its usual value. */
final class LoggedSignals {
  /** [signals, visits] zero for users who have not been read. */
  final float[][] values;

  /** [signals] */
  final double[] usual;

  final double[] shares;

  private final TrainingContext job;
  private final Timeline timeline;
  private final ResponseModel response;
  private final Alignment known;
  private final IntFunction<UserState> starts;
  private final BitSet read = new BitSet();

  /** Reads these users. {@code starts} gives anyone's state before their first visit. */
  LoggedSignals(
      TrainingContext job,
      ResponseModel response,
      Outcomes outcomes,
      IntFunction<UserState> starts,
      int[] users) {
    this.job = job;
    this.response = response;
    this.starts = starts;
    timeline = job.timeline();
    shares = shares(timeline.log, outcomes);
    Satisfaction reading =
        Satisfaction.ofNoWeight(Satisfaction.ofOutcome(outcomes.size()), shares, timeline.items());
    usual = reading.usual();
    usual[Satisfaction.APPEAL] =
        LogisticNormal.logit((timeline.liked.length + 0.5) / (timeline.log.rows() + 1.0));
    known = Alignment.ofTraining(timeline.log, job.side().context(), outcomes, reading);
    values = new float[usual.length][timeline.log.visits()];

    read(users);
    int[] visits = visitsOf(users);
    for (int signal = 0; signal < usual.length; signal += 2) {
      float[] own = values[signal];
      double mean = Arrays.stream(visits).mapToDouble(v -> own[v]).average().orElse(0);
      usual[signal] += mean;
      Arrays.stream(visits).forEach(v -> own[v] -= (float) mean);
    }
  }

  /** [visits] those that the outcomes of each of these bring on directly. */
  float[] brought(Outcomes outcomes, int[] visits) {
    float[] brought = new float[timeline.log.visits()];
    float[] row = new float[outcomes.size()];
    for (int i = 0; i < visits.length && row.length > 0; i++) {
      for (int at = timeline.log.firstRow()[visits[i]];
          at < timeline.log.firstRow()[visits[i] + 1];
          at++) {
        known.outcomes(at, row);
        brought[visits[i]] +=
            (float) outcomes.visitsBrought(row, 0, timeline.log.positive().get(at));
      }
    }
    return brought;
  }

  int[] visitsOf(int[] users) {
    return Arrays.stream(users)
        .flatMap(u -> IntStream.range(timeline.first(u), timeline.first(u + 1)))
        .toArray();
  }

  /**
   * As {@link Satisfaction#shares}: by each reward's part of the total, and by the slope of the
   * link.
   */
  private static double[] shares(Impressions log, Outcomes outcomes) {
    double[] shares = new double[Outcomes.REGRESSIONS * outcomes.size()];
    for (int k = 0; k < outcomes.size(); k++) {
      float[] values = log.outcomes().get(k).value();
      // By reward: the rows, those above zero, and the sum.
      double[][] sums = new double[2][3];
      for (int row = 0; row < values.length; row++) {
        if (!Float.isNaN(values[row])) {
          double[] own = sums[log.positive().get(row) ? 1 : 0];
          own[0]++;
          own[1] += values[row] > 0 ? 1 : 0;
          own[2] += values[row];
        }
      }
      for (int reward = 0; reward < 2; reward++) {
        double share = sums[reward][2] / (sums[0][2] + sums[1][2] + Double.MIN_NORMAL);
        shares[Outcomes.regression(k, reward == 1, true)] = share;
        shares[Outcomes.regression(k, reward == 1, false)] =
            share * (1 - sums[reward][1] / Math.max(1, sums[reward][0]));
      }
    }
    return shares;
  }

  void readEveryone() {
    read(IntStream.range(0, timeline.users()).filter(user -> !read.get(user)).toArray());
  }

  private void read(int[] users) {
    Arrays.stream(users).forEach(read::set);
    job.inRanges(
        users.length,
        (from, to) -> {
          job.progress().update(SatisfactionFit.STAGE, from, users.length);
          Replay believing = new Replay(response, Responder.Hidden.BELIEVED, known);
          Replay learning = new Replay(response, Responder.Hidden.LEARNED, known);
          for (int i = from; i < to; i++) {
            UserState user = starts.apply(users[i]).copy().skippingHistory();
            Replay replay = user.get(TasteTerm.BELIEF).length == 0 ? learning : believing;
            for (int v = timeline.first(users[i]); v < timeline.first(users[i] + 1); v++) {
              user.visiting.mood = 0.5;
              Visit visit = replay.visit(user, v, Replay.Listener.NONE);

              for (int signal = 0; signal < values.length; signal++) {
                values[signal][v] =
                    (float) (visit.signals.values[signal] / Math.max(1, visit.signals.slots));
              }
            }
          }
          return from;
        });
  }
}
