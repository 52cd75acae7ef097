package accordion.train.satisfaction;

import accordion.model.outcomes.Outcomes;
import accordion.model.posterior.Priors;
import accordion.model.posterior.Priors.Returning;
import accordion.model.satisfaction.Satisfaction;
import accordion.model.state.SparseFeatures;
import accordion.replay.Timeline;
import accordion.train.common.TrainingContext;
import accordion.train.regression.LogWeights;
import accordion.train.regression.Quadratic;
import accordion.train.regression.Shrinkage;
import accordion.train.visits.WaitScores;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The likelihood of the weights of satisfaction, to second order. Each user gives one score, and
 * the information is their outer product. The visit model's shared parameters are in it too, so
 * that satisfaction gets only what they cannot explain.
 *
 * <p>An input is a signal, or else being in one cell of a live test. The weights are those of the
 * inputs on the rate, those on leaving, the controls, the outcomes' direct effect, and the shared
 * parameters.
 */
final class SignalRegression {
  private static final int PERIODS = 6;
  // The periods, one for being in any cell, and those of the user's pace.
  private static final int OF_PACE = 5;
  private static final int FIXED_CONTROLS = PERIODS + 1 + OF_PACE;

  final int inputs;

  private final TrainingContext job;
  private final Timeline timeline;
  private final int[] users;
  private final LoggedSignals signals;
  private final CellSignals cells;
  private final int count;
  private final int means;
  private final int controls;
  private final int direct;
  private final double[] units;
  private final double[] directEffects;
  private float[] brought;
  private boolean broughtIsSettled;

  /** The first {@code 2 * inputs} weights, at one memory. */
  record Fitted(double memory, double[] weights, DMatrixRMaj errors) {
    boolean isZero() {
      return Arrays.stream(weights).allMatch(weight -> weight == 0);
    }
  }

  /** The size of the outcomes' direct effect is left open until {@link #settle}. */
  SignalRegression(
      TrainingContext job,
      int[] users,
      LoggedSignals signals,
      CellSignals cells,
      Outcomes outcomes) {
    directEffects = outcomes.returning().mean();
    brought = signals.brought(outcomes, signals.visitsOf(users));
    this.job = job;
    this.users = users;
    this.signals = signals;
    this.cells = cells;
    timeline = job.timeline();
    count = signals.values.length;
    inputs = count + cells.size();
    means = 2 * inputs;
    controls = means + count / 2;
    direct = controls + FIXED_CONTROLS;
    int[] visits = signals.visitsOf(users);
    units = new double[inputs];
    Arrays.fill(units, 1);
    Arrays.fill(units, count, inputs, Priors.LiveTests.DIRECT_UNIT);
    for (int signal = Satisfaction.SURPRISE; signal < count; signal += 2) {
      float[] own = signals.values[signal];
      double square = Arrays.stream(visits).mapToDouble(v -> own[v] * own[v]).average().orElse(0);
      units[signal] = Returning.SURPRISE_UNIT / Math.sqrt(square + 1e-4);
    }
  }

  void settle(float[] direct) {
    brought = direct;
    broughtIsSettled = true;
  }

  double input(int input, int visit) {
    return input < count
        ? signals.values[input][visit] + cells.shift(input, visit)
        : cells.of(visit) == input - count ? 1 : 0;
  }

  /**
   * The first step from no satisfaction, at the likeliest memory. Also returns how the others
   * differ from it.
   */
  Start start(WaitScores scores, double visitsAhead) {
    List<Double> memories = Returning.MEMORIES;
    List<Quadratic> all =
        memories.stream().map(memory -> likelihood(scores, memory, new double[means])).toList();
    double[] none = priors(scores);
    double[] some = none.clone();
    IntStream.range(0, inputs).forEach(i -> some[i] = Returning.CONTROL_SD * units[i]);
    double[] chances =
        LogWeights.normalised(
            all.stream().mapToDouble(one -> one.evidence(some) - one.evidence(none)).toArray());
    int best = LogWeights.middle(chances);
    Shrinkage shrinkage = shrink(all.get(best), scores);
    Fitted fitted = fitted(memories.get(best), all.get(best), shrinkage);
    DMatrixRMaj apart = new DMatrixRMaj(means, means);
    if (fitted.isZero()) {
      best = memories.size() / 2;
      Fitted usual = fitted(memories.get(best), all.get(best), shrink(all.get(best), scores));
      return new Start(usual.isZero() ? usual : fitted, apart);
    }
    for (int m = 0; m < chances.length; m++) {
      double scale =
          Satisfaction.felt(memories.get(m), visitsAhead)
              / Satisfaction.felt(fitted.memory, visitsAhead);
      double[] other = all.get(m).optimum(shrinkage.deviations());
      DMatrixRMaj gap =
          new DMatrixRMaj(
              IntStream.range(0, means)
                  .mapToDouble(i -> scale * other[i] - fitted.weights[i])
                  .toArray());
      CommonOps_DDRM.multAddTransB(chances[m], gap, gap, apart);
    }
    return new Start(fitted, apart);
  }

  /** {@code byMemory} is the covariance that the doubt about the memory adds. */
  record Start(Fitted fitted, DMatrixRMaj byMemory) {}

  /** One step of Fisher scoring. The scores must be those at {@code from}. */
  Fitted step(WaitScores scores, Fitted from) {
    Quadratic likelihood = likelihood(scores, from.memory, from.weights);
    return fitted(from.memory, likelihood, shrink(likelihood, scores));
  }

  private Fitted fitted(double memory, Quadratic likelihood, Shrinkage shrinkage) {
    return new Fitted(
        memory,
        Arrays.copyOf(likelihood.optimum(shrinkage.deviations()), means),
        CommonOps_DDRM.extract(shrinkage.errors(), 0, means, 0, means));
  }

  /** With every input off. */
  private double[] priors(WaitScores scores) {
    double[] priors = new double[direct + 1 + scores.sharedPriors().length];
    Arrays.fill(priors, controls, direct, Returning.CONTROL_SD);
    priors[direct] = broughtIsSettled ? 0 : 1;
    System.arraycopy(scores.sharedPriors(), 0, priors, direct + 1, scores.sharedPriors().length);
    return priors;
  }

  /** The signals start in force, so that a rival explanation has to add something to them. */
  private Shrinkage shrink(Quadratic likelihood, WaitScores scores) {
    double[] start = priors(scores);
    IntStream.range(0, count).forEach(i -> start[i] = Returning.CONTROL_SD * units[i]);
    Shrinkage shrinkage = new Shrinkage(likelihood, start);
    for (int pass = 0; pass < 2; pass++) {
      for (int i = means; i < controls; i++) {
        shrinkage.learn(new Shrinkage.Group(i, i + 1, 1), Returning.CONFOUNDING_ABSENT);
      }
      learn(shrinkage, 0, 1, Returning.EXPECTED_ABSENT);
      leaveOutCancelling(shrinkage, likelihood);
      if (scores.byLeaving().length > 0) {
        learn(shrinkage, inputs, Returning.OF_LEAVING, Returning.FURTHER_ABSENT);
      }
    }
    return shrinkage;
  }

  /**
   * An outcome's surprise may add to its direct effect, but not oppose it. The two would grow
   * together and cancel only to first order, since one scales the rate and the other adds to it.
   */
  private void leaveOutCancelling(Shrinkage shrinkage, Quadratic likelihood) {
    double[] weights = likelihood.optimum(shrinkage.deviations());
    for (int k = 0; k < directEffects.length; k++) {
      int surprise = Satisfaction.ofOutcome(k) + Satisfaction.SURPRISE;
      if (weights[surprise] * directEffects[k] < 0) {
        shrinkage.fix(new Shrinkage.Group(surprise, surprise + 1, 1), 0);
      }
    }
  }

  private void learn(Shrinkage shrinkage, int at, double unit, double absent) {
    if (inputs > count) {
      shrinkage.learn(
          new Shrinkage.Group(at + count, at + inputs, unit * units[count]),
          Math.max(absent, Priors.LiveTests.DIRECT_ABSENT));
    }
    for (int i = count - 1; i >= 0; i--) {
      shrinkage.learn(
          new Shrinkage.Group(at + i, at + i + 1, unit * units[i]),
          Satisfaction.isSurprise(i) ? Returning.FURTHER_ABSENT : absent);
    }
  }

  private Quadratic likelihood(WaitScores scores, double memory, double[] weights) {
    double[] centre = Arrays.copyOf(weights, direct + 1 + scores.sharedPriors().length);
    // A simulation has the outcomes' direct effect and the scores lack it, so they lie one short.
    centre[direct] = broughtIsSettled ? -1 : 0;
    Quadratic total = new Quadratic(centre);
    job.inRanges(
            users.length,
            (from, to) -> {
              Quadratic part = new Quadratic(centre);
              SparseFeatures row = new SparseFeatures();
              for (int i = from; i < to; i++) {
                double[] score = Arrays.copyOf(score(users[i], scores, memory), centre.length);
                System.arraycopy(
                    scores.shared()[i], 0, score, direct + 1, scores.shared()[i].length);
                row.clear();
                IntStream.range(0, score.length).forEach(j -> row.add(j, score[j]));
                part.addRow(row, 1, 1);
              }
              return part;
            })
        .forEach(total::add);
    return total;
  }

  /**
   * A user's mean signal so far is a control, since a recommender may serve busy people better. Its
   * mean over all of their visits would not do: that depends on how many they go on to make.
   */
  private double[] score(int user, WaitScores scores, double memory) {
    double[] score = new double[direct + 1];
    double[] state = new double[inputs];
    double[] sums = new double[count / 2];
    for (int v = timeline.first(user), visits = 1; v < timeline.first(user + 1); v++, visits++) {
      double byRate = scores.byRate()[v];
      for (int i = 0; i < inputs; i++) {
        double input = input(i, v);
        state[i] += (1 - memory) * (input - state[i]);
        score[i] += byRate * state[i];
        score[inputs + i] += scores.byLeaving().length == 0 ? 0 : scores.byLeaving()[v] * state[i];
        if (i >= count) {
          score[controls + PERIODS] += byRate * state[i];
        } else if (!Satisfaction.isSurprise(i)) {
          sums[i / 2] += input;
          score[means + i / 2] += byRate * sums[i / 2] / (visits + Returning.USUAL_VISITS);
        }
      }
      double[] pace = pace(v, visits);
      for (int i = 0; i < OF_PACE; i++) {
        score[controls + PERIODS + 1 + i] += byRate * pace[i];
      }
      double period =
          PERIODS * (timeline.start[v] - timeline.begin) / (timeline.end - timeline.begin);
      score[controls + (int) Math.max(0, Math.min(PERIODS - 1, period))] += byRate;
      score[direct] += scores.worth().length == 0 ? 0 : scores.worth()[v] * brought[v];
    }
    return score;
  }

  /**
   * Slates change with a user's count of visits, as when the best items are used up. Whatever the
   * gamma prior misjudges of busy or slow people would then pass for an effect of the slates.
   */
  private double[] pace(int visit, int visits) {
    double usual = (double) timeline.log.visits() / timeline.users();
    double elapsed = (timeline.start[visit] - timeline.begin) / (timeline.end - timeline.begin);
    double ahead =
        Math.log(
            (visits + Returning.USUAL_VISITS) / (1 + usual * elapsed + Returning.USUAL_VISITS));
    return new double[] {Math.log(visits), 1.0 / visits, ahead, ahead * ahead, ahead * elapsed};
  }
}
