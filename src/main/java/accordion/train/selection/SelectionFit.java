package accordion.train.selection;

import accordion.core.Lbfgs;
import accordion.log.visits.Impressions;
import accordion.model.posterior.Priors.Networks;
import accordion.model.response.LogisticNormal;
import accordion.model.response.bag.Appetite;
import accordion.model.response.bag.Selection;
import accordion.model.state.UserState;
import accordion.replay.Timeline;
import accordion.tensor.Batch;
import accordion.tensor.IndexLists;
import accordion.tensor.Loops;
import accordion.tensor.Weights;
import accordion.train.common.EarlyStopping;
import accordion.train.common.SlateExamples;
import accordion.train.common.TrainingContext;
import java.util.Arrays;

/**
 * Fits the logistic {@link Selection}: biases and appetite in turn, then the network on what they
 * leave, and then the biases once more, so that the whole is calibrated.
 */
public final class SelectionFit implements Batch.Scored {
  private static final String STAGE = "Learning what is chosen";
  private static final int TURNS = 3;
  private static final int BIAS_ROWS = 20_000_000;
  private static final int APPETITE_ROWS = 300_000;

  private final TrainingContext job;
  private final Timeline timeline;
  private final Impressions log;
  private final SlateExamples runs;

  private final ItemBiases items;
  private final float[] slots = new float[Selection.SLOTS];
  // [visits] the user's expected positives before each visit.
  private float[] expected;
  private Appetite appetite = Appetite.NONE;
  private Weights network = Weights.none();
  private float[] bagShifts = new float[UserState.BAG + 1];

  public SelectionFit(TrainingContext job, SlateExamples runs, int[] shown) {
    this.job = job;
    this.runs = runs;

    timeline = job.timeline();
    log = timeline.log;
    items =
        new ItemBiases(
            shown,
            Math.log((timeline.liked.length + 0.5) / (log.rows() - timeline.liked.length + 0.5)));
    expected = new float[log.visits()];
  }

  /** The model without its network. */
  public Selection fitBiases() {
    int[] sample = runs.sample(BIAS_ROWS);
    int[] few = runs.sample(APPETITE_ROWS);
    updateBiases(sample);
    for (int turn = 0; turn < TURNS; turn++) {
      job.progress().update(STAGE, turn, TURNS);
      updateSlots(sample);
      updateBiases(sample);
      countExpected();
      fitAppetite(few);
    }
    updateBiases(sample);
    countExpected();
    return selection();
  }

  /** The whole model, after {@link #fitBiases}. */
  public Selection fitNetwork() {
    network =
        new EarlyStopping(job, "selection", STAGE, Networks.LEARNING_RATE, Networks.PRECISION)
            .fit(
                this,
                runs.all(),
                run -> timeline.user[runs.visit[run]],
                job.options().hidden(),
                timeline.items());
    bagShifts = BagCentring.make(network, timeline);
    if (!network.isNone()) {
      int[] sample = runs.sample(BIAS_ROWS);
      updateBiases(sample);
      countExpected();
      fitAppetite(runs.sample(APPETITE_ROWS));
      updateBiases(sample);
    }
    return selection();
  }

  public float[] biasError() {
    return items.error;
  }

  private Selection selection() {
    return new Selection(items.bias.clone(), slots.clone(), appetite, network, bagShifts, 0);
  }

  private void countExpected() {
    expected = ExpectedPositives.of(timeline, selection()).beforeVisit();
  }

  private double impressionsBefore(int visit) {
    return log.firstRow()[visit] - log.firstRow()[timeline.first(timeline.user[visit])];
  }

  private double positivesBefore(int visit) {
    return timeline.likedBefore[visit] - timeline.likedBefore[timeline.first(timeline.user[visit])];
  }

  private double shift(Appetite of, int visit) {
    return of.of(impressionsBefore(visit), positivesBefore(visit), expected[visit]);
  }

  private int slot(int run, int row) {
    return Selection.slot(row - log.firstRow()[runs.visit[run]]);
  }

  private double bias(int run, int row) {
    return items.bias[log.item()[row]] + slots[slot(run, row)];
  }

  /** The network's part of the log-odds of each of a run's rows. */
  private float[] preferences(int run) {
    float[] outputs = new float[runs.to[run] - runs.from[run]];
    if (!network.isNone()) {
      float[] hidden = new float[network.hidden()];
      timeline.activate(network, runs.visit[run], hidden);
      float shift = bagShifts[timeline.bagSize(runs.visit[run])];
      for (int i = 0; i < outputs.length; i++) {
        outputs[i] = shift + network.output(hidden, log.item()[runs.from[run] + i]);
      }
    }
    return outputs;
  }

  /** The score and the information of a shift in the log-odds, for each item or for each slot. */
  private double[][] newtonSums(int[] sample, boolean byItem) {
    double[][] sums = new double[2][byItem ? timeline.items() : Selection.SLOTS];
    for (int run : sample) {
      float[] preferences = preferences(run);
      double shift = shift(appetite, runs.visit[run]);
      for (int row = runs.from[run]; row < runs.to[run]; row++) {
        double p =
            LogisticNormal.sigmoid(bias(run, row) + shift + preferences[row - runs.from[run]]);
        int key = byItem ? log.item()[row] : slot(run, row);
        sums[0][key] += (log.positive().get(row) ? 1 : 0) - p;
        sums[1][key] += p * (1 - p);
      }
    }
    return sums;
  }

  private void updateBiases(int[] sample) {
    double[][] sums = newtonSums(sample, true);
    items.update(sums[0], sums[1]);
  }

  private void updateSlots(int[] sample) {
    double[][] sums = newtonSums(sample, false);
    for (int slot = 0; slot < slots.length; slot++) {
      double step =
          (sums[0][slot] - Networks.SLOT_PRECISION * slots[slot])
              / (sums[1][slot] + Networks.SLOT_PRECISION);
      slots[slot] += (float) Math.max(-1, Math.min(1, step));
    }
  }

  private void fitAppetite(int[] sample) {
    double[] start = {
      appetite.weight() == 0 ? 1 : appetite.weight(),
      Math.log(appetite.positivePrior()),
      Math.log(appetite.negativePrior())
    };
    double[] best = Lbfgs.minimize(appetiteLoss(sample), start, 12, 0.1).x();
    appetite = new Appetite(best[0], Math.exp(best[1]), Math.exp(best[2]));
  }

  /** A function of the appetite's weight and the logs of its two priors. */
  public Lbfgs.Objective appetiteLoss(int[] sample) {
    float[][] preferences =
        Arrays.stream(sample).mapToObj(this::preferences).toArray(float[][]::new);
    return (x, gradient) -> appetiteLoss(sample, preferences, x, gradient);
  }

  private double appetiteLoss(int[] sample, float[][] preferences, double[] x, double[] gradient) {
    Appetite unit = new Appetite(1, Math.exp(x[1]), Math.exp(x[2]));
    // Weak priors: a weight near one, and counts near three.
    double[] centre = {1, 1, 1};
    double[] precision = {10, 0.2, 0.2};
    double loss = 0;
    for (int i = 0; i < x.length; i++) {
      loss += precision[i] * (x[i] - centre[i]) * (x[i] - centre[i]) / 2;
      gradient[i] += precision[i] * (x[i] - centre[i]);
    }
    float[] outputs = new float[SlateExamples.LONGEST];
    for (int i = 0; i < sample.length; i++) {
      int run = sample[i];
      int visit = runs.visit[run];
      double shift = shift(unit, visit);
      System.arraycopy(preferences[i], 0, outputs, 0, preferences[i].length);
      loss += logLoss(run, x[0] * shift, outputs, 0);
      double residual = Loops.sum(outputs, runs.to[run] - runs.from[run]);
      double seen = impressionsBefore(visit);
      double liked = positivesBefore(visit);
      double a = unit.positivePrior();
      double b = unit.negativePrior();
      gradient[0] += residual * shift;
      gradient[1] += residual * x[0] * (a / (liked + a) - a / (expected[visit] + a));
      gradient[2] +=
          residual
              * x[0]
              * (b / (Math.max(0, seen - expected[visit]) + b) - b / (seen - liked + b));
    }
    return loss;
  }

  private double logLoss(int run, double shift, float[] outputs, int from) {
    double likelihood = 1;
    double loss = 0;
    for (int row = runs.from[run], i = from; row < runs.to[run]; row++, i++) {
      double p = LogisticNormal.sigmoid(bias(run, row) + shift + outputs[i]);
      boolean positive = log.positive().get(row);
      outputs[i] = (float) (positive ? p - 1 : p);
      likelihood *= Math.max(1e-15, positive ? p : 1 - p);
      if (likelihood < 1e-200) {
        loss -= Math.log(likelihood);
        likelihood = 1;
      }
    }
    return loss - Math.log(likelihood);
  }

  @Override
  public void add(int run, IndexLists bag, IndexLists outputs) {
    timeline.addBag(runs.visit[run], bag);
    outputs.add(log.item(), runs.from[run], runs.to[run]);
  }

  @Override
  public double loss(int run, float[] outputs, int from) {
    return logLoss(run, shift(appetite, runs.visit[run]), outputs, from);
  }
}
