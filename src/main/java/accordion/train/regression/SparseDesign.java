package accordion.train.regression;

import accordion.core.Workers;
import accordion.model.response.LogisticNormal;
import accordion.model.state.SparseFeatures;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The covariates of {@link BinaryRows}, in blocks of whole users. */
public record SparseDesign(List<Block> blocks, int features) {
  // A value that fewer rows than this pass is one that the log hardly holds.
  private static final int FEW_ROWS = 100;
  private static final int TELLING_ONE_IN = 16;
  private static final int SAMPLED_ROWS = 1000;
  private static final int COMMON_ONE_IN = 8;

  /** The rows of the users {@code from} to {@code to - 1}, added in order. */
  public static final class Block {
    private final int from;
    private final int to;
    // [rows + 1] where each row's entries start.
    final int[] first;
    int[] index = new int[256];
    float[] value = new float[index.length];
    private int rows;
    private int size;

    /** It has at most this many rows. */
    public Block(int from, int to, int mostRows) {
      first = new int[mostRows + 1];
      this.from = from;
      this.to = to;
    }

    public void add(int feature, double amount) {
      if (size == value.length) {
        grow();
      }
      index[size] = feature;
      value[size++] = (float) amount;
    }

    /** Once some rows are in, they tell how much room all will take. */
    private void grow() {
      long likely =
          rows < first.length / TELLING_ONE_IN
              ? 2L * size
              : (long) (1.1 * size / (rows + 1) * first.length);
      index = Arrays.copyOf(index, Math.toIntExact(Math.max(likely, size + size / 4)));
      value = Arrays.copyOf(value, index.length);
    }

    /** Their numbers count from {@code firstFeature}. */
    public void add(SparseFeatures features, int firstFeature) {
      for (int i = 0; i < features.size; i++) {
        add(firstFeature + features.index[i], features.value[i]);
      }
    }

    public void endRow() {
      first[++rows] = size;
    }

    public int rows() {
      return rows;
    }

    /** Those that many of the rows have, judged by a sample. */
    private int[] commonFeatures(int features) {
      int[] counts = new int[features];
      int step = 1 + rows() / SAMPLED_ROWS;
      for (int row = 0; row < rows(); row += step) {
        for (int entry = first[row]; entry < first[row + 1]; entry++) {
          counts[index[entry]] += step;
        }
      }
      return IntStream.range(0, features)
          .filter(feature -> counts[feature] > rows() / COMMON_ONE_IN)
          .toArray();
    }
  }

  /** Adds each row's weighted sum to its offset. */
  public void addScores(double[] weights, BinaryRows rows, Workers workers) {
    workers.run(blocks.size(), b -> addScores(blocks.get(b), weights, rows));
  }

  private static void addScores(Block block, double[] weights, BinaryRows rows) {
    for (int i = 0; i < block.rows(); i++) {
      double sum = 0;
      for (int entry = block.first[i]; entry < block.first[i + 1]; entry++) {
        sum += weights[block.index[entry]] * block.value[entry];
      }
      rows.offset[rows.first[block.from] + i] += (float) sum;
    }
  }

  /** [2, features] the gradient of the log-likelihood, and each weight's own information. */
  double[][] slopes(BinaryRows rows, Workers workers) {
    double[][] total = new double[2][features];
    workers.stream(
        blocks.size(),
        b -> slopes(blocks.get(b), rows),
        part -> {
          Arrays.setAll(total[0], i -> total[0][i] + part[0][i]);
          Arrays.setAll(total[1], i -> total[1][i] + part[1][i]);
        });
    return total;
  }

  private double[][] slopes(Block block, BinaryRows rows) {
    double[] gradient = new double[features];
    double[] information = new double[features];
    LogisticNormal link = new LogisticNormal();
    for (int i = 0; i < block.rows(); i++) {
      double residual = rows.residual(rows.first[block.from] + i, link);
      for (int entry = block.first[i]; entry < block.first[i + 1]; entry++) {
        int feature = block.index[entry];
        double value = block.value[entry];
        gradient[feature] += residual * value;
        information[feature] += link.slope * value * value;
      }
    }
    return new double[][] {gradient, information};
  }

  /**
   * The log-likelihood to second order around the weights that the offsets hold. Each user's own
   * intercept is profiled out, so a step moves what it and the weights can only move together.
   */
  public Quadratic expand(
      double[] weights, BinaryRows rows, double interceptVariance, Workers workers) {
    Quadratic total = new Quadratic(weights);
    workers.stream(
        blocks.size(),
        b -> expand(blocks.get(b), weights, rows, 1 / interceptVariance),
        total::add);
    return total;
  }

  private Quadratic expand(Block block, double[] weights, BinaryRows rows, double precision) {
    LogisticNormal link = new LogisticNormal();
    try (RowSums sums = new RowSums(weights, block.commonFeatures(features))) {
      for (int user = block.from, i = 0; user < block.to; user++) {
        double information = precision;
        for (int row = rows.first[user]; row < rows.first[user + 1]; row++, i++) {
          double residual = rows.residual(row, link);
          information += link.slope;
          sums.add(block, i, residual, link.slope);
        }
        sums.endUser(information);
      }
      return sums.total();
    }
  }

  /** For each feature, the magnitude that few rows pass, and then the largest. */
  public float[][] magnitudes() {
    float[][] top = new float[features][FEW_ROWS];
    for (Block block : blocks) {
      for (int entry = 0; entry < block.size; entry++) {
        float[] sorted = top[block.index[entry]];
        float magnitude = Math.abs(block.value[entry]);
        int place = 0;
        for (; place < FEW_ROWS && sorted[place] < magnitude; place++) {
          sorted[Math.max(0, place - 1)] = sorted[place];
        }
        if (place > 0) {
          sorted[place - 1] = magnitude;
        }
      }
    }
    float[][] found = new float[2][features];
    for (int feature = 0; feature < features; feature++) {
      found[0][feature] = top[feature][0];
      found[1][feature] = top[feature][FEW_ROWS - 1];
    }
    return found;
  }

  /** [features] over all rows. */
  public double[] sums() {
    double[] sums = new double[features];
    for (Block block : blocks) {
      for (int entry = 0; entry < block.size; entry++) {
        sums[block.index[entry]] += block.value[entry];
      }
    }
    return sums;
  }
}
