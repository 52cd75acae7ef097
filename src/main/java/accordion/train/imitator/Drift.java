package accordion.train.imitator;

import accordion.model.posterior.Priors.Showing;
import accordion.model.state.SparseFeatures;
import accordion.tensor.Loops;
import accordion.train.regression.Quadratic;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;

/**
 * How shares of exposure move on: the coming log share is one weight times the present one, plus
 * another times the long run's. Where hits fade, the second is below zero.
 */
record Drift(double ofPresent, double ofLongRun) {
  static final Drift NONE = new Drift(1, 0);
  private static final int STEPS = 8;

  /** From the log shares at a cut, and the counts before and after it. */
  static Drift fit(float[] present, float[] longRun, float[] earlier, float[] later) {
    int[] items = IntStream.range(0, earlier.length).filter(item -> earlier[item] > 0).toArray();
    double count = Arrays.stream(items).mapToDouble(item -> later[item]).sum();
    double[] change = new double[2];
    double first = 0;
    double gain = 0;
    double dispersion = 1;
    SparseFeatures features = new SparseFeatures();
    for (int step = 0; step < STEPS && count > 0; step++) {
      Drift drift = new Drift(1 + change[0], change[1]);
      double[] shares =
          Arrays.stream(items)
              .mapToDouble(item -> Math.exp(drift.of(present[item], longRun[item])))
              .toArray();
      double total = StatUtils.sum(shares);
      double meanPresent =
          IntStream.range(0, items.length).mapToDouble(i -> shares[i] * present[items[i]]).sum()
              / total;
      double meanLongRun =
          IntStream.range(0, items.length).mapToDouble(i -> shares[i] * longRun[items[i]]).sum()
              / total;
      Quadratic likelihood = new Quadratic(change);
      double score = 0;
      double pearson = 0;
      for (int i = 0; i < items.length; i++) {
        features.clear().add(0, present[items[i]] - meanPresent);
        features.add(1, longRun[items[i]] - meanLongRun);
        likelihood.addRow(
            features, later[items[i]] - count * shares[i] / total, count * shares[i] / total);
        score += later[items[i]] * Math.log(shares[i] / total);
        pearson +=
            Math.pow(later[items[i]] - count * shares[i] / total, 2)
                / (count * shares[i] / total + 1);
      }
      dispersion = Math.max(1, pearson / items.length);
      first = step == 0 ? score : first;
      gain = score - first;
      change = likelihood.step(new double[] {Showing.DRIFT_SD, Showing.DRIFT_SD});
    }
    return gain > Showing.LOG_ODDS_AGAINST_DRIFT * dispersion
        ? new Drift(1 + change[0], change[1])
        : NONE;
  }

  private double of(float present, float longRun) {
    return ofPresent * present + ofLongRun * longRun;
  }

  float[] apply(float[] present, float[] longRun) {
    if (equals(NONE)) {
      return present;
    }
    double total =
        IntStream.range(0, present.length)
            .mapToDouble(item -> Math.exp(of(present[item], longRun[item])))
            .sum();
    float[] moved = new float[present.length];
    IntStream.range(0, moved.length)
        .forEach(
            item ->
                moved[item] =
                    (float)
                        Math.max(
                            -Loops.EXPONENT_LIMIT,
                            of(present[item], longRun[item]) - Math.log(total)));
    return moved;
  }
}
