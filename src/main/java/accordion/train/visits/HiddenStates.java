package accordion.train.visits;

import static accordion.train.visits.NodeGrid.ACTIVITIES;
import static accordion.train.visits.NodeGrid.LIKINGS;
import static accordion.train.visits.NodeGrid.NODES;

import accordion.model.posterior.Priors;
import accordion.model.state.UserState;
import accordion.model.visits.Churn;
import accordion.replay.Timeline;
import java.util.Arrays;
import java.util.stream.IntStream;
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

  private final VisitParameters.Values values;
  private final double[] x;
  private final Timeline timeline;
  private final double[] waits;
  private final float[] discontent;
  private final VisitResponses responses;
  private final NodeGrid grid;
  private final double swing;
  private final double spread;
  private final int levels;

  // [levels] from 1 down to -1, its factor on the odds, and on the base rate.
  private final double[] mood;
  private final double[] moodOdds;
  private final double[] moodRate;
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
  private final double[] chances;
  private final double[] before;
  private final double[] after;
  private final double[] smoothed;
  private final double[] present = new double[NODES];

  // What the forward pass keeps. [visits, nodes, levels]: the chance of the level so far, and the
  // responses' likelihood with its slope by the log-odds. [visits, nodes]: the chance of staying.
  private double[] filtered = new double[0];
  private double[] emission = filtered;
  private double[] slope = filtered;
  private double[] stays = filtered;
  private double[][] features = new double[0][];

  private MoodTransition[] transitions = new MoodTransition[0];
  private double swingScore;

  HiddenStates(
      VisitData data, VisitParameters.Values values, VisitResponses responses, NodeGrid grid) {
    this.values = values;
    this.responses = responses;
    this.grid = grid;
    x = values.x();
    timeline = data.timeline;
    waits = data.waits.length;
    discontent = data.discontent;
    swing = values.mood().swing();
    spread = Math.exp(x[VisitParameters.LIKING_SPREAD]);
    int parts = values.mood().parts();
    levels = parts + 1;
    mood =
        IntStream.range(0, levels)
            .mapToDouble(level -> parts == 0 ? 0 : 1 - 2.0 * level / parts)
            .toArray();
    moodOdds = Arrays.stream(mood).map(level -> Math.exp(values.amplitude() * level)).toArray();
    moodRate = Arrays.stream(mood).map(level -> 1 + swing * level).toArray();
    chances = new double[NODES * levels];
    before = new double[levels];
    after = new double[levels];
    smoothed = new double[levels];
    logGammaShape = Gamma.logGamma(values.shape());
    digammaShape = Gamma.digamma(values.shape());
  }

  /** As {@link NodeGrid#recentre}, for the latest user. */
  boolean recentre(int user) {
    return grid.recentre(user, weight);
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
    if (features.length < visits) {
      int room = visits + visits / 2;
      stays = new double[room * NODES];
      filtered = new double[stays.length * levels];
      emission = new double[filtered.length];
      slope = new double[filtered.length];
      features = new double[room][Churn.FEATURES];
      transitions =
          Stream.generate(MoodTransition::new)
              .limit((long) room * ACTIVITIES)
              .toArray(MoodTransition[]::new);
    }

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
                  Math.min(MOST_LOG_ODDS, values.tiltLevel(user.suited) + liking[node])));
      churnOdds[node] =
          values.churn().length == 0 ? 0 : Math.exp(values.churn()[Churn.LIKING] * liking[node]);
      product[node] = 1;
      // A first visit is likelier in the mood that brings more.
      for (int level = 0; level < levels; level++) {
        double ways = levels == 3 && level == 1 ? 2 : 1;
        chances[node * levels + level] = ways * moodRate[level] / (1 << (levels - 1));
      }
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
      double logOdds = discontent.length == 0 ? 0 : discontent[visit];
      for (int i = 0; i < Churn.LIKING; i++) {
        logOdds += values.churn()[i] * features[k][i];
      }
      leaving = Math.exp(logOdds);
    }
    for (int j = 0; j < ACTIVITIES; j++) {
      MoodTransition transition = transitions[k * ACTIVITIES + j];
      transition.over(values.mood(), activity[j] * user.area[k], waits[visit]);
      for (int node = j * LIKINGS; node < (j + 1) * LIKINGS; node++) {
        int at = (k * NODES + node) * levels;
        product[node] *= emit(at, node, positives, trials, chance);
        double staying = leaving == 0 ? 1 : 1 / (1 + leaving * churnOdds[node]);
        stays[k * NODES + node] = staying;
        double through = staying * pass(user, k, node, transition.matrix);
        if (k < user.returns) {
          product[node] *= through;
          weight[node] += transition.logScale;
        } else {
          double logSilent = Math.log(through) + transition.logScale - user.lastExcitation;
          double logTotal = staying == 1 ? logSilent : Math.log(1 - staying + Math.exp(logSilent));
          present[node] = Math.exp(logSilent - logTotal);
          weight[node] += logTotal;
        }
        if (product[node] < 1e-100 || product[node] > 1e100) {
          weight[node] += Math.log(product[node]);
          product[node] = 1;
        }
      }
    }
  }

  /**
   * Moves a node's chances through wait {@code k} and its return, and gives their sum before
   * scaling.
   */
  private double pass(UserEvidence user, int k, int node, double[] matrix) {
    int at = (k * NODES + node) * levels;
    double total = 0;
    for (int to = 0; to < levels; to++) {
      double sum = 0;
      for (int from = 0; from < levels; from++) {
        sum += filtered[at + from] * matrix[from * levels + to];
      }
      after[to] = k < user.returns ? sum * rate(user, k, node / LIKINGS, to) : sum;
      total += after[to];
    }
    double scale = 1 / total;
    for (int to = 0; to < levels; to++) {
      chances[node * levels + to] = after[to] * scale;
    }
    return total;
  }

  private double rate(UserEvidence user, int k, int j, int level) {
    return activity[j] * user.base[k] * moodRate[level] + user.excited[k];
  }

  /** Takes in a visit's positives, and gives their binomial likelihood over that at even odds. */
  private double emit(int at, int node, int positives, int trials, double chance) {
    double seen = 0;
    for (int level = 0; level < levels; level++) {
      double ratio = odds[node] * moodOdds[level];
      double inverse = 1 / (1 + chance * (ratio - 1));
      slope[at + level] = positives - trials * chance * ratio * inverse;
      if (trials <= MOST_TRIALS) {
        emission[at + level] = power(ratio, positives) * power(inverse, trials);
      } else {
        double share = (double) MOST_TRIALS / trials;
        emission[at + level] =
            Math.exp(share * (positives * Math.log(ratio) + trials * Math.log(inverse)));
        slope[at + level] *= share;
      }
      filtered[at + level] = chances[node * levels + level] * emission[at + level];
      seen += filtered[at + level];
    }
    double scale = 1 / seen;
    for (int level = 0; level < levels; level++) {
      filtered[at + level] *= scale;
    }
    return seen;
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
    // The likelihood of all that follows the wait, at each level, up to a factor.
    Arrays.fill(after, 1);
    for (int k = user.returns; k >= 0; k--) {
      int at = (k * NODES + node) * levels;
      double waited = k == user.returns ? present[node] : 1;
      for (int level = 0; level < levels && k < user.returns; level++) {
        double rate = rate(user, k, j, level);
        double inverse = share * smoothed[level] / rate;
        user.inverseRate[k] += inverse;
        swingScore += inverse * activity[j] * user.base[k] * mood[level];
        after[level] *= rate;
      }
      addWait(user, k, j, at, share * waited, score);
      for (int level = 0; level < levels; level++) {
        double following = 1 - waited + waited * before[level];
        smoothed[level] = filtered[at + level] * following;
        user.high[k] += share * smoothed[level] * (1 + mood[level]) / 2;
        byLevel += smoothed[level] * slope[at + level];
        score[VisitParameters.MOOD_AMPLITUDE] +=
            share * smoothed[level] * slope[at + level] * mood[level];
        after[level] = following * emission[at + level];
      }
      byLeaving += stays[k * NODES + node] - waited;
      user.byLeaving[k] += share * (stays[k * NODES + node] - waited);
    }
    for (int level = 0; level < levels; level++) {
      swingScore += share * smoothed[level] * mood[level] / moodRate[level];
    }
    score[VisitParameters.TILT_LEVEL] += share * byLevel;
    score[VisitParameters.TILT_TASTE] += share * byLevel * user.suited;
    double byLiking = byLevel;
    if (values.churn().length > 0) {
      score[VisitParameters.CHURN + Churn.LIKING] += share * byLeaving * liking[node];
      byLiking += byLeaving * values.churn()[Churn.LIKING];
    }
    score[VisitParameters.TILT_SLOPE] += share * byLiking * logActivity[j];
    score[VisitParameters.LIKING_SPREAD] += share * byLiking * spread * standardLiking[node];
  }

  /** Carries the backward message through wait {@code k}, and adds that wait's derivatives. */
  private void addWait(UserEvidence user, int k, int j, int at, double share, double[] score) {
    if (levels == 1) {
      before[0] = 1;
      user.areaWeight[k] += share * activity[j];
      return;
    }
    MoodTransition transition = transitions[k * ACTIVITIES + j];
    double total = 0;
    for (int from = 0; from < levels; from++) {
      before[from] = 0;
      for (int to = 0; to < levels; to++) {
        before[from] += transition.matrix[from * levels + to] * after[to];
      }
      total += filtered[at + from] * before[from];
    }
    double scale = 1 / total;
    for (int level = 0; level < levels; level++) {
      before[level] *= scale;
      after[level] *= scale;
    }
    transition.differentiate(filtered, at, after);
    user.areaWeight[k] += share * activity[j] * (1 - swing * transition.byLean);
    swingScore += share * activity[j] * user.area[k] * transition.byLean;
    score[VisitParameters.MOOD_SWITCHING] += share * transition.bySwitching;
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
      for (int level = 0; level < levels; level++) {
        ifPresent[3] += share * chances[node * levels + level] * (1 + mood[level]) / 2;
      }
    }
    user.present = values.churn().length == 0 ? 1 : Math.min(1, ifPresent[0]);
    user.mean = ifPresent[1] / ifPresent[0];
    user.variance = Math.max(0, ifPresent[2] / ifPresent[0] - user.mean * user.mean);
    user.highAtEnd = Math.min(1, ifPresent[3] / ifPresent[0]);
    double shape = values.shape();
    double byLateness = (shape / rate - mean) * (rate - shape);
    score[VisitParameters.SHAPE] +=
        (Math.log(rate) + shape / rate - digammaShape - mean + meanLog)
            * (shape - Priors.Visits.LEAST_SHAPE);
    score[VisitParameters.LATENESS] += byLateness;
    score[VisitParameters.BASE] += byLateness;
    score[VisitParameters.MOOD_SWING] += swingScore * (1 - swing * swing);
    for (int k = 0; k <= user.returns && values.churn().length > 0; k++) {
      for (int i = 0; i < Churn.LIKING; i++) {
        score[VisitParameters.CHURN + i] += user.byLeaving[k] * features[k][i];
      }
    }
  }
}
