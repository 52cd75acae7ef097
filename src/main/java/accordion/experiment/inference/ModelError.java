package accordion.experiment.inference;

import accordion.Estimate;
import accordion.model.SelfCheck;
import accordion.model.parts.Parts;
import accordion.model.posterior.Priors.Discrepancy;
import accordion.simulate.metrics.Metrics;
import java.util.List;
import java.util.stream.Stream;
import org.hipparchus.stat.StatUtils;
import org.jspecify.annotations.Nullable;

/**
 * The error of a lift from the model's being wrong: a share of how far the arms differ. The share's
 * square has a scaled inverse chi-squared prior, which the model's self-check updates.
 */
public final class ModelError {
  private static final List<String> CHECKED =
      List.of(Metrics.VISITS.name(), Metrics.POSITIVE_RATE.name());

  private final double share;

  ModelError(Parts parts) {
    share = share(parts.coverage().selfCheck());
  }

  /** The posterior scale, as a share of each effect. */
  public static double share(@Nullable SelfCheck check) {
    double[] squares =
        CHECKED.stream()
            .flatMap(name -> Stream.ofNullable(check == null ? null : check.statistics().get(name)))
            .mapToDouble(ModelError::squaredMiss)
            .toArray();
    return Discrepancy.SCALE
        * Math.sqrt(
            (Discrepancy.FREEDOM + StatUtils.sum(squares))
                / (Discrepancy.FREEDOM + squares.length));
  }

  /**
   * The posterior mean square of what a statistic truly misses by, in usual misses. It is 1 if the
   * check is all noise.
   */
  private static double squaredMiss(SelfCheck.Statistic statistic) {
    Estimate simulated = statistic.simulated();
    double unit = Discrepancy.USUAL_MISS * Math.max(simulated.estimate(), statistic.observed());
    if (!(unit > 0)) {
      return 1;
    }
    double noise = Math.pow((simulated.high() - simulated.estimate()) / Estimate.Z95 / unit, 2);
    return (Math.pow((statistic.observed() - simulated.estimate()) / unit, 2) / (1 + noise) + noise)
        / (1 + noise);
  }

  /**
   * Of the logarithm of one plus a lift.
   *
   * @param byResponses what the {@link Distance} in log-odds comes to in that logarithm
   * @param beyondResponses the part of it that is not the positive rate's own
   */
  double variance(double byResponses, double beyondResponses) {
    return share * share * (byResponses * byResponses + beyondResponses * beyondResponses);
  }
}
