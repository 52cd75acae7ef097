package accordion.train.visits;

import accordion.log.visits.Impressions;
import accordion.model.posterior.Priors.Visits;
import accordion.model.response.LogisticNormal;
import accordion.model.visits.VisitModel;
import accordion.replay.Timeline;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What the visit likelihood takes as given, while it is a function of the shared parameters. */
final class VisitData {

  final Timeline timeline;
  Waits waits;

  /**
   * [channels][visits] what each visit's positives put in an item channel; null for an idle one.
   */
  final float[] @Nullable [] input = new float[VisitModel.CHANNELS][];

  /** [visits] the state's factor on the base rate during each wait. */
  final float[] stateFactor;

  /** [users] how many positives an average user would have given to the same impressions. */
  final double[] expectedPositives;

  /** [users] as {@link ArrivalFit#sharesWaited}. */
  final double[] shareWaited;

  /** [visits] what satisfaction adds to the log-odds of leaving after each; empty for nothing. */
  float[] discontent = new float[0];

  private final BitSet bots;

  VisitData(Waits waits, double[] expectedPositives, BitSet bots) {
    this.bots = bots;
    this.waits = waits;
    timeline = waits.timeline;
    Impressions log = timeline.log;
    stateFactor = new float[log.visits()];
    Arrays.fill(stateFactor, 1);
    this.expectedPositives = expectedPositives;
    shareWaited = new double[timeline.users()];
    Arrays.fill(shareWaited, 1);
  }

  int visits(int user) {
    return timeline.first(user + 1) - timeline.first(user);
  }

  /**
   * How well the user's impressions suit their taste, in log-odds over the whole log's. Fitted
   * tastes are shrunk, so the best suited also seem to like more than is expected of them. Without
   * this to account for it, activity would, and take the credit for the visits that they gain.
   */
  double suited(int user) {
    int[] firstRow = timeline.log.firstRow();
    int rows = firstRow[timeline.first(user + 1)] - firstRow[timeline.first(user)];
    double usual = (timeline.liked.length + 0.5) / (timeline.log.rows() + 1.0);
    double logOdds =
        LogisticNormal.logit((expectedPositives[user] + usual) / (rows + 1))
            - LogisticNormal.logit(usual);
    return Math.copySign(Math.max(0, Math.abs(logOdds) - Visits.SUITED_BY_CHANCE), logOdds);
  }

  /** One, or zero for a user who may be a bot. */
  double weight(int user) {
    return bots.get(user) ? 0 : 1;
  }

  /** Sets each item's strength, relative to the shared one, and its channel. */
  void setItems(double[] relative, int[] channel) {
    Arrays.fill(input, null);
    for (int v = 0; v < stateFactor.length; v++) {
      for (int i = timeline.likedBefore[v]; i < timeline.likedBefore[v + 1]; i++) {
        int item = timeline.liked[i];
        float[] column = input[channel[item]];
        if (column == null) {
          column = new float[stateFactor.length];
          input[channel[item]] = column;
        }
        column[v] += (float) relative[item];
      }
    }
  }

  /** What a visit puts in a channel. */
  double input(int channel, int visit) {
    float[] column = input[channel];
    return channel < VisitModel.HABITS ? 1 : column == null ? 0 : column[visit];
  }

  /** The channels that can hold any excitation. */
  int[] channels(VisitParameters.Values values) {
    return IntStream.range(0, VisitModel.CHANNELS)
        .filter(c -> values.jump(c) > 0 && (c < VisitModel.HABITS || input[c] != null))
        .toArray();
  }
}
