package accordion.model.state;

import java.util.Arrays;

/** The features of one row that are not zero. Reusable, by one thread. */
public final class SparseFeatures implements FeatureSink {
  public int size;
  public int[] index = new int[16];
  public double[] value = new double[16];

  public SparseFeatures clear() {
    size = 0;
    return this;
  }

  @Override
  public void add(int feature, double amount) {
    if (size == index.length) {
      index = Arrays.copyOf(index, 2 * size);
      value = Arrays.copyOf(value, 2 * size);
    }
    index[size] = feature;
    value[size] = amount;
    // Without a branch, which could not be predicted.
    long bits = Double.doubleToRawLongBits(amount) << 1;
    size += (int) ((bits | -bits) >>> 63);
  }

  public double dot(double[] weights) {
    double sum = 0;
    for (int i = 0; i < size; i++) {
      sum += weights[index[i]] * value[i];
    }
    return sum;
  }
}
