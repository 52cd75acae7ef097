package accordion.train.visits;

import accordion.model.posterior.Priors.Networks;
import accordion.model.visits.VisitModel;
import accordion.replay.Timeline;
import accordion.tensor.Batch;
import accordion.tensor.IndexLists;
import accordion.tensor.Weights;
import accordion.train.common.EarlyStopping;
import accordion.train.common.TrainingContext;
import java.util.stream.IntStream;

/**
 * Fits the state network by mini-batches of waits. Each wait carries the share of its visit that
 * the base rate explains, and its own area under that rate.
 */
final class StateFit implements Batch.Scored {
  private static final int MOST_HIDDEN = 16;

  private final VisitData data;
  private final Timeline timeline;
  private final double share;
  private final float[] count;
  private final float[] exposure;

  StateFit(VisitData data, VisitPosterior posterior, double share) {
    this.data = data;
    this.share = share;
    timeline = data.timeline;
    count = new float[data.stateFactor.length];
    exposure = new float[count.length];
    Waits.Decay wait = data.waits.new Decay();
    for (int v = 0; v < count.length; v++) {
      int user = timeline.user[v];
      double rate = posterior.areaWeight()[v] * posterior.values().base();
      count[v] = (float) (data.weight(user) * posterior.fromBase()[v]);
      exposure[v] =
          (float) (data.weight(user) * rate * wait.over(v, posterior.values().fade()).area);
    }
  }

  Weights fit(TrainingContext job, String stage) {
    return new EarlyStopping(job, "state", stage, Networks.LEARNING_RATE, Networks.PRECISION)
        .fit(
            this,
            IntStream.range(0, count.length).toArray(),
            visit -> timeline.user[visit],
            Math.min(MOST_HIDDEN, job.options().hidden()),
            1);
  }

  /** Puts a network's factors in the data. */
  void apply(Weights network) {
    float[] hidden = new float[network.hidden()];
    for (int v = 0; v < count.length; v++) {
      int to = timeline.likedBefore[v + 1];
      network.activate(timeline.liked, timeline.bagStart(v, to), to, hidden);
      data.stateFactor[v] = (float) VisitModel.stateFactor(share, network.output(hidden, 0));
    }
  }

  @Override
  public void add(int visit, IndexLists bag, IndexLists outputs) {
    int to = timeline.likedBefore[visit + 1];
    bag.add(timeline.liked, timeline.bagStart(visit, to), to);
    outputs.add(0);
  }

  @Override
  public double loss(int visit, float[] outputs, int from) {
    double factor = VisitModel.stateFactor(share, outputs[from]);
    double slope = Math.abs(outputs[from]) < VisitModel.STATE_LIMIT ? factor - (1 - share) : 0;
    outputs[from] = (float) ((exposure[visit] - count[visit] / factor) * slope);
    return exposure[visit] * factor - count[visit] * Math.log(factor);
  }
}
