package accordion.sequence.hawkes;

import accordion.core.Lbfgs;
import accordion.core.Workers;
import accordion.sequence.EventSequence;
import accordion.sequence.EventTypes;
import accordion.sequence.FitOptions;
import accordion.sequence.Hawkes;
import accordion.sequence.SequenceModel;
import accordion.sequence.Sequences;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Fits a {@link Hawkes} process. The likelihood is a sum with one term for each excited type, and
 * no parameter is in two terms, so each type is fitted by itself. Time is counted in mean gaps.
 *
 * <p>One type's parameters are its log base rate, a log decay that its sources share, the square
 * root of each source's offspring (which can reach zero), and each source's log decay.
 */
public final class HawkesFit {
  private static final int BASE = 0;
  private static final int SHARED_DECAY = 1;
  private static final int ROOTS = 2;

  // The likelihood has a local maximum for each time scale in the data.
  private static final double[] STARTING_DECAYS = {0.05, 1, 20};
  private static final int TRIAL_ITERATIONS = 30;
  private static final int ITERATIONS = 400;
  private static final double TOLERANCE = 1e-3;

  // Weak priors. They keep a type that was never seen possible, and a rare pair's decay sensible.
  private static final double PRIOR_EVENTS = 0.1;
  private static final double PRIOR_SOURCES = 1;
  private static final double SHARED_DECAY_VARIANCE = 25;
  private static final double PAIR_DECAY_VARIANCE = 2;

  private record CodedSequence(double[] times, int[] types, int given, double end) {}

  private final List<CodedSequence> sequences;
  private final int count;
  private final int decays;
  private final double exposure;
  private final double[] events;

  HawkesFit(Sequences training, EventTypes types, double unit) {
    sequences = training.list().stream().map(sequence -> code(sequence, types, unit)).toList();
    count = types.count();
    decays = ROOTS + count;
    exposure = training.exposure() / unit;
    events = new double[count];
    sequences.forEach(sequence -> Arrays.stream(sequence.types).forEach(type -> events[type]++));
  }

  public static Hawkes fit(Sequences training, FitOptions options) {
    SequenceModel.Provenance provenance = options.provenance(training);
    EventTypes types = options.types(training);
    double unit = provenance.meanGap();
    HawkesFit fit = new HawkesFit(training, types, unit);
    int count = types.count();
    List<double[]> rows = new ArrayList<>();
    try (Workers workers = new Workers(options.threads())) {
      workers.stream(
          count,
          fit::fitType,
          row -> {
            rows.add(row);
            options.progress().update("Fitting event types", rows.size(), count);
          });
    }
    double[] mu = new double[count];
    double[] alpha = new double[count * count];
    double[] beta = new double[count * count];
    for (int k = 0; k < count; k++) {
      double[] x = rows.get(k);
      mu[k] = Math.exp(x[BASE]) / unit;
      for (int j = 0; j < count; j++) {
        double offspring = x[ROOTS + j] * x[ROOTS + j];
        beta[k * count + j] = Math.exp(x[fit.decays + j]) / unit;
        alpha[k * count + j] = fit.isNegligible(offspring, j) ? 0 : offspring * beta[k * count + j];
      }
    }
    return new Hawkes(types, mu, alpha, beta, provenance);
  }

  /** Whether all the training events of {@code source} together cause next to nothing. */
  private boolean isNegligible(double offspring, int source) {
    return offspring * events[source] < 1e-2;
  }

  private static CodedSequence code(EventSequence sequence, EventTypes types, double unit) {
    double[] times = new double[sequence.size()];
    Arrays.setAll(times, i -> (sequence.time(i) - sequence.start()) / unit);
    double end = (sequence.end() - sequence.start()) / unit;
    return new CodedSequence(times, types.indices(sequence.types()), sequence.given(), end);
  }

  private double[] fitType(int type) {
    Lbfgs.Objective objective = (x, gradient) -> loss(type, x, gradient);
    double share = (events[type] + PRIOR_EVENTS) / exposure;
    double[] start = new double[decays + count];
    start[BASE] = Math.log(share / 2);
    Arrays.fill(start, ROOTS, decays, Math.sqrt(share / 2));
    // The inverse of each parameter's rough curvature.
    double[] scale = new double[start.length];
    scale[BASE] = 4 / (events[type] + 1);
    scale[SHARED_DECAY] = PAIR_DECAY_VARIANCE / count;
    for (int j = 0; j < count; j++) {
      scale[ROOTS + j] = 1 / (events[j] + PRIOR_SOURCES);
      scale[decays + j] = 1 / (0.05 * share * events[j] + 1 / PAIR_DECAY_VARIANCE);
    }
    double[] best = start;
    double lowest = Double.POSITIVE_INFINITY;
    for (double decay : STARTING_DECAYS) {
      start[SHARED_DECAY] = Math.log(decay);
      Arrays.fill(start, decays, start.length, Math.log(decay));
      Lbfgs.Point trial = Lbfgs.minimize(objective, start, scale, TRIAL_ITERATIONS, TOLERANCE);
      if (trial.value() < lowest) {
        lowest = trial.value();
        best = trial.x();
      }
    }
    return Lbfgs.minimize(objective, best, scale, ITERATIONS, TOLERANCE).x();
  }

  /** The negative log posterior of one type's parameters. */
  double loss(int type, double[] x, double[] gradient) {
    TypeLoss term = new TypeLoss(type, x);
    sequences.forEach(term::add);
    double loss = term.loss + term.mu * exposure - PRIOR_EVENTS * x[BASE];
    gradient[BASE] = term.mu * (term.byMu + exposure) - PRIOR_EVENTS;
    loss += x[SHARED_DECAY] * x[SHARED_DECAY] / (2 * SHARED_DECAY_VARIANCE);
    gradient[SHARED_DECAY] = x[SHARED_DECAY] / SHARED_DECAY_VARIANCE;
    for (int j = 0; j < count; j++) {
      double offset = x[decays + j] - x[SHARED_DECAY];
      loss += PRIOR_SOURCES * term.offspring[j] + offset * offset / (2 * PAIR_DECAY_VARIANCE);
      gradient[ROOTS + j] = 2 * x[ROOTS + j] * (term.byOffspring[j] + PRIOR_SOURCES);
      gradient[decays + j] = term.beta[j] * term.byBeta[j] + offset / PAIR_DECAY_VARIANCE;
      gradient[SHARED_DECAY] -= offset / PAIR_DECAY_VARIANCE;
    }
    return loss;
  }

  /** One type's negative log-likelihood less the base rate's area, and its derivatives. */
  private final class TypeLoss {
    private final int type;
    private final double mu;
    private final double[] offspring = new double[count];
    private final double[] beta = new double[count];

    // By source: the sums of exp(-beta * age) and age * exp(-beta * age) over its past events,
    // brought up to date only when they are needed.
    private final double[] sum = new double[count];
    private final double[] agedSum = new double[count];
    private final double[] updated = new double[count];

    private double loss;
    private double byMu;
    private final double[] byOffspring = new double[count];
    private final double[] byBeta = new double[count];

    TypeLoss(int type, double[] x) {
      this.type = type;
      mu = Math.exp(x[BASE]);
      Arrays.setAll(offspring, j -> x[ROOTS + j] * x[ROOTS + j]);
      Arrays.setAll(beta, j -> Math.exp(x[decays + j]));
    }

    void add(CodedSequence sequence) {
      double[] times = sequence.times;
      double[] seen = new double[count];
      Arrays.fill(sum, 0);
      Arrays.fill(agedSum, 0);
      int absorbed = 0;
      for (int i = sequence.given; i <= times.length; i++) {
        boolean last = i == times.length;
        if (last || sequence.types[i] == type) {
          // Only strictly earlier events excite: else ties would reward an infinite decay.
          for (; absorbed < i && (last || times[absorbed] < times[i]); absorbed++) {
            int source = sequence.types[absorbed];
            age(source, times[absorbed]);
            sum[source]++;
            seen[source]++;
          }
          if (!last) {
            addEvent(times[i]);
          }
        }
      }
      for (int j = 0; j < count; j++) {
        age(j, sequence.end);
        loss += offspring[j] * (seen[j] - sum[j]);
        byOffspring[j] += seen[j] - sum[j];
        byBeta[j] += offspring[j] * agedSum[j];
      }
    }

    private void addEvent(double time) {
      double rate = mu;
      for (int j = 0; j < count; j++) {
        age(j, time);
        rate += offspring[j] * beta[j] * sum[j];
      }
      loss -= Math.log(rate);
      double inverse = 1 / rate;
      byMu -= inverse;
      for (int j = 0; j < count; j++) {
        byOffspring[j] -= inverse * beta[j] * sum[j];
        byBeta[j] -= inverse * offspring[j] * (sum[j] - beta[j] * agedSum[j]);
      }
    }

    private void age(int source, double time) {
      double elapsed = time - updated[source];
      if (sum[source] > 0 && elapsed > 0) {
        double left = Math.exp(-beta[source] * elapsed);
        agedSum[source] = left * (agedSum[source] + elapsed * sum[source]);
        sum[source] *= left;
      }
      updated[source] = time;
    }
  }
}
