package accordion.experiment.runs;

import accordion.experiment.Comparison;
import accordion.experiment.Decision;
import accordion.experiment.Lifts;
import accordion.experiment.Means;
import accordion.policy.Policy;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;

/** Predicts an A/B test. */
public final class AbTest {
  static final int CONTROL = 0;
  static final int TREATMENT = 1;

  private AbTest() {}

  /** The decision is by {@code metric}. */
  public static Comparison predict(RunPlan plan, Policy control, Policy treatment, Metric metric) {
    Arms arms = Arms.forComparison(plan, control, treatment);
    Reasons reasons = new Reasons(arms, metric);
    return new Comparison(
        plan.options().days(),
        plan.users(),
        arms.replicates,
        Means.of(arms.arm(CONTROL)::mean),
        Means.of(arms.arm(TREATMENT)::mean),
        Lifts.of(each -> arms.lift(TREATMENT, CONTROL, each)),
        Distance.rarelyShown(plan.simulator().parts(), arms.arm(TREATMENT)),
        reasons.warnings(),
        null,
        null,
        metric.name(),
        Decision.of(arms.range(TREATMENT, CONTROL, metric)),
        Metrics.each(each -> arms.range(TREATMENT, CONTROL, each)),
        reasons.all(),
        plan.simulator().targeting(),
        reasons.flipsAt());
  }
}
