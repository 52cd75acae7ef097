package accordion.train.regression;

import accordion.core.Workers;
import accordion.model.response.LogisticNormal;
import accordion.model.state.SparseFeatures;
import accordion.tensor.IndexLists;
import java.util.Arrays;
import java.util.List;

/** The covariates of {@link BinaryRows}, in blocks of whole users. */
public record SparseDesign(List<Block> blocks, int features) {
  // A value that fewer rows than this pass is one that the log hardly holds.
  private static final int FEW_ROWS = 100;

  /** The rows of the users {@code from} to {@code to - 1}, added in order. */
  public static final class Block {
    private final int from;
    private final int to;
    private final IndexLists index = new IndexLists();
    private float[] value = new float[256];

    public Block(int from, int to) {
      this.from = from;
      this.to = to;
    }

    public void add(int feature, double amount) {
      if (index.size() == value.length) {
        value = Arrays.copyOf(value, value.length + value.length / 2);
      }
      value[index.size()] = (float) amount;
      index.add(feature);
    }

    /** Their numbers count from {@code firstFeature}. */
    public void add(SparseFeatures features, int firstFeature) {
      for (int i = 0; i < features.size; i++) {
        add(firstFeature + features.index[i], features.value[i]);
      }
    }

    public void endRow() {
      index.end();
    }

    public int rows() {
      return index.count();
    }
  }

  /** Adds each row's weighted sum to its offset. */
  public void addScores(double[] weights, BinaryRows rows) {
    for (Block block : blocks) {
      for (int i = 0; i < block.rows(); i++) {
        double sum = 0;
        for (int entry = block.index.first(i); entry < block.index.first(i + 1); entry++) {
          sum += weights[block.index.get(entry)] * block.value[entry];
        }
        rows.offset[rows.first[block.from] + i] += (float) sum;
      }
    }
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
    Quadratic sum = new Quadratic(weights);
    LogisticNormal link = new LogisticNormal();
    double[] shared = new double[features];
    for (int user = block.from, i = 0; user < block.to; user++) {
      double information = precision;
      for (int row = rows.first[user]; row < rows.first[user + 1]; row++, i++) {
        double residual = rows.residual(row, link);
        information += link.slope;
        int start = block.index.first(i);
        for (int a = start; a < block.index.first(i + 1); a++) {
          int feature = block.index.get(a);
          double weighted = link.slope * block.value[a];
          sum.gradient[feature] += residual * block.value[a];
          shared[feature] += weighted;
          double[] line = sum.half[feature];
          for (int b = start; b < a; b++) {
            line[block.index.get(b)] += weighted * block.value[b];
          }
          line[feature] += weighted * block.value[a] / 2;
        }
      }
      sum.profileOut(shared, information);
      Arrays.fill(shared, 0);
    }
    return sum;
  }

  /** For each feature, the magnitude that few rows pass, and then the largest. */
  public float[][] magnitudes() {
    float[][] top = new float[features][FEW_ROWS];
    for (Block block : blocks) {
      for (int entry = 0; entry < block.index.size(); entry++) {
        float[] sorted = top[block.index.get(entry)];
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
      for (int entry = 0; entry < block.index.size(); entry++) {
        sums[block.index.get(entry)] += block.value[entry];
      }
    }
    return sums;
  }
}
