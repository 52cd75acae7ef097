package accordion.evaluate.scoring;

import accordion.model.parts.Coverage;
import accordion.model.parts.Parts;
import accordion.model.parts.ScoredRows;
import accordion.model.state.UserState;

/**
 * The chance of a positive from counts alone: the item's smoothed odds, times the user's over
 * everyone's.
 *
 * @param rate of positives over all impressions
 * @param userPrior the impressions at that rate that each user starts with
 * @param itemPrior the same for an item
 */
record SmoothedMeans(double rate, double userPrior, double itemPrior) {
  private static final double[] PRIORS = {2, 3, 5, 8, 12, 20, 30, 50, 100, 300};
  private static final int MOST_ROWS = 50_000;

  static SmoothedMeans usual(double rate) {
    return new SmoothedMeans(rate, 5, 20);
  }

  double probability(UserState user, int liked, int shown) {
    return probability(user.responses.positives, user.responses.impressions, liked, shown);
  }

  private double probability(double positives, double impressions, double liked, double shown) {
    double odds =
        odds(liked, shown, itemPrior) * (odds(positives, impressions, userPrior) / odds(0, 0, 1));
    return odds / (1 + odds);
  }

  private double odds(double positives, double impressions, double prior) {
    return (positives + prior * rate) / (impressions - positives + prior * (1 - rate));
  }

  /** With the priors that best predict the model's latest training rows, each left out in turn. */
  SmoothedMeans tunedTo(Parts parts) {
    SmoothedMeans best = this;
    double least = leftOutLoss(parts);
    for (double ofUser : PRIORS) {
      for (double ofItem : PRIORS) {
        SmoothedMeans other = new SmoothedMeans(rate, ofUser, ofItem);
        double loss = other.leftOutLoss(parts);
        if (loss < least) {
          best = other;
          least = loss;
        }
      }
    }
    return best;
  }

  private double leftOutLoss(Parts parts) {
    Coverage coverage = parts.coverage();
    ScoredRows rows = coverage.rows();
    double loss = 0;
    for (int row = 0; row < rows.user().length; row += 1 + rows.user().length / MOST_ROWS) {
      UserState user = parts.states().get(rows.user()[row]);
      int item = rows.item()[row];
      double outcome = rows.positive()[row];
      double p =
          probability(
              user.responses.positives - outcome,
              user.responses.impressions - 1,
              coverage.liked()[item] - outcome,
              coverage.shown()[item] - 1);
      loss -= Math.log(outcome > 0 ? p : 1 - p);
    }
    return loss;
  }
}
