package accordion.train.satisfaction;

import accordion.model.Term;
import accordion.model.outcomes.Outcomes;
import accordion.model.response.ResponseModel;
import accordion.model.satisfaction.Satisfaction;
import accordion.model.satisfaction.VisitElasticity;
import accordion.model.state.GaussianWeights;
import accordion.model.state.UserState;
import accordion.replay.Timeline;
import accordion.train.TrainOptions;
import accordion.train.common.TrainingContext;
import accordion.train.features.EncodedTable;
import accordion.train.live.LiveReading;
import accordion.train.outcomes.ReturningFit;
import accordion.train.regression.Quadratic;
import accordion.train.satisfaction.SignalRegression.Fitted;
import accordion.train.visits.VisitFit;
import accordion.train.visits.WaitScores;
import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * Fits {@link Satisfaction} beside the visit model, in turns with that model's shared parameters.
 */
public final class SatisfactionFit {
  static final String STAGE = "Learning why people come back";

  private final TrainingContext job;
  private final Timeline timeline;
  private final VisitFit visits;
  private final @Nullable LiveReading test;
  private final int[] users;
  private final int[] fittedVisits;
  private final LoggedSignals signals;
  private final CellSignals cells;
  private final SignalRegression regression;
  private Outcomes outcomes;
  private final float[] itemEffect;
  private final float[] itemVariance;
  // [2, visits] the states after each visit, of the rate and of leaving. Empty until any is not
  // zero.
  private float[][] states = new float[0][];

  /**
   * What the fit learned.
   *
   * @param outcomes with the direct effects on returning that are left beside it
   * @param atEnd [2, users] their states when the log ends
   * @param ofCells [cells, 2] what a slot of each cell feeds to the two, with the errors of the
   *     weights
   */
  public record Result(
      Satisfaction model, Outcomes outcomes, float[][] atEnd, GaussianWeights ofCells) {
    public static Result none(Outcomes outcomes, int users, int cells) {
      return new Result(
          Satisfaction.NONE,
          outcomes,
          new float[2][users],
          GaussianWeights.exactly(new double[2 * cells]));
    }
  }

  /**
   * Also refits {@code visits}, if it finds anything. {@code starts} gives a user before their
   * first visit.
   */
  public static Result of(
      TrainingContext job,
      VisitFit visits,
      ResponseModel response,
      Outcomes outcomes,
      IntFunction<UserState> starts,
      @Nullable LiveReading test) {
    TrainOptions options = job.options();
    Timeline timeline = job.timeline();
    // Without activity, any difference between users would pass for it.
    return options.has(Term.HAWKES)
            && options.has(Term.ACTIVITY)
            && options.loss() == TrainOptions.Loss.EVENT
            && timeline.log.visits() > timeline.users()
            && visits.users().length > 0
        ? new SatisfactionFit(
                job,
                visits,
                new LoggedSignals(job, response, outcomes, starts, visits.users()),
                outcomes,
                test)
            .fit()
        : Result.none(outcomes, timeline.users(), test == null ? 0 : test.cells().size());
  }

  private SatisfactionFit(
      TrainingContext job,
      VisitFit visits,
      LoggedSignals signals,
      Outcomes outcomes,
      @Nullable LiveReading test) {
    this.job = job;
    this.visits = visits;
    this.signals = signals;
    this.outcomes = outcomes;
    this.test = test;
    timeline = job.timeline();
    users = visits.users();
    fittedVisits = signals.visitsOf(users);
    cells = new CellSignals(test, signals, fittedVisits);
    regression = new SignalRegression(job, users, signals, cells, outcomes);
    itemEffect = new float[timeline.items()];
    itemVariance = new float[timeline.items()];
  }

  private Result fit() {
    WaitScores scores = visits.scores();
    double ahead =
        Arrays.stream(users)
                .mapToDouble(u -> Math.pow(timeline.first(u + 1) - timeline.first(u), 2))
                .sum()
            / fittedVisits.length
            * VisitElasticity.DAYS
            / (timeline.end - timeline.begin);
    SignalRegression.Start start = regression.start(scores, ahead);
    Fitted fitted = start.fitted();
    if (!fitted.isZero()) {
      scores = refit(fitted);
    }
    if (fitItems(scores, fitted)) {
      scores = refit(fitted);
    }
    if (states.length > 0) {
      if (outcomes.size() > 0) {
        outcomes = outcomes.with(ReturningFit.fit(timeline, outcomes, scores.worth()));
      }
      regression.settle(signals.brought(outcomes, fittedVisits));
      fitted = regression.step(scores, fitted);
      apply(fitted);
    }
    return result(fitted, CommonOps_DDRM.add(fitted.errors(), start.byMemory(), null));
  }

  private WaitScores refit(Fitted fitted) {
    apply(fitted);
    return visits.scores();
  }

  /** Features first, and then what is left for each item. Returns whether either has an effect. */
  private boolean fitItems(WaitScores scores, Fitted fitted) {
    double memory = fitted.memory();
    EncodedTable features = job.side().items();
    float[] worth = ContentEffects.worth(timeline, fittedVisits, scores.byRate(), memory);
    float[][] own =
        IntStream.range(0, timeline.items())
            .mapToObj(item -> new float[] {item, 1})
            .toArray(float[][]::new);
    boolean byFeatures =
        features.width() > 0
            && add(new ContentEffects(timeline, users, worth, features.rows(), features.width()));
    if (byFeatures) {
      worth = ContentEffects.worth(timeline, fittedVisits, refit(fitted).byRate(), memory);
    }
    return add(new ContentEffects(timeline, users, worth, own, own.length)) || byFeatures;
  }

  /** With a mean of zero over the log. */
  private boolean add(ContentEffects found) {
    double mean =
        Arrays.stream(fittedVisits).mapToDouble(v -> ofItems(found.effect, v)).average().orElse(0);
    boolean any = false;
    for (int item = 0; item < itemEffect.length; item++) {
      any |= found.effect[item] != 0;
      itemEffect[item] += (float) (found.effect[item] - mean);
      itemVariance[item] += found.variance[item];
    }
    return any;
  }

  private double ofItems(float[] effects, int visit) {
    double sum = 0;
    for (int row = timeline.log.firstRow()[visit];
        row < timeline.log.firstRow()[visit + 1];
        row++) {
      sum += effects[timeline.log.item()[row]];
    }
    return sum / timeline.log.size(visit);
  }

  private void apply(Fitted fitted) {
    signals.readEveryone();
    states = new float[2][timeline.log.visits()];
    for (int kind = 0; kind < 2; kind++) {
      double state = 0;
      for (int v = 0; v < states[kind].length; v++) {
        double input = kind == 0 ? ofItems(itemEffect, v) : 0;
        for (int i = 0; i < regression.inputs; i++) {
          input += fitted.weights()[kind * regression.inputs + i] * regression.input(i, v);
        }
        state += (1 - fitted.memory()) * (input - state);
        states[kind][v] = (float) Satisfaction.held(state);
        state = timeline.returns(v) ? state : 0;
      }
    }
    visits.refit(states[0], states[1]);
  }

  private Result result(Fitted fitted, DMatrixRMaj errors) {
    int count = signals.values.length;
    // A surprise has a mean of zero under any policy, so drawing its weight would only add noise.
    DMatrixRMaj toSignals = new DMatrixRMaj(2 * count, errors.numRows);
    double[] weights = new double[2 * count];
    for (int i = 0; i < weights.length; i++) {
      int place = i / count * regression.inputs + i % count;
      weights[i] = fitted.weights()[place];
      toSignals.set(i, place, Satisfaction.isSurprise(i) ? 0 : 1);
    }
    float[] itemError = new float[itemVariance.length];
    IntStream.range(0, itemError.length)
        .forEach(item -> itemError[item] = (float) Math.sqrt(itemVariance[item]));
    float[][] atEnd = new float[2][timeline.users()];
    for (int kind = 0; kind < states.length; kind++) {
      for (int user = 0; user < timeline.users(); user++) {
        atEnd[kind][user] = states[kind][timeline.first(user + 1) - 1];
      }
    }
    return new Result(
        new Satisfaction(
            fitted.memory(),
            mapped(weights, toSignals, errors),
            signals.usual,
            signals.shares,
            itemEffect,
            itemError),
        outcomes,
        atEnd,
        ofCells(fitted, errors));
  }

  /** A cell's measured gaps under the signals' weights, its items' effects, and its own. */
  private GaussianWeights ofCells(Fitted fitted, DMatrixRMaj errors) {
    if (test == null) {
      return GaussianWeights.exactly();
    }
    int count = signals.values.length;
    DMatrixRMaj toCells = new DMatrixRMaj(2 * cells.size(), errors.numRows);
    for (int row = 0; row < toCells.numRows; row++) {
      int at = row % 2 * regression.inputs;
      for (int signal = 0; signal < count; signal += 2) {
        toCells.set(row, at + signal, test.gap(row / 2, signal / 2).estimate());
      }
      toCells.set(row, at + count + row / 2, 1);
    }
    double[] inputs = CommonOps_DDRM.mult(toCells, new DMatrixRMaj(fitted.weights()), null).data;
    double[] byItems = cells.gaps(fittedVisits, v -> ofItems(itemEffect, v));
    IntStream.range(0, byItems.length).forEach(cell -> inputs[2 * cell] += byItems[cell]);
    return mapped(inputs, toCells, errors);
  }

  /** These means, with the errors of a linear map of the weights. */
  private static GaussianWeights mapped(double[] means, DMatrixRMaj map, DMatrixRMaj errors) {
    return Quadratic.block(
        means,
        CommonOps_DDRM.multTransB(CommonOps_DDRM.mult(map, errors, null), map, null),
        0,
        means.length);
  }
}
