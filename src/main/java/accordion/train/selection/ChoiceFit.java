package accordion.train.selection;

import accordion.model.posterior.Priors.Networks;
import accordion.model.response.Responder;
import accordion.model.response.ResponseModel;
import accordion.model.response.bag.Appetite;
import accordion.model.response.bag.Selection;
import accordion.model.state.UserState;
import accordion.replay.Timeline;
import accordion.tensor.Batch;
import accordion.tensor.IndexLists;
import accordion.tensor.Weights;
import accordion.train.common.EarlyStopping;
import accordion.train.common.SlateExamples;
import accordion.train.common.TrainingContext;
import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Fits the paper's selection: a softmax over all items for the user's next positive. */
public final class ChoiceFit implements Batch.Slates {

  private static final int CALIBRATION_RUNS = 3000;

  private final TrainingContext job;
  private final Timeline timeline;
  private final SlateExamples runs;
  private final float[] bias;

  public ChoiceFit(TrainingContext job, SlateExamples runs, int[] liked) {
    this.job = job;
    this.runs = runs;
    timeline = job.timeline();
    bias = new float[liked.length];
    for (int item = 0; item < bias.length; item++) {
      bias[item] = (float) Math.log(liked[item] + 0.5);
    }
  }

  private IntStream positiveRows(int run) {
    return IntStream.range(runs.from[run], runs.to[run]).filter(timeline.log.positive()::get);
  }

  public Selection fit() {
    int[] choices =
        Arrays.stream(runs.all()).filter(run -> positiveRows(run).findAny().isPresent()).toArray();
    Weights network =
        new EarlyStopping(
                job,
                "selection",
                "Learning what is chosen",
                Networks.LEARNING_RATE,
                Networks.SOFTMAX_PRECISION)
            .fit(
                this,
                choices,
                run -> timeline.user[runs.visit[run]],
                job.options().hidden(),
                bias.length);
    return selection(network, scale(selection(network, 1)));
  }

  private Selection selection(Weights network, double scale) {
    return new Selection(
        bias,
        new float[Selection.SLOTS],
        Appetite.NONE,
        network,
        new float[UserState.BAG + 1],
        scale);
  }

  /** The scale at which the log's impressions bring the log's share of positives. */
  private double scale(Selection unscaled) {
    Responder responder = new Responder(ResponseModel.of(unscaled), Responder.Hidden.BELIEVED);
    DoubleStream.Builder found = DoubleStream.builder();
    for (int run : TrainingContext.thin(runs.all(), CALIBRATION_RUNS)) {
      UserState user = new UserState();
      int bagEnd = timeline.likedBefore[runs.visit[run]];
      Arrays.stream(timeline.liked, timeline.bagStart(runs.visit[run], bagEnd), bagEnd)
          .forEach(user.responses::like);
      responder.beginVisit(user, 0);
      for (int row = runs.from[run]; row < runs.to[run]; row++) {
        found.add(-Math.log1p(-responder.probability(timeline.log.item()[row])));
      }
    }
    double[] shares = found.build().toArray();
    double wanted = (timeline.liked.length + 0.5) / (timeline.log.rows() + 1.0);
    double low = 1e-9;
    double high = 1e9;
    while (high / low > 1 + 1e-6) {
      double middle = Math.sqrt(low * high);
      if (Arrays.stream(shares).map(q -> -Math.expm1(-middle * q)).average().orElse(0) < wanted) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return low;
  }

  @Override
  public void add(int run, IndexLists bag, IndexLists outputs) {
    timeline.addBag(runs.visit[run], bag);
    positiveRows(run).forEach(row -> outputs.add(timeline.log.item()[row]));
  }

  @Override
  public float[] offsets(int run) {
    return bias;
  }

  @Override
  public double keep() {
    return 1;
  }
}
