package accordion.train.features;

import accordion.features.Encoding;
import accordion.log.visits.Impressions;
import accordion.model.features.FeatureInputs;
import accordion.model.features.FeatureNetwork;
import accordion.model.features.SparseRows;
import accordion.replay.Alignment;
import accordion.replay.Replay;
import accordion.replay.Timeline;
import accordion.train.common.TrainingContext;
import accordion.train.response.Exposure;
import accordion.train.response.RowSample;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.SingularOps_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.hipparchus.stat.StatUtils;

/**
 * What the feature network learns from. An impression is an example of a response and of an item
 * that was shown, and the item drawn against it is an example of one that was not. Each comes with
 * the log-odds that the rest of the model gives it, so the network learns only what is left.
 */
public final class FeatureExamples {
  private static final int MOST = 1_000_000;
  private static final float LARGEST_OFFSET = 12;

  /** The offset of an output that an example says nothing about. */
  static final float ABSENT = Float.NaN;

  /** One row of the network's inputs and labels. */
  record Example(
      int visit,
      int row,
      int item,
      boolean positive,
      float responseOffset,
      boolean shown,
      float exposureOffset) {}

  final FeatureInputs inputs;
  final List<Example> training = new ArrayList<>();
  final List<Example> validation = new ArrayList<>();

  private final TrainingContext job;
  private final Timeline timeline;
  private final RowSample sample;
  private final Alignment known;

  /**
   * @param directions [items, any] of taste
   * @param logOdds [rows of the sample] of a positive
   */
  public FeatureExamples(
      TrainingContext job,
      RowSample sample,
      float[][] directions,
      float[] logOdds,
      Exposure exposure) {
    this.job = job;
    this.sample = sample;
    timeline = job.timeline();
    known = job.alignment();
    inputs = inputs(job.side(), directions);
    int[] all = IntStream.range(0, sample.users().length).toArray();
    for (int i :
        TrainingContext.thin(
            all, (int) Math.ceil(all.length * Math.min(1, MOST / (2.0 * sample.size()))))) {
      add(i, logOdds, exposure, job.validates(sample.users()[i]) ? validation : training);
    }
  }

  private void add(int i, float[] logOdds, Exposure exposure, List<Example> into) {
    Impressions log = timeline.log;
    Map<Integer, Integer> pairOfRow = new HashMap<>();
    exposure.forEachPair(i, (place, visit, row) -> pairOfRow.put(row, place));
    sample.forEachRow(
        i,
        (place, visit, row) -> {
          if (Replay.original(log, row) >= 0) {
            return;
          }
          Integer pair = pairOfRow.get(row);
          into.add(
              new Example(
                  visit,
                  row,
                  log.item()[row],
                  log.positive().get(row),
                  limited(logOdds[place]),
                  true,
                  pair == null ? ABSENT : limited(exposure.logOdds(pair))));
          if (pair != null) {
            into.add(
                new Example(
                    visit,
                    row,
                    exposure.item(pair + 1),
                    false,
                    ABSENT,
                    false,
                    limited(exposure.logOdds(pair + 1))));
          }
        });
  }

  private static float limited(float logOdds) {
    return Math.max(-LARGEST_OFFSET, Math.min(LARGEST_OFFSET, logOdds));
  }

  private static FeatureInputs inputs(SideInformation side, float[][] directions) {
    int table = side.items().width();
    int width = Math.max(1, table + directions[0].length);
    float[][] items = new float[directions.length][];
    for (int item = 0; item < items.length; item++) {
      float[] dense =
          table == 0 ? new float[width] : SparseRows.dense(side.items().rows()[item], width);
      System.arraycopy(directions[item], 0, dense, table, directions[item].length);
      items[item] = SparseRows.of(dense);
    }
    Encoding users = side.users().encoding();
    return new FeatureInputs(
        side.items().encoding(),
        users,
        new FeatureInputs.Widths(
            Math.max(1, side.users().width()), Math.max(1, side.contextWidth()), width),
        items,
        summaries(items, width),
        users == null ? new float[0] : SparseRows.of(users.missing()));
  }

  /** The leading principal components, scaled so that an item's squares sum to one on average. */
  private static float[][] summaries(float[][] items, int width) {
    double[] mean = new double[width];
    DMatrixRMaj covariance = new DMatrixRMaj(width, width);
    for (float[] row : items) {
      for (int a = 0; a < row.length; a += 2) {
        mean[(int) row[a]] += row[a + 1] / items.length;
        for (int b = 0; b < row.length; b += 2) {
          covariance.add((int) row[a], (int) row[b], row[a + 1] * row[b + 1] / items.length);
        }
      }
    }
    IntStream.range(0, width * width)
        .forEach(i -> covariance.data[i] -= mean[i / width] * mean[i % width]);
    var svd = DecompositionFactory_DDRM.svd(width, width, false, true, true);
    float[][] summaries = new float[items.length][FeatureInputs.SUMMARY];
    if (!svd.decompose(covariance)) {
      return summaries;
    }
    DMatrixRMaj axes = svd.getV(null, false);
    double[] variances = svd.getSingularValues();
    SingularOps_DDRM.descendingOrder(null, false, variances, width, axes, false);
    int kept = Math.min(width, FeatureInputs.SUMMARY);
    double scale = 1 / Math.sqrt(StatUtils.sum(variances, 0, kept) + 1e-6);
    for (int k = 0; k < kept; k++) {
      int axis = k;
      double centre = IntStream.range(0, width).mapToDouble(i -> mean[i] * axes.get(i, axis)).sum();
      for (int item = 0; item < items.length; item++) {
        double sum = -centre;
        for (int a = 0; a < items[item].length; a += 2) {
          sum += items[item][a + 1] * axes.get((int) items[item][a], k);
        }
        summaries[item][k] = (float) (scale * sum);
      }
    }
    return summaries;
  }

  float[] user(int visit) {
    return job.side().users().width() == 0
        ? new float[0]
        : job.side().users().rows()[timeline.user[visit]];
  }

  /** Writes the user's latest positives before the visit into zeros. */
  void history(int visit, float[] into, int offset) {
    int to = timeline.likedBefore[visit];
    inputs.history(timeline.liked, timeline.bagStart(visit, to), to, into, offset);
  }

  float[] context(int row) {
    float[] context = new float[known.contextWidth()];
    known.context(row, context);
    return context;
  }

  private float[] hidden(FeatureNetwork network, int visit) {
    float[] hidden = new float[FeatureNetwork.HIDDEN];
    int to = timeline.likedBefore[visit];
    network.visitor(
        network.userPart(user(visit)), timeline.liked, timeline.bagStart(visit, to), to, hidden);
    return hidden;
  }

  float response(FeatureNetwork network, int visit, int row) {
    float[] vector = new float[FeatureNetwork.RESPONSE_RANK];
    network.responseVector(hidden(network, visit), context(row), vector);
    return network.response(vector, timeline.log.item()[row]);
  }

  float exposure(FeatureNetwork network, int visit, int item) {
    float[] vector = new float[FeatureNetwork.EXPOSURE_RANK];
    network.exposureVector(hidden(network, visit), vector);
    return network.exposure(vector, item);
  }

  /** Adds the network's score to each row of the sample. */
  public void addResponses(FeatureNetwork network, float[] logOdds) {
    job.inRanges(
        sample.users().length,
        (from, to) -> {
          for (int i = from; i < to; i++) {
            sample.forEachRow(
                i, (place, visit, row) -> logOdds[place] += response(network, visit, row));
          }
          return from;
        });
  }
}
