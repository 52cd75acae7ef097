package accordion.model.visits;

import accordion.model.response.LogisticNormal;
import accordion.model.satisfaction.Satisfaction;
import accordion.model.state.GaussianWeights;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import org.hipparchus.util.MathArrays;

/**
 * The chance of leaving for good after a visit: a logistic function of how that visit and the
 * recent ones went. How readily the user likes anything is a covariate too, so that the leaving of
 * people who never liked much does not pass for the effect of a poor visit.
 *
 * @param weights [FEATURES], or none if nobody leaves in this way
 */
public record Churn(GaussianWeights weights) {
  public static final Churn NONE = new Churn(GaussianWeights.exactly());

  public static final int FEATURES = 8;

  /** Places among the features. */
  public static final int NO_POSITIVE = 1;

  public static final int NEWNESS = 5;
  public static final int LIKING = FEATURES - 1;

  // The share of the running mean of misses that one visit replaces.
  private static final double LATEST = 0.3;

  // Those who leave easily leave early, so the chance falls with the visits made, fast and slowly.
  private static final double STILL_NEW = 0.9;

  public boolean exists() {
    return weights.size() > 0;
  }

  /** Writes the features of a visit, and then adds it to the user's record. */
  public static void describe(UserState user, int slots, int positives, double[] features) {
    features[0] = 1;
    features[NO_POSITIVE] = positives == 0 ? 1 : 0;
    features[2] = positives <= 1 ? 0 : Math.log(positives);
    features[3] = slots <= 1 ? 0 : Math.log(slots);
    features[4] = user.visiting.misses;
    features[NEWNESS] = user.visiting.newness;
    features[6] = Math.pow(user.visiting.newness, 6);
    features[LIKING] = user.responses.liking;
    user.visiting.misses += LATEST * (features[NO_POSITIVE] - user.visiting.misses);
    user.visiting.newness = user.visiting.newness < 1e-9 ? 0 : user.visiting.newness * STILL_NEW;
  }

  /** About the chance of leaving after each visit, while visits have these means. */
  public double hazard(UserState user, double slots, double positives) {
    if (!exists()) {
      return 0;
    }
    double[] features = new double[FEATURES];
    UserState copy = user.withoutColumns();
    double none = Math.exp(-positives);
    copy.visiting.misses = none;
    describe(copy, (int) Math.round(slots), 0, features);
    double ofNone = MathArrays.linearCombination(weights.mean(), features);
    double ofSome =
        ofNone
            - weights.mean()[NO_POSITIVE]
            + weights.mean()[2] * Math.log(Math.max(1, positives / Math.max(1e-9, 1 - none)));
    return none * LogisticNormal.sigmoid(ofNone) + (1 - none) * LogisticNormal.sigmoid(ofSome);
  }

  /** The chance that the user stays after this visit, which is added to their record. */
  double stays(Visit visit) {
    if (!exists()) {
      return 1;
    }
    double[] features = new double[FEATURES];
    describe(visit.user, visit.size, visit.positives, features);
    double logOdds = Satisfaction.held(visit.user.visiting.discontent);
    for (int i = 0; i < FEATURES; i++) {
      logOdds += weights.mean()[i] * features[i];
    }
    return 1 / (1 + Math.exp(logOdds));
  }
}
