package accordion.experiment.inference;

import accordion.Estimate;
import accordion.experiment.Range;
import accordion.model.Targeting;
import accordion.model.posterior.Priors.Discrepancy;
import accordion.model.response.latent.TargetingTerm;
import accordion.simulate.engine.Scenario;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hipparchus.stat.StatUtils;

/**
 * How results move with what no amount of this log settles. Each run is played when first needed.
 */
public final class Sensitivity {
  private static final double SHIFT = -0.3;

  private final Arms arms;

  Sensitivity(Arms arms) {
    this.arms = arms;
  }

  /** An arm with none of a metric is taken to have a trace of it. */
  static double logRatio(double lift) {
    return Math.log1p(Math.max(lift, 1e-9 - 1));
  }

  /** The log of an arm's metric under a scenario, over the same replicates' without it. */
  private double logChange(Scenario scenario, int arm, Metric metric) {
    return logRatio(arms.change(scenario, arm, metric));
  }

  /** Of the log of the control's metric, by the log-odds of every positive. */
  double slope(Metric metric) {
    Scenario lower = arms.fitted().shifted(SHIFT);
    arms.probe(List.of(lower), List.of(Arms.CONTROL));
    return logChange(lower, Arms.CONTROL, metric) / SHIFT;
  }

  /** How the metric follows the positive rate, both in logs. */
  double elasticity(Metric metric) {
    double rate = slope(Metrics.POSITIVE_RATE);
    return rate > 0 ? Math.min(Discrepancy.MOST_ELASTICITY, slope(metric) / rate) : 1;
  }

  /** Whether neither the log nor the team has settled the premium. */
  public boolean premiumIsOpen() {
    Targeting premium = arms.plan().targeting();
    return !arms.plan().simulator().parts().targeting().isKnown() && premium.high() > premium.low();
  }

  /** Over the premiums that are open, or else over as many as would be with no evidence. */
  PremiumCurve premiumCurve(double logLift, int arm, int control, Metric metric) {
    Targeting premium = arms.plan().targeting();
    double span = premiumIsOpen() ? premium.high() - premium.low() : TargetingTerm.MOST_UNKNOWN;
    List<Scenario> steps =
        IntStream.rangeClosed(1, PremiumCurve.STEPS)
            .mapToObj(
                step ->
                    arms.fitted()
                        .with(
                            new Scenario.Premium(
                                premium.estimate() + step * span / PremiumCurve.STEPS, 0)))
            .toList();
    // The premium changes nothing for an arm that a logged recommender serves alone.
    List<Integer> affected =
        Stream.of(arm, control).filter(one -> arms.arm(one).termUse().loggedShare() < 1).toList();
    arms.probe(steps, affected);
    double[] logLifts = new double[1 + steps.size()];
    Arrays.fill(logLifts, logLift);
    for (int step = 0; step < steps.size(); step++) {
      for (int one : affected) {
        logLifts[1 + step] += (one == arm ? 1 : -1) * logChange(steps.get(step), one, metric);
      }
    }
    return new PremiumCurve(premium.estimate(), span / PremiumCurve.STEPS, logLifts);
  }

  /**
   * The interval at every premium that is open. If most of an arm's impressions are cases that the
   * log hardly holds, it also allows that those get no positives.
   */
  Range range(Estimate lift, int arm, int control, Metric metric, double unseenShare) {
    double[] changes =
        premiumIsOpen() ? premiumCurve(0, arm, control, metric).logLifts() : new double[1];
    double unseen =
        unseenShare == 0
            ? 0
            : Math.signum(unseenShare)
                * elasticity(metric)
                * Math.log(Math.max(Discrepancy.LEAST_SEEN, 1 - Math.abs(unseenShare)));
    return new Range(
        lift.low()
            + Math.max(0, 1 + lift.low())
                * Math.expm1(StatUtils.min(changes) + Math.min(0, unseen)),
        lift.high() + (1 + lift.high()) * Math.expm1(StatUtils.max(changes) + Math.max(0, unseen)));
  }
}
