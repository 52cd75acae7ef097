package accordion.evaluate.realism;

import accordion.model.response.LogisticNormal;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Gradient boosting of small trees on binned features, under the logistic loss (Friedman, 2001).
 */
final class BoostedTrees {
  private static final int BINS = 32;
  private static final int DEPTH = 3;
  private static final double RATE = 0.2;
  // Added to each leaf's information, which is about 20 rows' worth.
  private static final double SHRINKAGE = 5;

  // [features, rows]; bin 0 holds what is missing.
  private final byte[][] bins;
  private final boolean[] label;
  private final boolean[] training;
  private final double[] score;
  private final double[] gradient;
  private final double[] information;

  private BoostedTrees(byte[][] bins, boolean[] label, boolean[] training) {
    this.bins = bins;
    this.label = label;
    this.training = training;
    score = new double[label.length];
    gradient = new double[label.length];
    information = new double[label.length];
  }

  /**
   * Each row's log-odds, from trees that were grown on the other fold.
   *
   * @param features [features, rows], NaN where missing
   */
  static double[] crossFit(double[][] features, boolean[] label, boolean[] fold, int trees) {
    byte[][] bins = Arrays.stream(features).map(BoostedTrees::bin).toArray(byte[][]::new);
    double[] scores = new double[label.length];
    for (boolean side : new boolean[] {false, true}) {
      boolean[] training = new boolean[fold.length];
      IntStream.range(0, fold.length).forEach(row -> training[row] = fold[row] == side);
      BoostedTrees model = new BoostedTrees(bins, label, training);
      IntStream.range(0, trees).forEach(tree -> model.addTree());
      Arrays.setAll(scores, row -> training[row] ? scores[row] : model.score[row]);
    }
    return scores;
  }

  private static byte[] bin(double[] values) {
    double[] sorted =
        Arrays.stream(values).filter(value -> !Double.isNaN(value)).sorted().toArray();
    double[] edges =
        IntStream.range(1, sorted.length == 0 ? 0 : BINS - 1)
            .mapToDouble(i -> sorted[(int) ((long) i * sorted.length / (BINS - 1))])
            .distinct()
            .toArray();
    byte[] bins = new byte[values.length];
    for (int row = 0; row < values.length; row++) {
      int found = Arrays.binarySearch(edges, values[row]);
      bins[row] = (byte) (Double.isNaN(values[row]) ? 0 : found >= 0 ? found + 1 : -found);
    }
    return bins;
  }

  private void addTree() {
    for (int row = 0; row < label.length; row++) {
      double p = LogisticNormal.sigmoid(score[row]);
      gradient[row] = training[row] ? (label[row] ? 1 : 0) - p : 0;
      information[row] = training[row] ? p * (1 - p) : 0;
    }
    grow(IntStream.range(0, label.length).toArray(), DEPTH);
  }

  private void grow(int[] rows, int depth) {
    double pull = 0;
    double weight = 0;
    for (int row : rows) {
      pull += gradient[row];
      weight += information[row];
    }
    Split best = new Split(-1, 0, pull * pull / (weight + SHRINKAGE));
    for (int feature = 0; depth > 0 && feature < bins.length; feature++) {
      best = better(best, feature, rows, pull, weight);
    }
    if (best.feature < 0) {
      for (int row : rows) {
        score[row] += RATE * pull / (weight + SHRINKAGE);
      }
      return;
    }
    byte[] by = bins[best.feature];
    int last = best.lastBin;
    grow(Arrays.stream(rows).filter(row -> by[row] <= last).toArray(), depth - 1);
    grow(Arrays.stream(rows).filter(row -> by[row] > last).toArray(), depth - 1);
  }

  private record Split(int feature, int lastBin, double gain) {}

  private Split better(Split soFar, int feature, int[] rows, double pull, double weight) {
    double[] pulls = new double[BINS];
    double[] weights = new double[BINS];
    for (int row : rows) {
      pulls[bins[feature][row]] += gradient[row];
      weights[bins[feature][row]] += information[row];
    }
    Split best = soFar;
    double leftPull = 0;
    double leftWeight = 0;
    for (int bin = 0; bin < BINS - 1; bin++) {
      leftPull += pulls[bin];
      leftWeight += weights[bin];
      double gain =
          leftPull * leftPull / (leftWeight + SHRINKAGE)
              + (pull - leftPull) * (pull - leftPull) / (weight - leftWeight + SHRINKAGE);
      best = gain > best.gain + 1e-9 ? new Split(feature, bin, gain) : best;
    }
    return best;
  }
}
