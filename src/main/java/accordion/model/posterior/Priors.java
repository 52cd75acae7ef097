package accordion.model.posterior;

import accordion.core.Json;
import com.fasterxml.jackson.databind.JsonNode;
import java.lang.reflect.Field;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/**
 * Every statistical constant of the fit and of its intervals. A model file records them. What is
 * left beside the code only bounds the work or guards the arithmetic.
 */
public final class Priors {
  /** A normal prior. */
  public record Normal(double mean, double sd) {
    /** On the logarithm of a parameter. */
    static Normal around(double usual, double sd) {
      return new Normal(Math.log(usual), sd);
    }
  }

  private Priors() {}

  /** By group and name, in lower case. */
  public static JsonNode json() {
    Map<String, Map<String, Object>> groups = new TreeMap<>();
    for (Class<?> group : Priors.class.getClasses()) {
      if (group.isRecord()) {
        continue;
      }
      Map<String, Object> values = new TreeMap<>();
      for (Field field : group.getFields()) {
        try {
          values.put(field.getName().toLowerCase(Locale.ROOT), field.get(null));
        } catch (IllegalAccessException e) {
          throw new IllegalStateException(e);
        }
      }
      groups.put(group.getSimpleName().toLowerCase(Locale.ROOT), values);
    }
    return Json.MAPPER.valueToTree(groups);
  }

  /** The prior on the scale of an effect that is there. Each use adds a chance that it is not. */
  public static final class Slab {
    // Standard deviations, in log-odds unless the use gives a unit.
    public static final List<Double> SCALES = List.of(0.01, 0.03, 0.1, 0.3, 1.0, 3.0);
    // Of each. Most effects on a response are small.
    public static final List<Double> CHANCES = List.of(0.15, 0.25, 0.25, 0.23, 0.1, 0.02);

    private Slab() {}
  }

  /** The intercepts and factors of users and items. */
  public static final class Tastes {
    // The chance that a covariate of their prior means has no effect, or that loadings are zero.
    public static final double ABSENT = 0.9;
    // The fit has settled below this mean square change in log-odds, weighed by information.
    public static final double SETTLED = 2e-5;
    // The chance that the log of their count has no effect. Recommenders show good items more.
    public static final double NO_SLOPE_ON_COUNT = 0.5;
    // Of the half-normal prior on the standard deviation of their intercepts.
    public static final double INTERCEPT_SCALE = 1;
    // Of the items' mean intercept.
    public static final double MEAN_INTERCEPT_SD = 3;
    // A covariate is judged beside the later ones at this scale.
    public static final double STARTING_SCALE = 0.3;
    // Of any random effect, since a fit cannot leave a variance of zero.
    public static final double LEAST_VARIANCE = 1e-4;
    // Beyond this, a random effect separates the responses.
    public static final double MOST_VARIANCE = 9;
    // In standard errors: one unsettled estimate counts for no more in a regression on features.
    public static final double FARTHEST = 5;
    // The variance of log-odds below which a factor is not worth computing.
    public static final double LEAST_SIGNAL = 1e-3;
    // The same for all factors of exposure together.
    public static final double LEAST_EXPOSURE_SIGNAL = 0.01;
    // With fewer for each user and item, factors fit noise and predict worse.
    public static final int LEAST_ROWS_PER_ENTITY = 8;
    // The share of a factor's variance that users' features cannot explain.
    public static final double LEAST_UNEXPLAINED = 0.1;
    // The share of a factor's variance that its starting value is taken to explain.
    public static final float STARTING_CERTAINTY = 0.5f;
    // Before it is learned.
    public static final double STARTING_LOADING_VARIANCE = 0.1;
    // Of a user's constant in exposure, which stands for the softmax's sum.
    public static final double EXPOSURE_CONSTANT_PRECISION = 2;
    // Around one, of the weight of the imitator's network in exposure.
    public static final double NETWORK_WEIGHT_PRECISION = 10;

    private Tastes() {}
  }

  /** The linear terms of the log-odds, features and outcomes. */
  public static final class Terms {
    // The chance that a linear term has no effect.
    public static final double ABSENT = 0.75;
    // Flat, in effect.
    public static final double INTERCEPT_SD = 30;
    // Of the gap between a random source's rows and the others.
    public static final double PREMIUM_SD = 3;
    // Of a nuisance covariate's weight.
    public static final double CONTROL_SD = 1;
    // These terms only lower responses. Fitted tastes would make them seem to raise some.
    public static final List<String> LOWERING = List.of("satiation", "competition");
    // The same before the mood is fitted, whose effect they would take.
    public static final List<String> LOWERING_BEFORE_MOOD =
        List.of("satiation", "competition", "slate");
    // What missed tastes can gain for a term of the user's history that raises responses.
    public static final double RAISING_NATS_PER_ROW = 5e-4;
    // A covariate is held to this many times its largest in the log.
    public static final double REACH = 1.5;
    // The chance that a table of features says nothing of an effect.
    public static final double FEATURES_ABSENT = 0.5;
    // The unit of the slab for one feature's weight.
    public static final double FEATURE_SCALE = 0.3;
    // Of the constant beside the features.
    public static final double FEATURE_CONSTANT_SD = 10;
    // Of the feature network's score.
    public static final double LARGEST_NETWORK_WEIGHT = 1.5;
    // Flat, in effect.
    public static final double OUTCOME_CONSTANT_SD = 30;
    // Of each covariate of an outcome.
    public static final double OUTCOME_WEIGHT_SD = 3;
    // A rule between outcomes needs the log to lack this many that chance would have made.
    public static final double EXCEPTIONS = 5;
    // Of each weight in the log-odds of stopping.
    public static final double HAZARD_SD = 5;
    // The same for the user's intercept.
    public static final double HAZARD_LIKING_SD = 1;
    // That responses change how long people stay.
    public static final double LOG_ODDS_AGAINST_SCROLLING = 8;

    private Terms() {}
  }

  /**
   * The visit rate. Rates are per day, and a {@link Normal} is on the logarithm unless it says
   * otherwise.
   */
  public static final class Visits {
    // As a share of the log's rate. Excitation usually explains about half.
    public static final Normal BASE = Normal.around(0.5, 3);
    // Activity is skewed, but may be nearly the same for all.
    public static final Normal ACTIVITY_SHAPE = Normal.around(2, 2.5);
    // Below this, the quadrature over activity fails.
    public static final double LEAST_SHAPE = 0.5;
    // The share of the silence before a first visit that says that the user is slow.
    public static final Normal LATENESS = Normal.around(0.5, 1.5);
    // A base rate lasts a year of silence.
    public static final Normal FADE = Normal.around(0.003, 3);
    // Not on the logarithm: liking's line in activity, a mood's two effects, and churn's weights.
    public static final Normal LINEAR = new Normal(0, 1);
    // Of the gamma for users' liking, which differs by about a fifth.
    public static final Normal LIKING_SHAPE = Normal.around(20, 2);
    // The same in log-odds, beside hidden states.
    public static final Normal LIKING_SPREAD = Normal.around(0.3, 1.2);
    // Visits brought on by each channel of habit, and by a positive. Each can vanish.
    public static final List<Normal> STRENGTHS =
        List.of(
            Normal.around(0.05, 4),
            Normal.around(0.1, 4),
            Normal.around(0.05, 4),
            Normal.around(0.1, 4));
    // Of the same: hours, a day, a week, and a day or two.
    public static final List<Normal> DECAYS =
        List.of(
            Normal.around(15, 1.2),
            Normal.around(1.5, 1.2),
            Normal.around(0.15, 1.2),
            Normal.around(0.7, 1.5));
    // A mood lasts from hours to weeks.
    public static final Normal MOOD_SWITCHING = Normal.around(0.4, 1.5);
    // The log-odds of leaving after a visit.
    public static final Normal LEAVING = new Normal(-5, 2.5);
    // What a visit with no positive adds to them, or being new.
    public static final Normal LEAVING_CAUSE = new Normal(0, 2.5);
    // No parameter goes more standard deviations than this from its prior's mean.
    public static final double REACH = 4.5;
    // Slower excitation cannot be told from users who differ under a falling trend.
    public static final double DECAYS_IN_A_LOG = 5;
    // This is slow enough for a short log.
    public static final double DECAY_OF_A_WEEK = 0.1;
    // A mood of no size has no gradient, so a search starts from this swing and amplitude.
    public static final double STARTING_MOOD = 0.25;
    // Holds both of its effects at zero or above.
    public static final double NEGATIVE_MOOD_PRECISION = 1e5;
    // A mood, or leaving for good.
    public static final double LOG_ODDS_AGAINST_A_STATE = 8;
    // What missed tastes can gain for a mood.
    public static final double MOOD_NATS_PER_VISIT = 1e-3;
    // In a shorter log, neither can be told from a user's own pace.
    public static final double LEAST_DAYS_FOR_STATES = 14;
    // In log-odds: how well a user's impressions seem to suit tastes that were fitted to them.
    public static final double SUITED_BY_CHANCE = 0.3;
    // Of the base rate, which the state network scales.
    public static final double STATE_SHARE = 0.75;
    // Standard errors for that network, or items' excitation. Either could take activity's part.
    public static final double SIGNIFICANT = 3;
    // An item's score is far from normal until about this many have liked it.
    public static final double ENOUGH_USERS = 100;
    // How much items may differ in their visits per positive, as a share of the mean.
    public static final double ITEM_BOOST_SPREAD = 0.3;
    // The chance that an outcome brings on no visits.
    public static final double RETURNING_ABSENT = 0.9;
    // The unit of the slab for those visits.
    public static final double RETURNING_SCALE = 0.5;
    // Each hour, weekday and block of the trend starts from this many that are just as expected.
    public static final List<Double> CLOCK_VISITS = List.of(5.0, 50.0, 20.0);
    // A shorter log has none.
    public static final double DAYS_FOR_WEEKDAYS = 14;
    // These set the trend's future level.
    public static final double RECENT_DAYS = 28;
    // The powers by which users who have not yet come may run out.
    public static final List<Double> ARRIVAL_TAILS = List.of(1.2, 1.5, 2.0, 3.0, 5.0, 10.0);
    // The share of the log whose first visits set their future rate.
    public static final double LATEST_ARRIVALS = 0.25;
    // The share whose new users the future's resemble.
    public static final double LATE_ARRIVALS = 0.5;
    // Over the highest rate in the log.
    public static final double CEILING_HEADROOM = 2;
    // The most by which that record is taken to rise again.
    public static final double CEILING_GROWTH = 4;
    // Under the ceiling, so that a draw can have more excitation than the fit.
    public static final double LEAST_VISITS_PENDING = 5;
    // Visits for each visit, from which one sets off a chain of more than six.
    public static final double NEARLY_EXPLOSIVE = 0.85;

    private Visits() {}
  }

  /** The imitators of the logged recommenders. */
  public static final class Showing {
    // In days, over which popularity is counted.
    public static final double SHORTEST_PERIOD = 0.25;
    // Of popularity, in such periods. Held-out rows choose from this list and the next five.
    public static final List<Double> HALF_LIVES = List.of(64.0, 32.0, 16.0, 8.0, 4.0, 2.0, 1.0);
    // Of the whole log's popularity in the mixture.
    public static final List<Double> LONG_RUN_SHARES = List.of(1.0, 0.7, 0.5, 0.3, 0.15, 0.05);
    // Impressions added to each item.
    public static final List<Double> PSEUDO_COUNTS = List.of(0.1, 0.5, 1.5);
    // Taken from a user's count in each cluster.
    public static final List<Double> DISCOUNTS = List.of(0.0, 0.5, 1.0, 2.0, 4.0, 8.0);
    // Added to their count outside their clusters.
    public static final List<Double> PRIOR_ROWS =
        List.of(0.25, 1.0, 4.0, 16.0, 64.0, 256.0, 1024.0);
    // On what is left of the counts.
    public static final List<Double> CLUSTER_FACTORS = List.of(1.0, 1.25, 1.5, 2.0, 3.0);
    // The share of the log after which those rows come.
    public static final double LATE = 2 / 3.0;
    // Standard errors of their gain, for clusters to be used.
    public static final double CLUSTERS_SIGNIFICANT = 2.5;
    // Of the two weights by which log shares move on.
    public static final double DRIFT_SD = 0.5;
    // If counts vary only as Poisson's do.
    public static final double LOG_ODDS_AGAINST_DRIFT = 10;
    // Each factor of an item's age starts from this many that are just as expected.
    public static final double AGE_IMPRESSIONS = 20;
    // Of the logarithm of new items' weights.
    public static final double LEAST_SPREAD = 0.01;
    // Of the slates, on which an imitator is calibrated.
    public static final double LATEST_SHARE = 0.2;
    // A factor for items that the user has seen.
    public static final double LOG_ODDS_AGAINST_SEEN = 12;
    // What that factor must also gain, since it slows a simulation.
    public static final double SEEN_NATS_PER_ROW = 0.005;
    // A factor of a thousand.
    public static final double MOST_LOG_OF_SEEN = 6.9;
    // Of its weight, for an item that the slate already holds.
    public static final double LEAST_KEEP = 1e-3;
    // In nats an impression, for a tree to stand in for the softmax.
    public static final double MOST_TREE_DIVERGENCE = 0.015;
    // A wider root is tried above this.
    public static final double GOOD_TREE_DIVERGENCE = 0.005;
    // In the same unit, by the directions that a tree leaves out.
    public static final double MOST_PROJECTED_AWAY = 0.002;
    // Each hidden unit's variance is raised by this share, for users unlike the sample's.
    public static final double TREE_RIDGE = 0.02;

    private Showing() {}
  }

  /** Their weights have normal priors around zero, and held-out users stop their training. */
  public static final class Networks {
    // For a softmax over items.
    public static final double SOFTMAX_PRECISION = 3;
    // For any other, which has less to learn from.
    public static final double PRECISION = 10;
    // Of each slot's log-odds, in the paper's model.
    public static final double SLOT_PRECISION = 25;
    // Adam's first.
    public static final double LEARNING_RATE = 0.02;
    // The factor on that after a round that did not help.
    public static final double SLOWER = 0.3;
    // The share of the loss that a round must gain to count as help.
    public static final double WORTHWHILE = 1e-4;
    // And the share of what the earlier rounds have gained.
    public static final double SHARE_OF_GAIN = 0.005;

    private Networks() {}
  }

  /** What a recommender knows that the log does not show, in log-odds. */
  public static final class Knowledge {
    // Propensities whose weights average further than this from one cannot be used.
    public static final double MOST_MISSING_SUPPORT = 0.3;
    // Nor can those whose weights leave an effective size below this.
    public static final int FEWEST_WEIGHTED_ROWS = 30;
    // The chance that a logged recommender knew nothing more than the model does.
    public static final double NO_PREMIUM = 0.5;
    // Of the half-normal prior on its premium, if it did.
    public static final double PREMIUM_SCALE = 0.75;
    // From the model's having been fitted to the same rows.
    public static final double LEAST_PREMIUM_ERROR = 0.01;
    // The standard error beyond which a past test says nothing of the premium.
    public static final double VAGUEST_TEST = 1;
    // Between the real picks and the imitator's.
    public static final double MOST_IMITATION_GAP = 1;
    // For each unit of the log of a user's impressions.
    public static final double MOST_GAP_GROWTH = 0.4;
    // The chance that a candidate's scores know nothing more of items than the model does.
    public static final double NO_ITEM_NEWS = 0.5;
    // The scale of what they then know, as a share of the items' posterior standard deviation.
    public static final double ITEM_NEWS_SHARE = 0.75;
    // Added in quadrature, since a log with few positives can hide how much its items differ.
    public static final double LEAST_ITEM_NEWS = 0.1;
    // The same chance for what one user likes.
    public static final double NO_PERSONAL_NEWS = 0.5;
    // The scale of what they then know. Most scores come from the very log, and add little. For a
    // heavy tail, the slope's own reading is added in quadrature.
    public static final double PERSONAL_NEWS_SCALE = 0.05;
    // A standard deviation, beyond the model's own doubt. Scores that explain more are a leak.
    public static final double MOST_UNMODELLED_TASTE = 0.5;
    // So are those that keep this share of their slope on the rows that they were fitted to.
    public static final double LEAK_SHARE = 0.5;
    // Standard errors, for either.
    public static final double LEAK_SIGNIFICANT = 3;
    // Standard errors, for the gap to grow.
    public static final double GROWTH_SIGNIFICANT = 3;

    private Knowledge() {}
  }

  /**
   * The responses to the candidates of logged requests, given the normal quantiles of their scores.
   */
  public static final class Rescoring {
    // Of a score's weight, a slot's, and the like.
    public static final double FIRST_ORDER_SD = 2;
    // Of a square's or a product's.
    public static final double SECOND_ORDER_SD = 0.1;
    // A user's level starts from this many positives that are just as expected.
    public static final double USER_POSITIVES = 4;
    // With fewer, the scores say nothing of a response.
    public static final int FEWEST_EVENTS = 30;
    // The share of the scores' effect that may be wrong for a ranker that shows nothing that
    // production did.
    public static final double EXTRAPOLATION = 0.25;
    // A standard deviation of log-odds. A score that adds more to production's is a leak.
    public static final double MOST_NEWS = 1.5;
    // So is one that jumps at the last slot by this share of its own standard deviation.
    public static final double LEAK_SHIFT = 0.1;
    // Or whose variance does, by this share.
    public static final double LEAK_SPREAD = 0.25;
    // In log-odds, of a ranker that is judged by production's score alone since its own has leaked.
    public static final double LEAK_ERROR = 0.1;
    // The most by which the full spread of a score exceeds that among the rows which it chose.
    public static final double TRUNCATION = 3;

    // Standard errors for a score's product with production's.
    public static final double PRODUCT_SIGNIFICANT = 3.5;

    private Rescoring() {}
  }

  /** Users whose positives would otherwise pass for an effect of the items that they saw. */
  public static final class Bots {
    // With fewer, a user cannot move the fit.
    public static final double FEWEST_POSITIVES = 20;
    // The same, of all positives.
    public static final double LEAST_SHARE = 0.01;
    // A bot's log-odds are this many of users' standard deviations above the others'.
    public static final double SPREADS = 4;
    // Even this many standard errors below their estimate.
    public static final double ERRORS = 3;
    // Of that standard deviation.
    public static final double LEAST_SPREAD = 0.75;
    // It is read from users who are expected to give this many positives.
    public static final double INFORMATIVE = 3;
    // A larger share is a kind of user, and no bot.
    public static final double MOST_USERS = 0.01;

    private Bots() {}
  }

  /** The self-check, and the replay on held-out rows. */
  public static final class Checks {
    // That the self-check plays.
    public static final double MOST_DAYS = 7;
    // Of the log, that it plays.
    public static final double MOST_SHARE = 0.25;
    // Standard deviations over its ten runs. Student's t passes this once in 150 times.
    public static final double BY_CHANCE = 3.5;
    // This and the next five are the errors that would change a decision.
    public static final Tolerance VISITS = new Tolerance(0, 0.15);
    public static final Tolerance POSITIVE_RATE = new Tolerance(0, 0.08);
    public static final Tolerance OUTCOME = new Tolerance(0, 0.15);
    public static final Tolerance REPEAT_RATE = new Tolerance(0.05, 0.2);
    public static final Tolerance CONCENTRATION = new Tolerance(0, 0.5);
    public static final Tolerance PERSONALISATION = new Tolerance(0.05, 0.3);
    // For a replay: the usual rule for a normal approximation.
    public static final double FEWEST_EVENTS = 10;
    // No lift is taken to be surer than this before a replay.
    public static final double LEAST_SCALE = 1e-3;

    private Checks() {}
  }

  /** Satisfaction. */
  public static final class Returning {
    // The shares that may outlast a visit, each as likely. With no evidence, the middle one.
    public static final List<Double> MEMORIES = List.of(0.3, 0.55, 0.7, 0.8, 0.9);
    // The chance that what is expected of a slate does nothing to the visit rate. Its unit is 1.
    public static final double EXPECTED_ABSENT = 0.5;
    // The same for a surprise, which excitation mostly holds, and for any effect on leaving.
    public static final double FURTHER_ABSENT = 0.85;
    // The unit for a surprise, in the log of the rate for its standard deviation.
    public static final double SURPRISE_UNIT = 0.3;
    // Units in the log-odds of leaving are this many times those in the log of the rate.
    public static final double OF_LEAVING = 2;
    // The chance that busy users' slates differ from others' only in ways that the model holds.
    public static final double CONFOUNDING_ABSENT = 0.7;
    // A user's mean signal so far starts from this many usual visits.
    public static final double USUAL_VISITS = 2;
    // For controls, such as the period and the count of visits, and for choosing the memory.
    public static final double CONTROL_SD = 0.5;
    // The chance that items, or their features, do nothing beyond the signals.
    public static final double ITEMS_ABSENT = 0.85;
    // The unit for an item's effect on the log of the rate.
    public static final double ITEM_UNIT = 0.3;
    // The share of the doubt about items that a ranker's picks may have in common.
    public static final double SHARED_BY_PICKS = 0.2;
    // The log-odds from the usual item that count, and the most that a state can be.
    public static final double MOST_APPEAL = 3;
    public static final double MOST_STATE = 2;

    private Returning() {}
  }

  /** Live tests in a log. */
  public static final class LiveTests {
    // With more, the column is hardly one test.
    public static final int MOST_CELLS = 20;
    // A smaller cell is left out.
    public static final int FEWEST_USERS = 20;
    // If this share of the users is in several cells, the test was not by user.
    public static final double MOST_MIXED = 0.5;
    // Standard errors for a warning: once in a thousand by chance.
    public static final double SIGNIFICANT = 3.3;
    // The chance that a cell's gap in visits is all that its responses and outcomes imply.
    public static final double DIRECT_ABSENT = 0.6;
    // The unit for the rest, in the log of the rate.
    public static final double DIRECT_UNIT = 0.5;
    // Earlier rows reduce the variance only with this many users for each covariate.
    public static final int USERS_PER_COVARIATE = 20;
    // The most that a cell is more personal than the shared imitator.
    public static final double MOST_PERSONALISATION = 2;

    private LiveTests() {}
  }

  /** The model's being wrong. */
  public static final class Discrepancy {
    // The standard deviation of the error in what a term adds to the arms' gap, as a share.
    public static final double SCALE = 0.1;

    // Beside that, for items' intercepts, which are nearly counts.
    public static final double OF_ITEMS = 0.25;
    // The same for tastes, features and targeting, whose posteriors hold most of their error.
    public static final double OF_TASTES = 0.5;
    // The same for the doubt about tastes, on the pairs of user and item that only one arm shows.
    public static final double OF_UNSEEN_TASTES = 1.5;
    // The log-odds that wholly other slates count as, for effects that have no term.
    public static final double OF_OTHER_SLATES = 0.2;
    // The log-odds that a case which the log hardly holds counts as.
    public static final double OF_UNSEEN_CASES = 3;
    // The relative error in the self-check of a model that is wrong by the scale.
    public static final double USUAL_MISS = 0.03;
    // How many statistics of the self-check that scale is worth.
    public static final double FREEDOM = 4;
    // Of a metric by the positive rate. It keeps a range finite where the runs are noisy.
    public static final double MOST_ELASTICITY = 2;
    // The same where the log holds none of an arm's cases.
    public static final double LEAST_SEEN = 0.01;

    private Discrepancy() {}
  }
}
