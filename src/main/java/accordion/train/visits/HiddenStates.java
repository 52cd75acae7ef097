package accordion.train.visits;

import static accordion.train.visits.NodeGrid.ACTIVITIES;
import static accordion.train.visits.NodeGrid.LIKINGS;
import static accordion.train.visits.NodeGrid.NODES;

import accordion.model.state.UserState;
import accordion.model.visits.Churn;
import accordion.model.visits.Mood;
import accordion.replay.Timeline;
import java.util.Arrays;
import java.util.stream.Stream;
import org.hipparchus.special.Gamma;

/**
 * The joint likelihood of one user's visits and of how each went, with four things integrated out:
 * their activity and their liking by quadrature, their mood by the forward algorithm, and whether
 * they have left. Liking is normal around a line in the log of activity. For one thread.
 */
final class HiddenStates implements UserEvidence.Integral {
  // A visit with more trials than this says all that there is to say about a mood.
  private static final int MOST_TRIALS = 32;
  private static final double MOST_LOG_ODDS = 6;
  private static final double NEGLIGIBLE = 1e-9;

  // What the forward pass keeps for each visit and node: the chance of a high mood so far, the
  // responses' likelihood in each mood with its slope by the log-odds, and the chance of staying.
  private static final int HIGH = 0;
  private static final int EMISSION = 1;
  private static final int SLOPE = 3;
  private static final int STAYS = 5;
  private static final int KEPT = 6;

  private final VisitParameters.Values values;
  private final double[] x;
  private final Timeline timeline;
  private final double[] waits;
  private final VisitResponses responses;
  private final NodeGrid grid;
  private final double swing;
  private final double spread;
  private final double[] moodOdds;
  private final double logGammaShape;
  private final double digammaShape;

  private final double[] logActivity = new double[ACTIVITIES];
  private final double[] activity = new double[ACTIVITIES];
  private final double[] standardLiking = new double[NODES];
  private final double[] liking = new double[NODES];
  private final double[] odds = new double[NODES];
  private final double[] churnOdds = new double[NODES];
  private final double[] weight = new double[NODES];
  private final double[] product = new double[NODES];
  private final double[] high = new double[NODES];
  private final double[] present = new double[NODES];
  private double[] kept = new double[0];
  private double[][] features = new double[0][];
  private double[] churnScore = new double[0];
  private Mood.Passage[] passages = new Mood.Passage[0];
  private double swingScore;

  HiddenStates(
      VisitData data, VisitParameters.Values values, VisitResponses responses, NodeGrid grid) {
    this.values = values;
    this.responses = responses;
    this.grid = grid;
    x = values.x();
    timeline = data.timeline;
    waits = data.waits.length;
    swing = values.mood().swing();
    spread = Math.exp(x[VisitParameters.LIKING_SPREAD]);
    moodOdds = new double[] {Math.exp(values.amplitude()), Math.exp(-values.amplitude())};
    logGammaShape = Gamma.logGamma(values.shape());
    digammaShape = Gamma.digamma(values.shape());
  }

  /** Moves the latest user's grid to their posterior. */
  void recentre(int user) {
    grid.recentre(user, weight);
  }

  @Override
  public double integrate(UserEvidence user, double[] score) {
    double rate = values.shape() + values.lateness() * user.lateness;
    start(user, rate);
    UserState record = new UserState();
    for (int k = 0; k <= user.returns; k++) {
      forward(user, k, record);
    }
    double top = Double.NEGATIVE_INFINITY;
    for (int node = 0; node < NODES; node++) {
      weight[node] += Math.log(product[node]);
      top = Math.max(top, weight[node]);
    }
    double sum = 0;
    for (int node = 0; node < NODES; node++) {
      weight[node] = Math.exp(weight[node] - top);
      sum += weight[node];
    }
    swingScore = 0;
    for (int node = 0; node < NODES; node++) {
      weight[node] /= sum;
      if (weight[node] > NEGLIGIBLE) {
        backward(user, node, score);
      }
    }
    finish(user, rate, score);
    return top + Math.log(sum);
  }

  private void start(UserEvidence user, double rate) {
    int visits = user.returns + 1;
    if (churnScore.length < visits) {
      churnScore = new double[visits + visits / 2];
      kept = new double[churnScore.length * NODES * KEPT];
      features = new double[churnScore.length][Churn.FEATURES];
      passages =
          Stream.generate(Mood.Passage::new)
              .limit((long) churnScore.length * ACTIVITIES)
              .toArray(Mood.Passage[]::new);
    }
    Arrays.fill(churnScore, 0, visits, 0);
    grid.place(user.user, logActivity, standardLiking, weight);
    Arrays.setAll(activity, j -> Math.exp(logActivity[j]));
    double shape = values.shape();
    double constant = shape * Math.log(rate) - logGammaShape - Math.log(2 * Math.PI) / 2;
    for (int node = 0; node < NODES; node++) {
      int j = node / LIKINGS;
      weight[node] +=
          constant
              + shape * logActivity[j]
              - rate * activity[j]
              - standardLiking[node] * standardLiking[node] / 2;
      liking[node] = x[VisitParameters.TILT_SLOPE] * logActivity[j] + spread * standardLiking[node];
      odds[node] =
          Math.exp(
              Math.max(
                  -MOST_LOG_ODDS,
                  Math.min(MOST_LOG_ODDS, x[VisitParameters.TILT_LEVEL] + liking[node])));
      churnOdds[node] =
          values.churn().length == 0 ? 0 : Math.exp(values.churn()[Churn.LIKING] * liking[node]);
      product[node] = 1;
      // A first visit is likelier in the mood that brings more.
      high[node] = (1 + swing) / 2;
    }
  }

  /** Takes in visit {@code k} and the wait after it. */
  private void forward(UserEvidence user, int k, UserState record) {
    int visit = user.first + k;
    int positives = timeline.likedBefore[visit + 1] - timeline.likedBefore[visit];
    int trials = responses.trials()[visit];
    double chance = Math.min(0.999, responses.expected()[visit] / trials);
    double leaving = 0;
    if (values.churn().length > 0) {
      Churn.describe(record, timeline.log.size(visit), positives, features[k]);
      double logOdds = 0;
      for (int i = 0; i < Churn.LIKING; i++) {
        logOdds += values.churn()[i] * features[k][i];
      }
      leaving = Math.exp(logOdds);
    }
    for (int j = 0; j < ACTIVITIES; j++) {
      double area = activity[j] * user.area[k];
      Mood.Passage passage =
          passages[k * ACTIVITIES + j].over(
              area, swing * area, values.mood().switching() * waits[visit]);
      for (int node = j * LIKINGS; node < (j + 1) * LIKINGS; node++) {
        int at = (k * NODES + node) * KEPT;
        emit(at, odds[node], positives, trials, chance);
        double seen = high[node] * kept[at + EMISSION] + (1 - high[node]) * kept[at + EMISSION + 1];
        double now = high[node] * kept[at + EMISSION] / seen;
        double stays = 1 / (1 + leaving * churnOdds[node]);
        kept[at + HIGH] = now;
        kept[at + STAYS] = stays;
        double up = now * passage.staysHigh + (1 - now) * passage.switches;
        double down = now * passage.switches + (1 - now) * passage.staysLow;
        if (k < user.returns) {
          up *= rate(user, k, j, swing);
          down *= rate(user, k, j, -swing);
          product[node] *= seen * stays * (up + down);
          weight[node] += passage.logScale;
        } else {
          double logSilent = Math.log(stays * (up + down)) + passage.logScale - user.lastExcitation;
          double logTotal = stays == 1 ? logSilent : Math.log(1 - stays + Math.exp(logSilent));
          present[node] = Math.exp(logSilent - logTotal);
          product[node] *= seen;
          weight[node] += logTotal;
        }
        high[node] = up / (up + down);
        if (product[node] < 1e-100 || product[node] > 1e100) {
          weight[node] += Math.log(product[node]);
          product[node] = 1;
        }
      }
    }
  }

  private double rate(UserEvidence user, int k, int j, double lean) {
    return activity[j] * user.base[k] * (1 + lean) + user.excited[k];
  }

  /** The binomial likelihood of a visit's positives in each mood, over that at even odds. */
  private void emit(int at, double userOdds, int positives, int trials, double chance) {
    for (int mood = 0; mood < (values.amplitude() == 0 ? 1 : 2); mood++) {
      double ratio = userOdds * moodOdds[mood];
      double inverse = 1 / (1 + chance * (ratio - 1));
      double slope = positives - trials * chance * ratio * inverse;
      if (trials <= MOST_TRIALS) {
        kept[at + EMISSION + mood] = power(ratio, positives) * power(inverse, trials);
        kept[at + SLOPE + mood] = slope;
      } else {
        double share = (double) MOST_TRIALS / trials;
        kept[at + EMISSION + mood] =
            Math.exp(share * (positives * Math.log(ratio) + trials * Math.log(inverse)));
        kept[at + SLOPE + mood] = share * slope;
      }
    }
    if (values.amplitude() == 0) {
      kept[at + EMISSION + 1] = kept[at + EMISSION];
      kept[at + SLOPE + 1] = kept[at + SLOPE];
    }
  }

  private static double power(double base, int exponent) {
    if (exponent <= 1) {
      return exponent == 0 ? 1 : base;
    }
    double result = 1;
    double square = base;
    for (int left = exponent; left > 0; left >>= 1) {
      result *= (left & 1) == 1 ? square : 1;
      square *= square;
    }
    return result;
  }

  /** Adds one node's share of the posterior and of the score. */
  private void backward(UserEvidence user, int node, double[] score) {
    int j = node / LIKINGS;
    double share = weight[node];
    double byLevel = 0;
    double byLeaving = 0;
    // The likelihood of all that follows the wait, in each mood, up to a factor.
    double afterHigh = 1;
    double afterLow = 1;
    double smoothed = 0;
    for (int k = user.returns; k >= 0; k--) {
      int at = (k * NODES + node) * KEPT;
      Mood.Passage passage = passages[k * ACTIVITIES + j];
      double now = kept[at + HIGH];
      double waited = k == user.returns ? present[node] : 1;
      if (k < user.returns) {
        double rateHigh = rate(user, k, j, swing);
        double rateLow = rate(user, k, j, -swing);
        user.inverseRate[k] += share * (smoothed / rateHigh + (1 - smoothed) / rateLow);
        swingScore +=
            share * activity[j] * user.base[k] * (smoothed / rateHigh - (1 - smoothed) / rateLow);
        afterHigh *= rateHigh;
        afterLow *= rateLow;
      }
      double fromHigh = passage.staysHigh * afterHigh + passage.switches * afterLow;
      double fromLow = passage.switches * afterHigh + passage.staysLow * afterLow;
      double total = now * fromHigh + (1 - now) * fromLow;
      addWait(user, k, j, now, afterHigh / total, afterLow / total, share * waited, score);
      fromHigh = 1 - waited + waited * fromHigh / total;
      fromLow = 1 - waited + waited * fromLow / total;
      smoothed = now * fromHigh;
      user.high[k] += share * smoothed;
      byLevel += smoothed * kept[at + SLOPE] + (1 - smoothed) * kept[at + SLOPE + 1];
      score[VisitParameters.MOOD_AMPLITUDE] +=
          share * (smoothed * kept[at + SLOPE] - (1 - smoothed) * kept[at + SLOPE + 1]);
      byLeaving += kept[at + STAYS] - waited;
      churnScore[k] += share * (kept[at + STAYS] - waited);
      afterHigh = fromHigh * kept[at + EMISSION];
      afterLow = fromLow * kept[at + EMISSION + 1];
    }
    swingScore += share * (smoothed / (1 + swing) - (1 - smoothed) / (1 - swing));
    score[VisitParameters.TILT_LEVEL] += share * byLevel;
    double byLiking = byLevel;
    if (values.churn().length > 0) {
      score[VisitParameters.CHURN + Churn.LIKING] += share * byLeaving * liking[node];
      byLiking += byLeaving * values.churn()[Churn.LIKING];
    }
    score[VisitParameters.TILT_SLOPE] += share * byLiking * logActivity[j];
    score[VisitParameters.LIKING_SPREAD] += share * byLiking * spread * standardLiking[node];
  }

  /** The derivatives of a wait's matrix exponential, between a forward and a backward message. */
  private void addWait(
      UserEvidence user,
      int k,
      int j,
      double now,
      double afterHigh,
      double afterLow,
      double share,
      double[] score) {
    if (!values.mood().exists()) {
      user.areaWeight[k] += share * activity[j];
      return;
    }
    Mood.Passage passage = passages[k * ACTIVITIES + j];
    double area = activity[j] * user.area[k];
    double lean = swing * area;
    double mixing = values.mood().switching() * waits[user.first + k];
    double square = lean * lean + mixing * mixing;
    double curvature = square < 1e-6 ? passage.cosh / 3 : (passage.cosh - passage.sinh) / square;
    double same = now * afterHigh + (1 - now) * afterLow;
    double difference = (1 - now) * afterLow - now * afterHigh;
    double crossed = now * afterLow + (1 - now) * afterHigh;
    double common = passage.sinh * same + curvature * (lean * difference + mixing * crossed);
    double byLean = lean * common + passage.sinh * difference;
    user.areaWeight[k] += share * activity[j] * (1 - swing * byLean);
    swingScore += share * area * byLean;
    score[VisitParameters.MOOD_SWITCHING] +=
        share * mixing * (mixing * common + passage.sinh * crossed - 1);
  }

  private void finish(UserEvidence user, double rate, double[] score) {
    double mean = 0;
    double meanLog = 0;
    double[] ifPresent = new double[4];
    for (int node = 0; node < NODES; node++) {
      double z = activity[node / LIKINGS];
      mean += weight[node] * z;
      meanLog += weight[node] * logActivity[node / LIKINGS];
      double share = weight[node] * (present[node] + 1e-100);
      ifPresent[0] += share;
      ifPresent[1] += share * z;
      ifPresent[2] += share * z * z;
      ifPresent[3] += share * high[node];
    }
    user.present = values.churn().length == 0 ? 1 : Math.min(1, ifPresent[0]);
    user.mean = ifPresent[1] / ifPresent[0];
    user.variance = Math.max(0, ifPresent[2] / ifPresent[0] - user.mean * user.mean);
    user.highAtEnd = Math.min(1, ifPresent[3] / ifPresent[0]);
    double shape = values.shape();
    double byLateness = (shape / rate - mean) * (rate - shape);
    score[VisitParameters.SHAPE] +=
        (Math.log(rate) + shape / rate - digammaShape - mean + meanLog)
            * (shape - VisitParameters.LEAST_SHAPE);
    score[VisitParameters.LATENESS] += byLateness;
    score[VisitParameters.BASE] += byLateness;
    score[VisitParameters.MOOD_SWING] += swingScore * (1 - swing * swing);
    for (int k = 0; k <= user.returns && values.churn().length > 0; k++) {
      for (int i = 0; i < Churn.LIKING; i++) {
        score[VisitParameters.CHURN + i] += churnScore[k] * features[k][i];
      }
    }
  }
}
