package accordion.model.response;

import accordion.core.FastExp;
import java.util.Arrays;

/** Means of the logistic function, and of its slope, when its argument is normal. From a table. */
public final class LogisticNormal {
  private static final int STEPS_PER_UNIT = 16;
  private static final int LOWEST_MEAN = -24;
  private static final int WIDEST = 6;
  private static final int MEANS = -LOWEST_MEAN * STEPS_PER_UNIT + 2;
  private static final int SPREADS = WIDEST * STEPS_PER_UNIT + 2;

  /** The mean probability, after {@link #at}. */
  public double probability;

  /** The mean of p (1 - p), which is that probability's derivative by the mean. */
  public double slope;

  public static double sigmoid(double logit) {
    return 1 / (1 + FastExp.of(-logit));
  }

  public static double logit(double probability) {
    return Math.log(probability / (1 - probability));
  }

  public LogisticNormal at(double mean, double variance) {
    if (!(variance > 0)) {
      probability = sigmoid(mean);
      slope = probability * (1 - probability);
      return this;
    }
    return interpolated(mean, variance);
  }

  /** Replaces each mean by its probability, and each variance by its slope. */
  public void at(float[] means, float[] variances, int count) {
    for (int i = 0; i < count; i++) {
      interpolated(means[i], Math.abs(variances[i]));
      means[i] = (float) probability;
      variances[i] = (float) slope;
    }
  }

  /** No branch depends on the mean's sign, which could not be predicted. */
  private LogisticNormal interpolated(double mean, double variance) {
    double far = Math.abs(mean);
    double spread = Math.sqrt(variance);
    double x = (far > -LOWEST_MEAN ? -LOWEST_MEAN : far) * STEPS_PER_UNIT;
    double y = (spread > WIDEST ? WIDEST : spread) * STEPS_PER_UNIT;
    int row = (int) y;
    int column = (int) x;
    int cell = 2 * (row * MEANS + column);
    double alongMean = x - column;
    double alongSpread = y - row;
    double above = (int) (~Double.doubleToRawLongBits(mean) >>> 63);
    probability = above + (1 - 2 * above) * between(cell, alongMean, alongSpread);
    slope = between(cell + 1, alongMean, alongSpread);
    return this;
  }

  private static double between(int cell, double x, double y) {
    float[] table = Values.TABLE;
    double near = table[cell] + x * (table[cell + 2] - table[cell]);
    int next = cell + 2 * MEANS;
    return near + y * (table[next] + x * (table[next + 2] - table[next]) - near);
  }

  /** Built on first use, which a simulation never makes. */
  private static final class Values {
    private static final double NODE_STEP = 0.15;
    private static final int NODES_EACH_SIDE = 55;

    /** [spreads, means from zero down, 2], by the trapezoid rule. */
    static final float[] TABLE = new float[2 * MEANS * SPREADS];

    static {
      double[] odds = new double[MEANS];
      Arrays.setAll(odds, i -> Math.exp(-(double) i / STEPS_PER_UNIT));
      for (int spread = 0; spread < SPREADS; spread++) {
        for (int node = -NODES_EACH_SIDE; node <= NODES_EACH_SIDE; node++) {
          double z = node * NODE_STEP;
          double weight = NODE_STEP * Math.exp(-z * z / 2) / Math.sqrt(2 * Math.PI);
          double factor = Math.exp(z * spread / STEPS_PER_UNIT);
          for (int i = 0; i < MEANS; i++) {
            double miss = 1 / (1 + odds[i] * factor);
            double p = odds[i] * factor * miss;
            TABLE[2 * (spread * MEANS + i)] += (float) (weight * p);
            TABLE[2 * (spread * MEANS + i) + 1] += (float) (weight * p * miss);
          }
        }
      }
    }

    private Values() {}
  }
}
