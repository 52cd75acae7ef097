package accordion.experiment.heldout;

import accordion.Estimate;
import accordion.model.posterior.Priors.Checks;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.hipparchus.distribution.continuous.TDistribution;
import org.hipparchus.stat.StatUtils;

/**
 * One response's weighted sums under two policies, by user. Errors are the jackknife's over users.
 */
final class ReplaySums {
  static final int FEWEST_USERS = 20;

  // Places in a user's sums. The treatment's follow the control's.
  private static final int WEIGHT = 0;
  private static final int OBSERVED = 1;
  private static final int EXPECTED = 2;
  private static final int TREATMENT = 3;

  private final int response;
  private final Map<Integer, double[]> byUser = new LinkedHashMap<>();
  private final double[] total = new double[2 * TREATMENT];
  private final double[] squaredWeight = new double[2];
  private long rows;
  private long events;

  /** {@code response} is a place in {@link LaterRows.Row#observed}. */
  ReplaySums(int response) {
    this.response = response;
  }

  void add(LaterRows.Pool pool, RowWeights.Weighted control, RowWeights.Weighted treatment) {
    for (int place = 0; place < pool.rows().size(); place++) {
      LaterRows.Row row = pool.rows().get(place);
      double observed = row.observed()[response];
      if (Double.isNaN(observed)) {
        continue;
      }
      rows++;
      events += observed > 0 ? 1 : 0;
      double[] own = byUser.computeIfAbsent(pool.user(), absent -> new double[total.length]);
      for (int arm = 0; arm < 2; arm++) {
        RowWeights.Weighted under = arm == 0 ? control : treatment;
        double weight = under.weight()[place];
        squaredWeight[arm] += weight * weight;
        add(own, arm * TREATMENT + WEIGHT, weight);
        add(own, arm * TREATMENT + OBSERVED, weight * observed);
        add(
            own,
            arm * TREATMENT + EXPECTED,
            weight * row.expected(response, under.probability()[place]));
      }
    }
  }

  private void add(double[] own, int at, double value) {
    own[at] += value;
    total[at] += value;
  }

  /** Empty where the rows hold too little for an interval that can be trusted. */
  Optional<ReplayedLift> lift() {
    double effectiveRows =
        Math.min(
            Math.pow(total[WEIGHT], 2) / squaredWeight[0],
            Math.pow(total[TREATMENT + WEIGHT], 2) / squaredWeight[1]);
    if (byUser.size() < FEWEST_USERS || !(effectiveRows * events / rows >= Checks.FEWEST_EVENTS)) {
      return Optional.empty();
    }
    double lift = logRatio(total, OBSERVED, WEIGHT);
    double half = Estimate.Z95 * error(OBSERVED, WEIGHT);
    double noise = error(OBSERVED, EXPECTED);
    return Double.isFinite(half + noise)
        ? Optional.of(
            new ReplayedLift(
                new Estimate(Math.expm1(lift), Math.expm1(lift - half), Math.expm1(lift + half)),
                Math.expm1(logRatio(total, EXPECTED, WEIGHT)),
                logRatio(total, OBSERVED, EXPECTED),
                noise))
        : Optional.empty();
  }

  /** The logarithm of one sum per another under the treatment, over the same under the control. */
  private static double logRatio(double[] sums, int of, int per) {
    return Math.log(sums[TREATMENT + of] / sums[TREATMENT + per]) - Math.log(sums[of] / sums[per]);
  }

  /** Widened by Student's quantile over the normal one. */
  private double error(int of, int per) {
    double[] rest = new double[total.length];
    double[] without = new double[byUser.size()];
    int users = 0;
    for (double[] own : byUser.values()) {
      Arrays.setAll(rest, at -> total[at] - own[at]);
      without[users++] = logRatio(rest, of, per);
    }
    return Math.sqrt((users - 1) * StatUtils.populationVariance(without))
        * new TDistribution(users - 1).inverseCumulativeProbability(0.975)
        / Estimate.Z95;
  }
}
