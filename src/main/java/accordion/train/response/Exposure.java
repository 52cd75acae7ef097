package accordion.train.response;

import accordion.core.Seeds;
import accordion.log.visits.Impressions;
import accordion.model.parts.Imitator;
import accordion.model.posterior.Priors.Tastes;
import accordion.model.response.LogisticNormal;
import accordion.replay.Timeline;
import accordion.tensor.Loops;
import accordion.tensor.WeightedSampler;
import accordion.tensor.Weights;
import accordion.train.common.Checkpoint;
import accordion.train.common.TrainingContext;
import accordion.train.factors.PairRows;
import accordion.train.imitator.ImitatorFit;
import accordion.train.regression.BinaryRows;
import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.function.DoubleConsumer;
import java.util.function.DoubleSupplier;
import java.util.function.IntFunction;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * What users were shown, as evidence about their tastes: the logged recommender knew them. Each
 * impression is set against an item drawn by the popularity of its time, and the fit has to tell
 * the two apart. The imitator's network is a covariate, so that exposure which only follows earlier
 * positives does not count those twice.
 */
public final class Exposure implements ImitatorFit.PopularityListener, Checkpoint.Resumable {
  private static final int REDRAWS = 8;
  private static final int EARLIER_SLOTS = 32;

  private final TrainingContext job;
  private final RowSample sample;
  private final Impressions log;
  private final int randomSource;

  /** Two rows for each impression: the item shown, and the item drawn. */
  private final BinaryRows rows;

  private final int[] item;
  private final float[] networkScore;

  /** The network's score less that of the same item over all of the user's visits. */
  private final float[] networkChange;

  private final double[] constant;

  private double networkScale;

  public Exposure(TrainingContext job, RowSample sample, int randomSource) {
    this.job = job;
    this.sample = sample;
    this.randomSource = randomSource;
    log = job.timeline().log;
    int[] first = new int[sample.users().length + 1];
    for (int i = 0; i < sample.users().length; i++) {
      int user = i;
      first[i + 1] = first[i];
      sample.forEachRow(
          i, (place, visit, row) -> first[user + 1] += log.sourceOf(row) == randomSource ? 0 : 2);
    }
    rows = new BinaryRows(first);
    item = new int[rows.size()];
    networkScore = new float[rows.size()];
    networkChange = new float[rows.size()];
    constant = new double[rows.users()];
  }

  /** As {@link RowSample#forEachRow}, where the place is that of the item shown. */
  public void forEachPair(int user, RowSample.RowAction action) {
    int[] next = {rows.first[user]};
    sample.forEachRow(
        user,
        (place, visit, row) -> {
          if (log.sourceOf(row) != randomSource) {
            action.on(next[0], visit, row);
            next[0] += 2;
          }
        });
  }

  @Override
  public void fitted(int source, Imitator imitator, IntFunction<float[]> logSharesOfVisit) {
    Map<float[], WeightedSampler> samplers = Collections.synchronizedMap(new IdentityHashMap<>());
    IntFunction<WeightedSampler> ofVisit =
        visit -> samplers.computeIfAbsent(logSharesOfVisit.apply(visit), Exposure::sampler);
    job.inRanges(
        rows.users(),
        (from, to) -> {
          draw(source, imitator, ofVisit, from, to);
          return from;
        });
  }

  private void draw(
      int source, Imitator imitator, IntFunction<WeightedSampler> ofVisit, int from, int to) {
    UniformRandomProvider random = Seeds.stream(Seeds.derive(job.seed("exposure"), source), from);
    Weights network = imitator.network();
    float[] hidden = new float[network.hidden()];
    int[] activated = {-1};
    for (int user = from; user < to; user++) {
      float[] usual = meanHidden(network, sample.users()[user]);
      forEachPair(
          user,
          (place, visit, row) -> {
            if (log.sourceOf(row) != source) {
              return;
            }
            if (activated[0] != visit) {
              activated[0] = visit;
              job.timeline().activate(network, visit, hidden);
            }
            WeightedSampler sampler = ofVisit.apply(visit);
            rows.positive[place] = true;
            item[place] = log.item()[row];
            int tries = 0;
            do {
              item[place + 1] = sampler.find(random.nextDouble());
            } while (++tries < REDRAWS
                && wasShownJustBefore(item[place + 1], row)
                && random.nextDouble() > imitator.keep());
            for (int own = place; own < place + 2; own++) {
              networkScore[own] = network.output(hidden, item[own]);
              networkChange[own] = networkScore[own] - network.output(usual, item[own]);
            }
          });
    }
  }

  private float[] meanHidden(Weights network, int user) {
    Timeline timeline = job.timeline();
    float[] mean = new float[network.hidden()];
    float[] hidden = new float[mean.length];
    int visits = timeline.first(user + 1) - timeline.first(user);
    for (int visit = timeline.first(user); visit < timeline.first(user + 1); visit++) {
      timeline.activate(network, visit, hidden);
      Loops.add(mean, 1f / visits, hidden, mean.length);
    }
    return mean;
  }

  private static WeightedSampler sampler(float[] logShares) {
    float[] shares = logShares.clone();
    Loops.exp(shares, 0, shares.length);
    WeightedSampler sampler = new WeightedSampler(shares.length);
    sampler.fill(shares);
    return sampler;
  }

  private boolean wasShownJustBefore(int drawn, int row) {
    for (int later = row; later > row - EARLIER_SLOTS && !log.slateStart().get(later); later--) {
      if (log.item()[later - 1] == drawn) {
        return true;
      }
    }
    return false;
  }

  /** Once every source has been {@link #fitted}. */
  PairRows table() {
    setOffsets();
    return new PairRows(rows, item, log.items().size());
  }

  /** Predicts the rows as an imitator does that has no loadings. */
  void leaveToNetwork() {
    networkScale = 1;
    Arrays.fill(rows.mean, 0);
    Arrays.fill(rows.variance, 0);
    Arrays.fill(constant, 0);
    setOffsets();
    improve(false);
  }

  /** The rows must be predicted. */
  public float logOdds(int place) {
    return rows.offset[place] + rows.mean[place];
  }

  public int item(int place) {
    return item[place];
  }

  double networkScale() {
    return networkScale;
  }

  /**
   * One Newton step on each user's constant, and on the network's scale if it is free. The rows
   * must be predicted.
   *
   * <p>The scale is learned only from how exposure changes as a user's bag does. Between users, a
   * network that reads tastes off the bag would take the credit for what the recommender knew.
   */
  void improve(boolean scaleIsFree) {
    double gradient = Tastes.NETWORK_WEIGHT_PRECISION * (1 - networkScale);
    double information = Tastes.NETWORK_WEIGHT_PRECISION;
    for (double[] part : job.inRanges(rows.users(), this::improveConstants)) {
      gradient += part[0];
      information += part[1];
    }
    if (scaleIsFree) {
      networkScale = Math.max(0, Math.min(2, networkScale + gradient / information));
    }
    setOffsets();
  }

  /** Returns these users' gradient and information in the network's scale. */
  private double[] improveConstants(int from, int to) {
    LogisticNormal link = new LogisticNormal();
    double gradient = 0;
    double information = 0;
    for (int user = from; user < to; user++) {
      double own = -Tastes.EXPOSURE_CONSTANT_PRECISION * constant[user];
      double ownInformation = Tastes.EXPOSURE_CONSTANT_PRECISION;
      for (int row = rows.first[user]; row < rows.first[user + 1]; row++) {
        double residual = rows.residual(row, link);
        own += residual;
        ownInformation += link.slope;
        gradient += residual * networkChange[row];
        information += link.slope * networkChange[row] * networkChange[row];
      }
      constant[user] += Math.max(-1, Math.min(1, own / ownInformation));
    }
    return new double[] {gradient, information};
  }

  private void setOffsets() {
    for (int user = 0; user < rows.users(); user++) {
      for (int row = rows.first[user]; row < rows.first[user + 1]; row++) {
        rows.offset[row] = (float) (constant[user] + networkScale * networkScore[row]);
      }
    }
  }

  @Override
  public void save(DoubleConsumer out) {
    out.accept(networkScale);
    Arrays.stream(constant).forEach(out);
  }

  @Override
  public void restore(DoubleSupplier in) {
    networkScale = in.getAsDouble();
    Arrays.setAll(constant, user -> in.getAsDouble());
    setOffsets();
  }
}
