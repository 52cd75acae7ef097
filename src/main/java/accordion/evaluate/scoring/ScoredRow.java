package accordion.evaluate.scoring;

import accordion.model.response.Responder;

/** One impression of the held-out data, with what the model and the baselines said before it. */
public final class ScoredRow {
  private static final float[] NONE = new float[0];

  /** In the log. */
  public final int row;

  public final int user;
  public final boolean positive;

  /** The model's probability of a positive. */
  public float reward;

  /** The imitator's probability of the item. */
  public float shown;

  /** In the model. */
  final int item;

  final float logOdds;
  final float variance;
  double baselineShown;
  double baselineReward;
  float runningReward;

  /** As {@link OutcomeScores#predict} leaves them. */
  float[] outcomes = NONE;

  /** The user's earlier impressions of the item in this log. */
  int repeats;

  /** Asks the responder about its next slot. */
  ScoredRow(int row, int user, boolean positive, int item, Responder responder) {
    this.row = row;
    this.user = user;
    this.positive = positive;
    this.item = item;
    reward = (float) responder.probability(item);
    logOdds = (float) responder.logOdds();
    variance = (float) responder.variance();
  }

  double outcome() {
    return positive ? 1 : 0;
  }

  double logLoss(double probability) {
    return -Math.log(Math.max(1e-15, positive ? probability : 1 - probability));
  }
}
