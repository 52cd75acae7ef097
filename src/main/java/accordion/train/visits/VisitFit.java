package accordion.train.visits;

import static java.util.Objects.requireNonNull;

import accordion.core.Lbfgs;
import accordion.model.Term;
import accordion.model.posterior.Priors.Visits;
import accordion.model.posterior.VisitErrors;
import accordion.model.response.latent.MoodTerm;
import accordion.model.satisfaction.Satisfaction;
import accordion.model.state.GaussianWeights;
import accordion.model.visits.Churn;
import accordion.model.visits.Clock;
import accordion.model.visits.Mood;
import accordion.model.visits.VisitModel;
import accordion.replay.Timeline;
import accordion.tensor.Weights;
import accordion.train.TrainOptions;
import accordion.train.common.Checkpoint;
import accordion.train.common.TrainingContext;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.hipparchus.linear.RealMatrix;
import org.hipparchus.stat.descriptive.StreamingStatistics;
import org.jspecify.annotations.Nullable;

/**
 * Fits the visit model. The shared parameters and the clock come first, in turn. A mood, leaving
 * for good, differences between items and the state network are added only where the data bear them
 * out. The last two could soak up what activity explains and pass it off as the recommender's
 * doing.
 */
public final class VisitFit {
  private static final String STAGE = "Learning when people visit";
  private static final int CLOCK_TURNS = 4;
  private static final int ITEM_TURNS = 3;
  private static final int STEPS_BETWEEN_TURNS = 15;
  private static final int FINAL_STEPS = 150;

  // The quadrature's nodes move between rounds of steps, until a round gains this little.
  private static final int MOST_ROUNDS = 10;
  private static final int STEPS_PER_ROUND = 12;
  private static final int MOST_HALVINGS = 2;
  private static final double SETTLED = 2;

  // Hidden states cost far more for each visit, so they are chosen on few, and then fitted on more.
  private static final int VISITS_TO_CHOOSE = 70_000;
  private static final int VISITS_TO_FIT = 300_000;

  // Leaving and a falling trend look alike, so the clock then moves slowly and needs these steps.
  private static final int LATER_CLOCK_STEPS = 5;
  private static final int MOST_LATER_TURNS = 6;
  private static final double SETTLED_TREND = 0.015;

  private static final int STAGES = CLOCK_TURNS + 6;

  private final TrainingContext job;
  private final TrainOptions options;
  private final VisitData data;
  private final @Nullable VisitResponses responses;
  private final ItemEffects items;
  private final double stateShare;
  private Weights state = Weights.none();
  private Optimum best;
  private int turns;
  private int rounds;
  private int stage;
  private Checkpoint checkpoint;
  private @Nullable Result first;
  // [visits] the state network's factors, once satisfaction has joined them in the data.
  private float @Nullable [] ofBags;

  /** How much of the model is fitted. */
  public enum Form {
    /** The paper's rate and {@code --terms}, for users who were all there from the start. */
    PAPER,
    /** With no mood and no leaving for good. */
    PLAIN,
    FULL
  }

  /**
   * {@code expectedPositives} [users] are those that an average user would have given to their
   * impressions.
   */
  public static Result ofPaper(TrainingContext job, double[] expectedPositives, BitSet bots) {
    return new VisitFit(job, Form.PAPER, expectedPositives, null, bots).fit();
  }

  public static VisitFit of(TrainingContext job, Form form, VisitResponses responses, BitSet bots) {
    VisitFit fit =
        new VisitFit(
            job,
            form,
            responses.expectedByUser(job.timeline()),
            form == Form.FULL ? responses : null,
            bots);
    fit.first = fit.fit();
    return fit;
  }

  private VisitFit(
      TrainingContext job,
      Form form,
      double[] expectedPositives,
      @Nullable VisitResponses responses,
      BitSet bots) {
    this.job = job;
    this.responses = responses;
    options = job.options();
    checkpoint = job.checkpoint();
    Timeline timeline = job.timeline();
    data = new VisitData(waits(ClockFit.start(timeline)), expectedPositives, bots);
    if (form != Form.PAPER) {
      System.arraycopy(ArrivalFit.sharesWaited(timeline), 0, data.shareWaited, 0, timeline.users());
    }
    double returns =
        IntStream.range(0, timeline.users())
            .mapToDouble(u -> data.weight(u) * (data.visits(u) - 1))
            .sum();
    double days = Arrays.stream(data.waits.length).sum();
    VisitParameters shared =
        new VisitParameters(options, form, (returns + 0.5) / (days + 0.01), timeline);
    best =
        new Optimum(new VisitLikelihood(data, shared, job.workers()), shared.start(), Double.NaN);
    items = new ItemEffects(data);
    stateShare = options.has(Term.GLOBAL) ? Visits.STATE_SHARE : 1;
  }

  private Waits waits(Clock clock) {
    return new Waits(job.timeline(), clock, options.loss(), options.seed());
  }

  /**
   * What the fit learned.
   *
   * @param model with no ceiling yet
   * @param mood its effect on positives; null if there is none
   * @param ownVisits [users] as {@link OwnVisits}; empty if the fit was given no responses
   * @param worth as {@link ItemEffects#worth}; empty if the log has no outcomes
   */
  public record Result(
      VisitModel model,
      VisitPosterior posterior,
      VisitErrors errors,
      @Nullable MoodTerm mood,
      double[] ownVisits,
      float[] worth) {}

  private Result fit() {
    for (int turn = 0; turn < CLOCK_TURNS && options.has(Term.CLOCK); turn++) {
      data.waits = waits(ClockFit.improve(data, posterior()));
      optimise(STEPS_BETWEEN_TURNS);
    }
    optimise(FINAL_STEPS);
    double structuralVariance = 0;
    if (responses != null
        && data.timeline.end - data.timeline.begin >= Visits.LEAST_DAYS_FOR_STATES
        && options.has(Term.ACTIVITY)
        && options.loss() == TrainOptions.Loss.EVENT) {
      structuralVariance = fitHiddenStates(responses);
    }
    if (options.has(Term.STATE)) {
      fitState();
    }
    VisitErrors errors = VisitCovariance.of(best, structuralVariance);
    VisitPosterior posterior = posterior();
    // The shared parameters now stay: fitted again, they would grow on the noise in the items' own.
    for (int turn = 0;
        turn < ITEM_TURNS
            && best.likelihood().shared.isFree(VisitParameters.BOOST)
            && items.improve(posterior);
        turn++) {
      posterior = posterior();
    }
    Mood mood = best.values().mood();
    return new Result(
        model(),
        posterior,
        errors,
        mood.exists() ? new MoodTerm(best.values().amplitude(), mood.parts()) : null,
        responses == null
            ? new double[0]
            : OwnVisits.count(data, best.likelihood().posteriorOfVisitsAlone(best.x())),
        job.timeline().log.outcomes().isEmpty() ? new float[0] : items.worth(posterior));
  }

  /** As it stands, with any {@link #refit}. The errors are those of the first fit. */
  public Result result() {
    Result was = requireNonNull(first);
    return ofBags == null
        ? was
        : new Result(model(), posterior(), was.errors, was.mood, was.ownVisits, was.worth);
  }

  /** The users of {@link #scores}, in order. */
  public int[] users() {
    return best.likelihood().users();
  }

  public WaitScores scores() {
    VisitLikelihood likelihood = best.likelihood().holdingResponses();
    likelihood.recentre(best.x(), false);
    var posterior =
        new VisitPosterior(best.values(), data.stateFactor.length, job.timeline().users());
    WaitScores scores = likelihood.scores(posterior);
    float[] worth = job.timeline().log.outcomes().isEmpty() ? new float[0] : items.worth(posterior);
    int[] users = users();
    IntStream.range(0, worth.length)
        .filter(v -> Arrays.binarySearch(users, job.timeline().user[v]) < 0)
        .forEach(v -> worth[v] = 0);
    return scores.with(worth);
  }

  /**
   * Fits the clock and the shared parameters again, beside these states of satisfaction after each
   * visit. The visits per positive stay: surprises would otherwise take their place, and no policy
   * moves a surprise.
   */
  public void refit(float[] satisfaction, float[] discontent) {
    float[] network = ofBags == null ? data.stateFactor.clone() : ofBags;
    ofBags = network;
    checkpoint = job.withoutCheckpoint().checkpoint();
    for (int v = 0; v < network.length; v++) {
      data.stateFactor[v] = network[v] * (float) Math.exp(satisfaction[v]);
    }
    data.discontent = discontent;
    best = new Optimum(best.likelihood().holdingResponses(), best.x(), Double.NaN);
    if (options.has(Term.CLOCK)) {
      data.waits = waits(ClockFit.improve(data, posterior()));
    }
    optimise(STEPS_BETWEEN_TURNS);
  }

  private VisitPosterior posterior() {
    best.likelihood().recentre(best.x(), true);
    return best.likelihood().posterior(best.x());
  }

  /** Returns {@link StructureChoice.Chosen#variance}. */
  private double fitHiddenStates(VisitResponses counts) {
    StructureChoice.Chosen chosen =
        StructureChoice.choose(
            best,
            (from, structure) -> withHiddenStates(from, structure, counts),
            Optimum::amplitudeError,
            data.timeline.end - data.timeline.begin,
            Math.min(VISITS_TO_CHOOSE, data.stateFactor.length));
    if (chosen.structure().moodParts() > 0 || chosen.structure().churn()) {
      double[] x = chosen.optimum().x();
      VisitLikelihood likelihood =
          chosen.optimum().likelihood().with(chosen.structure(), counts, x, VISITS_TO_FIT);
      best = new Optimum(likelihood, x, Double.NaN);
      double moved = Double.POSITIVE_INFINITY;
      for (int turn = 0; turn < MOST_LATER_TURNS && moved > SETTLED_TREND; turn++) {
        moved = options.has(Term.CLOCK) ? refitClock() : 0;
        best = settle(likelihood, best.x());
      }
    }
    return chosen.variance();
  }

  /** Returns the largest change in the log of a block of the trend. */
  private double refitClock() {
    double[] before = data.waits.clock.factors().trend();
    best.likelihood().recentre(best.x(), true);
    for (int step = 0; step < LATER_CLOCK_STEPS; step++) {
      data.waits = waits(ClockFit.improve(data, best.likelihood().posterior(best.x())));
    }
    double[] after = data.waits.clock.factors().trend();
    return IntStream.range(0, after.length)
        .mapToDouble(block -> Math.abs(Math.log(after[block] / before[block])))
        .max()
        .orElse(0);
  }

  private Optimum withHiddenStates(
      Optimum from, VisitParameters.Structure structure, VisitResponses counts) {
    stage++;
    VisitLikelihood likelihood =
        from.likelihood().with(structure, counts, from.x(), VISITS_TO_CHOOSE);
    return settle(likelihood, likelihood.shared.startFrom(from.x()));
  }

  /**
   * Optimises a likelihood whose nodes have to follow the parameters. Steps on fixed nodes can gain
   * by the quadrature's error alone, so a round is halved until it also gains on nodes placed anew.
   */
  private Optimum settle(VisitLikelihood likelihood, double[] start) {
    Optimum kept = recentred(likelihood, start);
    for (int round = 0; round < MOST_ROUNDS; round++) {
      Optimum stepped = takeSteps(kept);
      if (kept.loss() - stepped.loss() < SETTLED) {
        return stepped;
      }
      double[] from = kept.x();
      Optimum next = recentred(likelihood, stepped.x());
      for (int halving = 0; halving < MOST_HALVINGS && next.loss() > kept.loss(); halving++) {
        double[] half = next.x().clone();
        Arrays.setAll(half, i -> (half[i] + from[i]) / 2);
        next = recentred(likelihood, half);
      }
      if (next.loss() > kept.loss()) {
        return recentred(likelihood, from);
      }
      kept = next;
    }
    return kept;
  }

  private static Optimum recentred(VisitLikelihood likelihood, double[] x) {
    likelihood.recentre(x, false);
    return new Optimum(likelihood, x, finite(likelihood.loss(x, new double[x.length])));
  }

  /** One round, on the nodes as they are. */
  private Optimum takeSteps(Optimum from) {
    VisitLikelihood likelihood = from.likelihood();
    int count = from.x().length;
    // The point, and the loss there.
    double[] found =
        checkpoint.remember(
            "hidden-states-" + rounds++,
            count + 1,
            () -> {
              RealMatrix scale = VisitLikelihood.inverse(likelihood.information(from.x()));
              Lbfgs.Point point =
                  Lbfgs.minimize(
                      reporting(likelihood), from.x(), scale::operate, STEPS_PER_ROUND, 0.05);
              return DoubleStream.concat(
                      Arrays.stream(point.x()), DoubleStream.of(finite(point.value())))
                  .toArray();
            });
    return new Optimum(likelihood, Arrays.copyOf(found, count), found[count]);
  }

  /** A likelihood that cannot be computed loses to any other. */
  private static double finite(double loss) {
    return Double.isFinite(loss) ? loss : Double.MAX_VALUE / 2;
  }

  private void optimise(int steps) {
    VisitLikelihood likelihood = best.likelihood();
    double[] start = best.x();
    if (likelihood.shared.structure() != null) {
      best = settle(likelihood, start);
      return;
    }
    job.progress().update(STAGE, Math.min(STAGES - 1, stage++), STAGES);
    double[] x =
        checkpoint.remember(
            "visits-" + turns++,
            VisitParameters.TILT_TASTE,
            start.length,
            () -> {
              RealMatrix scale = VisitLikelihood.inverse(likelihood.information(start));
              return Lbfgs.minimize(reporting(likelihood), start, scale::operate, steps, 0.01).x();
            });
    best = new Optimum(likelihood, x, Double.NaN);
  }

  private Lbfgs.Objective reporting(VisitLikelihood likelihood) {
    return (point, gradient) -> {
      job.progress().update(STAGE, Math.min(STAGES, stage) - 1, STAGES);
      return likelihood.loss(point, gradient);
    };
  }

  /** Keeps the network only if it raises the held-out users' likelihood beyond doubt. */
  private void fitState() {
    VisitPosterior before = posterior();
    StateFit fit = new StateFit(data, before, stateShare);
    Weights network = fit.fit(job, "Learning how state affects visits");
    if (network.isNone()) {
      return;
    }
    fit.apply(network);
    VisitPosterior after = best.likelihood().posterior(best.x());
    StreamingStatistics gains = new StreamingStatistics();
    IntStream.range(0, job.timeline().users())
        .filter(job::validates)
        .forEach(
            u -> gains.addValue(data.weight(u) * (after.likelihood()[u] - before.likelihood()[u])));
    if (gains.getN() > 1
        && gains.getMean() * Math.sqrt((double) gains.getN())
            > Visits.SIGNIFICANT * gains.getStandardDeviation()) {
      state = network;
      optimise(FINAL_STEPS);
    } else {
      fit.apply(Weights.none());
    }
  }

  private VisitModel model() {
    VisitParameters.Values values = best.values();
    return new VisitModel(
        data.waits.clock,
        values.base(),
        options.has(Term.STATE) ? stateShare : 0,
        state,
        values.fade(),
        Arrays.copyOf(values.strength(), VisitModel.HABITS),
        values.decay(),
        Arrays.stream(items.relative).map(relative -> relative * best.boost()).toArray(),
        items.channel,
        Double.POSITIVE_INFINITY,
        values.shape() == 0
            ? new double[0]
            : new double[] {values.shape(), Math.max(1e-9, values.lateness())},
        values.mood(),
        new Churn(GaussianWeights.exactly(values.churn())),
        Satisfaction.NONE);
  }
}
