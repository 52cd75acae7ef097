package accordion.train.visits;

import accordion.model.visits.VisitModel;
import accordion.replay.Timeline;
import java.util.Arrays;

/** Each item's excitation: its strength and its decay, shrunk toward the shared ones. */
final class ItemEffects {
  private static final int FIRST = VisitModel.HABITS;
  private static final int LAST = VisitModel.CHANNELS - 1;

  /** [items] strength, relative to the shared one. */
  final double[] relative;

  final int[] channel;

  private final VisitData data;
  private final ItemDeviations strength;
  private final ItemDeviations decay;

  ItemEffects(VisitData data) {
    this.data = data;
    relative = new double[data.timeline.items()];
    channel = new int[relative.length];
    double[] share = new double[relative.length];
    for (int item : data.timeline.liked) {
      share[item] += 1.0 / data.timeline.liked.length;
    }
    strength = new ItemDeviations(share, -0.98, 9);
    decay =
        new ItemDeviations(
            share, FIRST - VisitModel.MIDDLE_CHANNEL, LAST - VisitModel.MIDDLE_CHANNEL);
    apply();
  }

  private void apply() {
    Arrays.setAll(relative, item -> 1 + strength.values[item]);
    Arrays.setAll(
        channel, item -> VisitModel.MIDDLE_CHANNEL + (int) Math.round(decay.values[item]));
    data.setItems(relative, channel);
  }

  /** Returns whether items differ, and so whether anything changed. */
  boolean improve(VisitPosterior posterior) {
    boolean differ = strength.step(users(posterior, (item, worth) -> worth[channel[item]]));
    differ |= decay.step(users(posterior, this::byDecay));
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

  /** A positive's score, from the likelihood's derivative by one unit of input to each channel. */
  private interface Score {
    double of(int item, double[] worth);
  }

  private double byDecay(int item, double[] worth) {
    int slower = Math.max(FIRST, channel[item] - 1);
    int faster = Math.min(LAST, channel[item] + 1);
    return relative[item] * (worth[faster] - worth[slower]) / (faster - slower);
  }

  /** One user's positives on an item are not independent, so they make one score. */
  private ItemDeviations.Users users(VisitPosterior posterior, Score score) {
    Timeline timeline = data.timeline;
    return action -> {
      double[] byItem = new double[relative.length];
      int[] items = new int[relative.length];
      double[] values = new double[relative.length];
      for (int user = 0; user < timeline.users(); user++) {
        if (data.weight(user) == 0) {
          continue;
        }
        addScores(user, posterior, score, byItem);
        int count = 0;
        int from = timeline.likedBefore[timeline.first(user)];
        for (int i = from; i < timeline.likedBefore[timeline.first(user + 1)]; i++) {
          int item = timeline.liked[i];
          if (byItem[item] != 0) {
            items[count] = item;
            values[count++] = byItem[item];
            byItem[item] = 0;
          }
        }
        action.accept(new ItemDeviations.Scores(user, items, values, count));
      }
    };
  }

  private void addScores(int user, VisitPosterior posterior, Score score, double[] byItem) {
    Timeline timeline = data.timeline;
    VisitParameters.Values values = posterior.values();
    Waits.Decay wait = data.waits.new Decay();
    double[] worth = new double[VisitModel.CHANNELS];
    for (int v = timeline.first(user + 1) - 1; v >= timeline.first(user); v--) {
      for (int c = FIRST; c <= LAST; c++) {
        worth[c] = carry(worth[c], values.jump(c), wait.over(v, values.decay()[c]), v, posterior);
      }
      for (int i = timeline.likedBefore[v]; i < timeline.likedBefore[v + 1]; i++) {
        byItem[timeline.liked[i]] += score.of(timeline.liked[i], worth);
      }
    }
  }
}
