package accordion.train.visits;

import static accordion.train.visits.NodeGrid.ACTIVITIES;
import static accordion.train.visits.NodeGrid.LIKINGS;
import static accordion.train.visits.NodeGrid.NODES;

import accordion.model.posterior.Priors;
import accordion.model.state.UserState;
import accordion.model.visits.Churn;
import accordion.replay.Timeline;
import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.hipparchus.special.Gamma;

/**
 * The joint likelihood of one user's visits and of how each went, with four things integrated out:
 * their activity and their liking by quadrature, their mood by the forward algorithm, and whether
 * they have left. Liking is normal around a line in the log of activity. The innermost loops run
 * over the nodes, none of which waits for another. For one thread.
 */
final class HiddenStates implements UserEvidence.Integral {
  // A visit with more trials than this says all that there is to say about a mood.
  private static final int MOST_TRIALS = 32;
  private static final double MOST_LOG_ODDS = 6;
  private static final double[] ONES = DoubleStream.generate(() -> 1).limit(NODES).toArray();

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
  private final double[] nodeActivity = new double[NODES];
  private final double[] logOdds = new double[NODES];
  private final double[] odds = new double[NODES];
  private final double[] churnOdds = new double[NODES];
  private final double[] weight = new double[NODES];
  private final double[] product = new double[NODES];
  private final double[] present = new double[NODES];
  private final double[] total = new double[NODES];
  private final double[] scratch = new double[NODES];
  private final double[] byLevel = new double[NODES];
  private final double[] byLeaving = new double[NODES];
  private final double[] pairs;

  // [levels, nodes]
  private final double[][] chances;
  private final double[][] before;
  private final double[][] after;
  private final double[][] smoothed;

  // What the forward pass keeps. [visits and levels, nodes]: the chance of the level so far, and
  // the
  // responses' likelihood with its slope by the log-odds. [visits, nodes]: the chance of staying.
  private double[][] filtered = new double[0][];
  private double[][] emission = filtered;
  private double[][] slope = filtered;
  private double[][] stays = filtered;
  private double[][] features = new double[0][];

  // [visits, activities]
  private MoodTransition[][] transitions = new MoodTransition[0][];
  private double counted;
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
    pairs = new double[levels * levels];
    chances = new double[levels][NODES];
    before = new double[levels][NODES];
    after = new double[levels][NODES];
    smoothed = new double[levels][NODES];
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
      weight[node] += Math.log(product[node]) + counted * logOdds[node];
      top = Math.max(top, weight[node]);
    }
    double sum = 0;
    for (int node = 0; node < NODES; node++) {
      weight[node] = Math.exp(weight[node] - top);
      sum += weight[node];
    }
    for (int node = 0; node < NODES; node++) {
      weight[node] /= sum;
    }
    backward(user, score);
    finish(user, rate, score);
    return top + Math.log(sum);
  }

  private void start(UserEvidence user, double rate) {
    int visits = user.returns + 1;
    if (features.length < visits) {
      int room = visits + visits / 2;
      stays = new double[room][NODES];
      filtered = new double[room * levels][NODES];
      emission = new double[room * levels][NODES];
      slope = new double[room * levels][NODES];
      features = new double[room][Churn.FEATURES];
      transitions = new MoodTransition[room][ACTIVITIES];
      Arrays.stream(transitions).forEach(row -> Arrays.setAll(row, j -> new MoodTransition()));
    }
    counted = 0;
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
      nodeActivity[node] = activity[j];
      logOdds[node] =
          Math.max(
              -MOST_LOG_ODDS,
              Math.min(MOST_LOG_ODDS, values.tiltLevel(user.suited) + liking[node]));
      odds[node] = Math.exp(logOdds[node]);
      churnOdds[node] =
          values.churn().length == 0 ? 0 : Math.exp(values.churn()[Churn.LIKING] * liking[node]);
      product[node] = 1;
      // A first visit is likelier in the mood that brings more.
      for (int level = 0; level < levels; level++) {
        double ways = levels == 3 && level == 1 ? 2 : 1;
        chances[level][node] = ways * moodRate[level] / (1 << (levels - 1));
      }
    }
  }

  /** Takes in visit {@code k} and the wait after it. */
  private void forward(UserEvidence user, int k, UserState record) {
    int visit = user.first + k;
    int positives = timeline.likedBefore[visit + 1] - timeline.likedBefore[visit];
    int trials = responses.trials()[visit];
    filter(k, positives, trials, Math.min(0.999, responses.expected()[visit] / trials));
    double leaving = 0;
    if (values.churn().length > 0) {
      Churn.describe(record, timeline.log.size(visit), positives, features[k]);
      double sum = discontent.length == 0 ? 0 : discontent[visit];
      for (int i = 0; i < Churn.LIKING; i++) {
        sum += values.churn()[i] * features[k][i];
      }
      leaving = Math.exp(sum);
    }
    for (int j = 0; j < ACTIVITIES; j++) {
      transitions[k][j].over(values.mood(), activity[j] * user.area[k], waits[visit]);
    }
    pass(user, k);
    double[] staying = stays[k];
    for (int node = 0; node < NODES; node++) {
      staying[node] = 1 / (1 + leaving * churnOdds[node]);
    }
    if (k < user.returns) {
      countReturn(k);
    } else {
      countSilence(user, k);
    }
  }

  private void countReturn(int k) {
    double[] staying = stays[k];
    for (int node = 0; node < NODES; node++) {
      product[node] *= staying[node] * total[node];
      weight[node] += transitions[k][node / LIKINGS].logScale;
      if (product[node] < 1e-60 || product[node] > 1e60) {
        weight[node] += Math.log(product[node]);
        product[node] = 1;
      }
    }
  }

  /** The last wait, after which the user may have left. */
  private void countSilence(UserEvidence user, int k) {
    for (int node = 0; node < NODES; node++) {
      double staying = stays[k][node];
      double logScale = transitions[k][node / LIKINGS].logScale - user.lastExcitation;
      if (staying == 1) {
        present[node] = 1;
        product[node] *= total[node];
        weight[node] += logScale;
      } else {
        double silent = staying * total[node] * Math.exp(logScale);
        present[node] = silent / (1 - staying + silent);
        product[node] *= 1 - staying + silent;
      }
    }
  }

  /**
   * Moves the chances through wait {@code k} and its return, and leaves their sums before scaling.
   */
  private void pass(UserEvidence user, int k) {
    Arrays.fill(total, 0);
    for (int to = 0; to < levels; to++) {
      double[] next = chances[to];
      Arrays.fill(next, 0);
      for (int from = 0; from < levels; from++) {
        NodeLoops.addPassed(next, filtered[k * levels + from], transitions[k], from * levels + to);
      }
      double base = k < user.returns ? user.base[k] * moodRate[to] : 0;
      double excited = k < user.returns ? user.excited[k] : 1;
      for (int node = 0; node < NODES; node++) {
        next[node] *= nodeActivity[node] * base + excited;
        total[node] += next[node];
      }
    }
    divideByTotal(chances, 0);
  }

  private void divideByTotal(double[][] rows, int first) {
    for (int level = 0; level < levels; level++) {
      double[] row = rows[first + level];
      for (int node = 0; node < NODES; node++) {
        row[node] /= total[node];
      }
    }
  }

  /**
   * Takes in a visit's positives, by their binomial likelihood over that at even odds. The power of
   * a node's own odds is the same at every level, so it is only counted here.
   */
  private void filter(int k, int positives, int trials, double chance) {
    int heard = Math.min(trials, MOST_TRIALS);
    double liked = trials == heard ? positives : (double) positives * heard / trials;
    counted += liked;
    Arrays.fill(total, 0);
    for (int level = 0; level < levels; level++) {
      double[] emitted = emission[k * levels + level];
      double[] slopes = slope[k * levels + level];
      double ofLevel = chance * moodOdds[level];
      for (int node = 0; node < NODES; node++) {
        scratch[node] = 1 / (1 - chance + ofLevel * odds[node]);
        slopes[node] = liked - heard * ofLevel * odds[node] * scratch[node];
      }
      Arrays.fill(
          emitted,
          liked * mood[level] == 0 ? 1 : Math.exp(values.amplitude() * mood[level] * liked));
      NodeLoops.timesPower(emitted, scratch, heard);
      double[] now = filtered[k * levels + level];
      double[] prior = chances[level];
      for (int node = 0; node < NODES; node++) {
        now[node] = prior[node] * emitted[node];
        total[node] += now[node];
      }
    }
    NodeLoops.times(product, total);
    divideByTotal(filtered, k * levels);
  }

  /** Adds the posterior of each visit, and the score. */
  private void backward(UserEvidence user, double[] score) {
    swingScore = 0;
    Arrays.fill(byLevel, 0);
    Arrays.fill(byLeaving, 0);
    // The likelihood of all that follows the wait, at each level, up to a factor.
    for (double[] ofLevel : after) {
      Arrays.fill(ofLevel, 1);
    }
    for (int k = user.returns; k >= 0; k--) {
      double[] waited = k == user.returns ? present : ONES;
      for (int level = 0; level < levels && k < user.returns; level++) {
        addReturn(user, k, level);
      }
      addWait(user, k, waited, score);
      for (int level = 0; level < levels; level++) {
        addVisit(user, k, level, waited, score);
      }
      double sum = 0;
      for (int node = 0; node < NODES; node++) {
        byLeaving[node] += stays[k][node] - waited[node];
        sum += weight[node] * (stays[k][node] - waited[node]);
      }
      user.byLeaving[k] = sum;
    }
    for (int node = 0; node < NODES; node++) {
      addNode(user, node, score);
    }
  }

  private void addReturn(UserEvidence user, int k, int level) {
    double base = user.base[k] * moodRate[level];
    double excited = user.excited[k];
    double[] next = smoothed[level];
    double[] following = after[level];
    double inverse = 0;
    double byActivity = 0;
    for (int node = 0; node < NODES; node++) {
      double rate = nodeActivity[node] * base + excited;
      double share = weight[node] * next[node] / rate;
      inverse += share;
      byActivity += share * nodeActivity[node];
      following[node] *= rate;
    }
    user.inverseRate[k] += inverse;
    swingScore += byActivity * user.base[k] * mood[level];
  }

  private void addVisit(UserEvidence user, int k, int level, double[] waited, double[] score) {
    double[] now = filtered[k * levels + level];
    double[] slopes = slope[k * levels + level];
    double[] emitted = emission[k * levels + level];
    double[] later = before[level];
    double[] posterior = smoothed[level];
    double[] earlier = after[level];
    double share = 0;
    double byOdds = 0;
    for (int node = 0; node < NODES; node++) {
      double following = 1 - waited[node] + waited[node] * later[node];
      double chance = now[node] * following;
      posterior[node] = chance;
      share += weight[node] * chance;
      byLevel[node] += chance * slopes[node];
      byOdds += weight[node] * chance * slopes[node];
      earlier[node] = following * emitted[node];
    }
    user.high[k] += share * (1 + mood[level]) / 2;
    score[VisitParameters.MOOD_AMPLITUDE] += byOdds * mood[level];
  }

  private void addNode(UserEvidence user, int node, double[] score) {
    double share = weight[node];
    for (int level = 0; level < levels; level++) {
      swingScore += share * smoothed[level][node] * mood[level] / moodRate[level];
    }
    score[VisitParameters.TILT_LEVEL] += share * byLevel[node];
    score[VisitParameters.TILT_TASTE] += share * byLevel[node] * user.suited;
    double byLiking = byLevel[node];
    if (values.churn().length > 0) {
      score[VisitParameters.CHURN + Churn.LIKING] += share * byLeaving[node] * liking[node];
      byLiking += byLeaving[node] * values.churn()[Churn.LIKING];
    }
    score[VisitParameters.TILT_SLOPE] += share * byLiking * logActivity[node / LIKINGS];
    score[VisitParameters.LIKING_SPREAD] += share * byLiking * spread * standardLiking[node];
  }

  /** Carries the backward message through wait {@code k}, and adds that wait's derivatives. */
  private void addWait(UserEvidence user, int k, double[] waited, double[] score) {
    double area = 0;
    for (int node = 0; node < NODES; node++) {
      scratch[node] = weight[node] * waited[node];
      area += scratch[node] * nodeActivity[node];
    }
    user.areaWeight[k] = area;
    if (levels == 1) {
      Arrays.fill(before[0], 1);
      Arrays.fill(after[0], 1);
      return;
    }
    Arrays.fill(total, Double.MIN_NORMAL);
    for (int from = 0; from < levels; from++) {
      double[] later = before[from];
      double[] now = filtered[k * levels + from];
      Arrays.fill(later, 0);
      for (int to = 0; to < levels; to++) {
        NodeLoops.addPassed(later, after[to], transitions[k], from * levels + to);
      }
      for (int node = 0; node < NODES; node++) {
        total[node] += now[node] * later[node];
      }
    }
    divideByTotal(before, 0);
    divideByTotal(after, 0);
    for (int j = 0; j < ACTIVITIES; j++) {
      MoodTransition transition = transitions[k][j];
      transition.differentiate(pairs, pair(k, j * LIKINGS));
      user.areaWeight[k] -= activity[j] * swing * transition.byLean;
      swingScore += activity[j] * user.area[k] * transition.byLean;
      score[VisitParameters.MOOD_SWITCHING] += transition.bySwitching;
    }
  }

  /**
   * Sums the messages on both sides of a wait over one activity's nodes, and returns their weight.
   */
  private double pair(int k, int first) {
    for (int from = 0; from < levels; from++) {
      double[] now = filtered[k * levels + from];
      for (int to = 0; to < levels; to++) {
        double sum = 0;
        for (int i = 0; i < LIKINGS; i++) {
          sum += scratch[first + i] * now[first + i] * after[to][first + i];
        }
        pairs[from * levels + to] = sum;
      }
    }
    double sum = 0;
    for (int i = 0; i < LIKINGS; i++) {
      sum += scratch[first + i];
    }
    return sum;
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
        ifPresent[3] += share * chances[level][node] * (1 + mood[level]) / 2;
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
