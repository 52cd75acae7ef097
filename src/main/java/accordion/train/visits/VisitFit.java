package accordion.train.visits;

import accordion.core.Lbfgs;
import accordion.model.Term;
import accordion.model.visits.Clock;
import accordion.model.visits.VisitModel;
import accordion.replay.Timeline;
import accordion.tensor.Weights;
import accordion.train.TrainOptions;
import accordion.train.common.TrainingContext;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
import org.hipparchus.linear.RealMatrix;
import org.hipparchus.stat.descriptive.StreamingStatistics;

/**
 * Fits the visit model. The shared parameters and the clock come first, in turn. Differences
 * between items and the state network are added only where the data bear them out, because either
 * can soak up what activity explains and pass it off as an effect of the recommender.
 */
public final class VisitFit {
  private static final String STAGE = "Learning when people visit";
  private static final int CLOCK_TURNS = 4;
  private static final int ITEM_TURNS = 3;
  private static final int STEPS_BETWEEN_TURNS = 15;
  private static final int FINAL_STEPS = 150;
  private static final double STATE_SHARE = 0.75;
  private static final double SIGNIFICANT = 3;

  private final TrainingContext job;
  private final TrainOptions options;
  private final VisitParameters shared;
  private final VisitData data;
  private final VisitLikelihood likelihood;
  private final ItemEffects items;
  private final double stateShare;
  private Weights state = Weights.none();
  private double[] x;
  private int turns;

  public VisitFit(TrainingContext job, double[] expectedPositives, BitSet bots) {
    this.job = job;
    options = job.options();
    Timeline timeline = job.timeline();
    data = new VisitData(waits(ClockFit.start(timeline)), expectedPositives, bots);
    double returns =
        IntStream.range(0, timeline.users())
            .mapToDouble(u -> data.weight(u) * (data.visits(u) - 1))
            .sum();
    double days = Arrays.stream(data.waits.length).sum();
    shared = new VisitParameters(options, (returns + 0.5) / (days + 0.01), timeline);
    likelihood = new VisitLikelihood(data, shared, job.workers());
    items = new ItemEffects(data);
    stateShare = options.has(Term.GLOBAL) ? STATE_SHARE : 1;
    x = shared.start();
  }

  private Waits waits(Clock clock) {
    return new Waits(job.timeline(), clock, options.loss(), options.seed());
  }

  /** The model, with no ceiling yet; what it says of each user; and the error of its excitation. */
  public record Result(VisitModel model, VisitPosterior posterior, double boostError) {}

  public Result fit() {
    for (int turn = 0; turn < CLOCK_TURNS && options.has(Term.CLOCK); turn++) {
      data.waits = waits(ClockFit.improve(data, likelihood.posterior(x)));
      optimise(STEPS_BETWEEN_TURNS);
    }
    optimise(FINAL_STEPS);

    if (options.has(Term.STATE)) {
      fitState();
    }
    double boostError = likelihood.boostError(x);
    VisitPosterior posterior = likelihood.posterior(x);
    // The shared parameters now stay: fitted again, they would grow on the noise in the items' own.
    for (int turn = 0;
        turn < ITEM_TURNS && shared.isFree(VisitParameters.BOOST) && items.improve(posterior);
        turn++) {
      posterior = likelihood.posterior(x);
    }
    return new Result(model(posterior.values()), posterior, boostError);
  }

  private void optimise(int steps) {
    job.progress().update(STAGE, turns, CLOCK_TURNS + 2);
    double[] start = x;
    x =
        job.checkpoint()
            .remember(
                "visits-" + turns++,
                VisitParameters.COUNT,
                () -> {
                  RealMatrix information = likelihood.information(start);
                  double[] scale = new double[VisitParameters.COUNT];
                  Arrays.setAll(scale, i -> 1 / information.getEntry(i, i));
                  return Lbfgs.minimize(this::loss, start, scale, steps, 0.01).x();
                });
  }

  private double loss(double[] point, double[] gradient) {
    job.progress().update(STAGE, turns - 1, CLOCK_TURNS + 2);
    return likelihood.loss(point, gradient);
  }

  /** Keeps the network only if it raises the held-out users' likelihood beyond doubt. */
  private void fitState() {
    VisitPosterior before = likelihood.posterior(x);
    StateFit fit = new StateFit(data, before, stateShare);
    Weights network = fit.fit(job, "Learning how state affects visits");
    if (network.isNone()) {
      return;
    }
    fit.apply(network);
    VisitPosterior after = likelihood.posterior(x);
    StreamingStatistics gains = new StreamingStatistics();
    IntStream.range(0, job.timeline().users())
        .filter(job::validates)
        .forEach(
            u -> gains.addValue(data.weight(u) * (after.likelihood()[u] - before.likelihood()[u])));
    if (gains.getN() > 1
        && gains.getMean() * Math.sqrt((double) gains.getN())
            > SIGNIFICANT * gains.getStandardDeviation()) {
      state = network;
      optimise(FINAL_STEPS);
    } else {
      fit.apply(Weights.none());
    }
  }

  private VisitModel model(VisitParameters.Values values) {
    double boost = values.strength()[VisitModel.HABITS];
    return new VisitModel(
        data.waits.clock,
        values.base(),
        options.has(Term.STATE) ? stateShare : 0,
        state,
        values.fade(),
        Arrays.copyOf(values.strength(), VisitModel.HABITS),
        values.decay(),
        Arrays.stream(items.relative).map(relative -> relative * boost).toArray(),
        items.channel,
        Double.POSITIVE_INFINITY,
        values.shape() == 0
            ? new double[0]
            : new double[] {values.shape(), Math.max(1e-9, values.lateness())});
  }
}
