package accordion.train.visits;

import accordion.model.visits.VisitModel;
import accordion.replay.Timeline;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Each item's excitation, shrunk toward the shared one. Items are allowed to differ only if their
 * scores are spread more widely than chance would have them, and then by as much as that excess
 * surely shows. An item that few have liked stays near the shared one.
 */
final class ItemEffects {
  private static final double SIGNIFICANT = 3;
  // An item's score is far from normal until about this many users have liked it.
  private static final double ENOUGH_USERS = 100;

  private static final int FIRST = VisitModel.HABITS;
  private static final int LAST = VisitModel.CHANNELS - 1;

  /** [items] strength, relative to the shared one. */
  final double[] relative;

  final int[] channel;

  private final VisitData data;
  private final Effect strength;
  private final Effect decay;

  ItemEffects(VisitData data) {
    this.data = data;
    relative = new double[data.timeline.items()];
    channel = new int[relative.length];
    strength = new Effect(-0.98, 9);
    decay = new Effect(FIRST - VisitModel.MIDDLE_CHANNEL, LAST - VisitModel.MIDDLE_CHANNEL);
    apply();
  }

  /** A deviation for each item, with a normal prior whose variance is found at the first step. */
  private final class Effect {
    final double[] deviation = new double[relative.length];
    private final double low;
    private final double high;
    private final double[] score = new double[relative.length];
    private final double[] information = new double[relative.length];
    private final double[] userScore = new double[relative.length];
    private final int[] users = new int[relative.length];
    private double variance = Double.NaN;

    Effect(double low, double high) {
      this.low = low;
      this.high = high;
    }

    /** One user's positives on an item are not independent, so they count as one observation. */
    void endUser(int item, double weight) {
      users[item] += weight * userScore[item] == 0 ? 0 : 1;
      score[item] += weight * userScore[item];
      information[item] += weight * userScore[item] * userScore[item];
      userScore[item] = 0;
    }

    /** One scoring step. Returns whether items differ. */
    boolean step() {
      if (Double.isNaN(variance)) {
        double excess =
            IntStream.range(0, score.length)
                .mapToDouble(i -> score[i] * score[i] - information[i])
                .sum();
        double total = Arrays.stream(information).map(value -> value * value).sum();
        double beyondChance = excess - SIGNIFICANT * Math.sqrt(2 * total);
        variance = beyondChance > 0 ? Math.min(1, beyondChance / total) : 0;
      }
      for (int i = 0; i < score.length && variance > 0; i++) {
        double precision = (1 + ENOUGH_USERS / Math.max(1, users[i])) / variance;
        double step = (score[i] - deviation[i] * precision) / (information[i] + precision);
        deviation[i] = Math.max(low, Math.min(high, deviation[i] + step));
      }
      Arrays.fill(users, 0);
      Arrays.fill(score, 0);
      Arrays.fill(information, 0);
      return variance > 0;
    }
  }

  private void apply() {
    Arrays.setAll(relative, item -> 1 + strength.deviation[item]);
    Arrays.setAll(
        channel, item -> VisitModel.MIDDLE_CHANNEL + (int) Math.round(decay.deviation[item]));
    data.setItems(relative, channel);
  }

  /** Returns whether items differ, and so whether anything changed. */
  boolean improve(VisitPosterior posterior) {
    Timeline timeline = data.timeline;
    for (int user = 0; user < timeline.users(); user++) {
      addScores(user, posterior);
      int from = timeline.likedBefore[timeline.first(user)];
      for (int i = from; i < timeline.likedBefore[timeline.first(user + 1)]; i++) {
        strength.endUser(timeline.liked[i], data.weight(user));
        decay.endUser(timeline.liked[i], data.weight(user));
      }
    }
    boolean differ = strength.step();
    differ |= decay.step();
    apply();
    return differ;
  }

  /**
   * [visits] the log-likelihood's derivative by the visits that each brings on, at the shared
   * decay.
   */
  float[] worth(VisitPosterior posterior) {
    Timeline timeline = data.timeline;
    Waits.Decay wait = data.waits.new Decay();
    double rate = posterior.values().decay()[VisitModel.MIDDLE_CHANNEL];
    float[] worth = new float[timeline.start.length];
    for (int v = worth.length - 1; v >= 0; v--) {
      double later = timeline.returns(v) ? worth[v + 1] : 0;
      worth[v] =
          (float)
              (data.weight(timeline.user[v])
                  * carry(later, rate, wait.over(v, rate), v, posterior));
    }
    return worth;
  }

  /**
   * The derivative by an input that adds {@code jump} to a channel, given that at the next visit.
   */
  private double carry(
      double later, double jump, Waits.Decay wait, int v, VisitPosterior posterior) {
    return wait.left * later
        + jump
            * (wait.left * posterior.inverseRate()[v]
                - posterior.waited(data.timeline, v) * wait.area);
  }

  private void addScores(int user, VisitPosterior posterior) {
    Timeline timeline = data.timeline;
    VisitParameters.Values values = posterior.values();
    Waits.Decay wait = data.waits.new Decay();
    // The likelihood's derivative by one unit of input to each channel, going back in time.
    double[] worth = new double[VisitModel.CHANNELS];
    for (int v = timeline.first(user + 1) - 1; v >= timeline.first(user); v--) {
      for (int c = FIRST; c <= LAST; c++) {
        worth[c] = carry(worth[c], values.jump(c), wait.over(v, values.decay()[c]), v, posterior);
      }
      for (int i = timeline.likedBefore[v]; i < timeline.likedBefore[v + 1]; i++) {
        int item = timeline.liked[i];
        int slower = Math.max(FIRST, channel[item] - 1);
        int faster = Math.min(LAST, channel[item] + 1);
        strength.userScore[item] += worth[channel[item]];
        decay.userScore[item] +=
            relative[item] * (worth[faster] - worth[slower]) / (faster - slower);
      }
    }
  }
}
