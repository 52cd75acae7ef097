package accordion.train.regression;

import java.util.Arrays;

/** Arithmetic on the logarithms of the masses of a discrete distribution. */
public final class LogWeights {
  private LogWeights() {}

  public static double logSum(double[] logs) {
    double most = Arrays.stream(logs).max().orElseThrow();
    return most + Math.log(Arrays.stream(logs).map(log -> Math.exp(log - most)).sum());
  }

  /** The masses, with a sum of one. */
  public static double[] normalised(double[] logs) {
    double total = logSum(logs);
    return Arrays.stream(logs).map(log -> Math.exp(log - total)).toArray();
  }

  /** The place of the median among such masses. */
  public static int middle(double[] masses) {
    int place = 0;
    for (double below = masses[0];
        below < 0.5 && place + 1 < masses.length;
        below += masses[place]) {
      place++;
    }
    return place;
  }
}
