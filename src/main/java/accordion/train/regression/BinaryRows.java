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
}
