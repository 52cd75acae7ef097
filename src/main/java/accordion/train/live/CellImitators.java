package accordion.train.live;

import accordion.Estimate;
import accordion.experiment.live.TestCells;
import accordion.log.visits.Impressions;
import accordion.model.parts.ImitatorBatch;
import accordion.model.parts.Parts;
import accordion.model.posterior.Priors.LiveTests;
import accordion.model.state.History;
import accordion.model.state.UserState;
import accordion.replay.Timeline;
import accordion.train.common.TrainingContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;

/**
 * What each cell was shown, as a departure from the shared imitators: a factor on each item, and a
 * power on how personal they are. A week of one cell is too little for a network of its own, and
 * two networks would differ by their noise.
 */
final class CellImitators {
  private static final int MOST_VISITS = 1500;
  private static final int MOST_ENTRIES = 10_000_000;
  private static final int NEWTON_STEPS = 4;
  private static final int ROWS_OF_A_VISIT = 8;

  /** [cells, items] */
  final float[][] tilts;

  /** [cells] */
  final double[] personalisation;

  private final Timeline timeline;
  private final Parts parts;

  /** One visit: how far the imitator favours each item for its user, and for the items shown. */
  private record Example(float[] offsets, float[] favour, double shown, int rows) {}

  CellImitators(Timeline timeline, Parts parts, TestCells cells) {
    this.timeline = timeline;
    this.parts = parts;
    Impressions log = timeline.log;
    int[][] visits =
        IntStream.range(0, cells.size())
            .mapToObj(
                cell ->
                    IntStream.range(0, log.visits())
                        .filter(v -> cells.ofVisit(v) == cell)
                        .toArray())
            .toArray(int[][]::new);
    double[][] counts = new double[cells.size()][timeline.items()];
    for (int cell = 0; cell < counts.length; cell++) {
      for (int v : visits[cell]) {
        for (int row = log.firstRow()[v]; row < log.firstRow()[v + 1]; row++) {
          counts[cell][log.item()[row]]++;
        }
      }
    }
    tilts = Arrays.stream(counts).map(own -> tilts(own, counts)).toArray(float[][]::new);
    int most = Math.max(1, Math.min(MOST_VISITS, MOST_ENTRIES / timeline.items()));
    Estimate[] powers =
        IntStream.range(0, cells.size())
            .mapToObj(
                cell -> power(examples(TrainingContext.thin(visits[cell], most)), tilts[cell]))
            .toArray(Estimate[]::new);
    // The users' states have seen these rows, which flatters every cell alike. So only ratios
    // count.
    double mean =
        IntStream.range(0, powers.length)
                .mapToDouble(cell -> powers[cell].estimate() * visits[cell].length)
                .sum()
            / Math.max(1, Arrays.stream(visits).mapToInt(own -> own.length).sum());
    boolean differ =
        mean > 0
            && Arrays.stream(powers)
                .anyMatch(
                    power ->
                        Math.abs(power.estimate() - mean)
                            > LiveTests.SIGNIFICANT
                                * (power.high() - power.estimate())
                                / Estimate.Z95);
    personalisation =
        Arrays.stream(powers)
            .mapToDouble(
                power ->
                    differ
                        ? Math.max(
                            0, Math.min(LiveTests.MOST_PERSONALISATION, power.estimate() / mean))
                        : 1)
            .toArray();
  }

  /**
   * The cell's share of each item over its share of all, shrunk by a beta-binomial prior that
   * moments fit.
   */
  private static float[] tilts(double[] own, double[][] counts) {
    double[] all = new double[own.length];
    Arrays.setAll(all, item -> Arrays.stream(counts).mapToDouble(cell -> cell[item]).sum());
    double share = (StatUtils.sum(own) + 0.5) / (StatUtils.sum(all) + 1);
    double excess = 0;
    double pairs = Double.MIN_NORMAL;
    for (int item = 0; item < own.length; item++) {
      if (all[item] > 1) {
        excess +=
            Math.pow(own[item] - share * all[item], 2) / (all[item] * share * (1 - share)) - 1;
        pairs += all[item] - 1;
      }
    }
    float[] tilts = new float[own.length];
    double prior = Math.max(1, pairs / Math.max(1e-9, excess) - 1);
    for (int item = 0; item < own.length; item++) {
      tilts[item] = (float) ((own[item] / share + prior) / (all[item] + prior));
    }
    return tilts;
  }

  private List<Example> examples(int[] visits) {
    Impressions log = timeline.log;
    List<Example> examples = new ArrayList<>();
    try (ImitatorBatch batch = new ImitatorBatch(parts)) {
      for (int from = 0; from < visits.length; ) {
        batch.clear();
        List<UserState> users = new ArrayList<>();
        while (from + users.size() < visits.length && !batch.isFull()) {
          users.add(
              parts
                  .states()
                  .get(timeline.user[visits[from + users.size()]])
                  .with(History.COLUMN, new float[0]));
          batch.add(users.get(users.size() - 1));
        }
        for (int place = 0; place < users.size(); place++, from++) {
          int first = log.firstRow()[visits[from]];
          int source = log.sourceOf(first);
          float[] offsets = parts.imitators().get(source).offsets();
          float[] favour = new float[offsets.length];
          batch.weights(place, source, users.get(place), favour);
          IntStream.range(0, favour.length)
              .forEach(item -> favour[item] = (float) Math.log(favour[item]) - offsets[item]);
          double[] shown =
              IntStream.range(first, first + Math.min(ROWS_OF_A_VISIT, log.size(visits[from])))
                  .filter(row -> log.sourceOf(row) == source)
                  .mapToDouble(row -> favour[log.item()[row]])
                  .filter(Double::isFinite)
                  .toArray();
          examples.add(new Example(offsets, favour, Arrays.stream(shown).sum(), shown.length));
        }
      }
    }
    return examples;
  }

  /** By maximum likelihood, under a standard normal prior around one. */
  private static Estimate power(List<Example> examples, float[] tilts) {
    double power = 1;
    double information = 1;
    for (int step = 0; step < NEWTON_STEPS; step++) {
      double gradient = 1 - power;
      information = 1;
      for (Example example : examples) {
        double[] moments = {Double.MIN_NORMAL, 0, 0};
        for (int item = 0; item < tilts.length; item++) {
          double favour = example.favour[item];
          if (Double.isFinite(favour)) {
            double weight = tilts[item] * Math.exp(example.offsets[item] + power * favour);
            moments[0] += weight;
            moments[1] += weight * favour;
            moments[2] += weight * favour * favour;
          }
        }
        double mean = moments[1] / moments[0];
        gradient += example.shown - example.rows * mean;
        information += example.rows * Math.max(0, moments[2] / moments[0] - mean * mean);
      }
      power =
          Math.max(
              0,
              Math.min(
                  2 * LiveTests.MOST_PERSONALISATION,
                  power + Math.max(-0.5, Math.min(0.5, gradient / information))));
    }
    return Estimate.normal(power, 1 / Math.sqrt(information));
  }
}
