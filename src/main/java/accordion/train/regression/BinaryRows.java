package accordion.train.regression;

import accordion.model.response.LogisticNormal;

/** Yes-or-no rows in order of their user, with the mean and variance of each one's log-odds. */
public final class BinaryRows {
  /** [users + 1] */
  public final int[] first;

  public final boolean[] positive;

  /** The part of the log-odds that the random effects do not give. */
  public final float[] offset;

  public final float[] offsetVariance;

  /** The part that they do give, as last computed. */
  public final float[] mean;

  public final float[] variance;

  public BinaryRows(int[] first) {
    this.first = first;
    int rows = first[first.length - 1];
    positive = new boolean[rows];
    offset = new float[rows];
    offsetVariance = new float[rows];
    mean = new float[rows];
    variance = new float[rows];
  }

  public int users() {
    return first.length - 1;
  }

  public int size() {
    return positive.length;
  }

  /** Points the link at a row, and returns its residual. */
  public double residual(int row, LogisticNormal link) {
    link.at(offset[row] + mean[row], offsetVariance[row] + variance[row]);
    return (positive[row] ? 1 : 0) - link.probability;
  }

  /** The rows {@code order[from]} to {@code order[to - 1]}, as those of one user. */
  public BinaryRows gathered(int[] order, int from, int to) {
    BinaryRows some = new BinaryRows(new int[] {0, to - from});
    for (int i = from; i < to; i++) {
      some.positive[i - from] = positive[order[i]];
      some.offset[i - from] = offset[order[i]];
      some.offsetVariance[i - from] = offsetVariance[order[i]];
    }
    return some;
  }
}
