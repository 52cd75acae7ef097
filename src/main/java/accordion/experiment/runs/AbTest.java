package accordion.experiment.runs;

import accordion.Estimate;
import accordion.core.Figures;
import accordion.experiment.Comparison;
import accordion.experiment.Lifts;
import accordion.experiment.Means;
import accordion.model.parts.Parts;
import accordion.policy.Policy;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Predicts an A/B test. Three errors add in quadrature in each interval: the simulation's noise,
 * the error of the fitted visits per positive, and the errors of the items' log-odds.
 */
public final class AbTest {
  /** An item with fewer impressions than this in the log is barely covered. */
  private static final int FEW_IMPRESSIONS = 20;

  private static final double VISITS_PER_ARM = 600_000;
  // The probe of the excitation adds about this many visits to each visit's offspring.
  private static final double PROBE_OFFSPRING = 0.1;

  private final RunPlan experiment;
  private final Parts parts;
  private final List<Policy> policies;
  private final int replicates;
  private final double positivesPerVisit;
  private final double probe;
  // Control and treatment, and then the same two with the excitation raised by the probe.
  private final List<ReplicateCells> arms = new ArrayList<>();

  public AbTest(RunPlan experiment, Policy control, Policy treatment) {
    this.experiment = experiment;
    parts = experiment.simulator().parts();
    policies = List.of(control, treatment);
    boolean learns = control.learns() || treatment.learns();
    replicates = experiment.replicates(VISITS_PER_ARM, learns ? 4 : 2, 100);
    positivesPerVisit = (double) parts.provenance().positives() / parts.provenance().visits();
    boolean uncertain =
        parts.coverage().boostError() > 0
            && positivesPerVisit > 0
            && !experiment.options().fixedVisits();
    probe = uncertain ? PROBE_OFFSPRING / positivesPerVisit : 0;
    for (int arm = 0; arm < 4; arm++) {
      arms.add(new ReplicateCells(parts.items().size(), learns && replicates > 1));
    }
  }

  public Comparison predict() {
    List<Runner.Task> tasks = new ArrayList<>();
    Deque<ReplicateCells> destinations = new ArrayDeque<>();
    for (int arm = 0; arm < (probe > 0 ? 4 : 2); arm++) {
      for (int replicate = 0;
          replicate < (arm < 2 ? replicates : (replicates + 2) / 3);
          replicate++) {
        tasks.add(new Runner.Task(policies.get(arm % 2), replicate, arm < 2 ? 0 : probe));
        destinations.add(arms.get(arm));
      }
    }
    experiment.runner().run(tasks, outcome -> destinations.remove().add(outcome));
    double rare = rarelyShown(arms.get(1));
    return new Comparison(
        experiment.options().days(),
        experiment.users(),
        replicates,
        means(arms.get(0)),
        means(arms.get(1)),
        Lifts.of(this::lift),
        rare,
        warnings(rare),
        null,
        null);
  }

  private static Means means(ReplicateCells arm) {
    return Means.of(arm::mean);
  }

  private Estimate lift(Metric metric) {
    Estimate noisy = arms.get(1).liftOver(arms.get(0), metric);
    double feedback = feedback();
    double items =
        (1 + noisy.estimate())
            * rateError()
            * (metric == Metrics.POSITIVES ? 1 + feedback : feedback);
    double model =
        Estimate.Z95 * Math.hypot(items, boostSlope(metric) * parts.coverage().boostError());
    double half = Math.hypot(noisy.high() - noisy.estimate(), model);
    return new Estimate(noisy.estimate(), noisy.estimate() - half, noisy.estimate() + half);
  }

  /** The lift's derivative by the visits per positive, from replicates with the same luck. */
  private double boostSlope(Metric metric) {
    if (probe == 0) {
      return 0;
    }
    int cells = arms.get(2).size();
    double raised = arms.get(3).liftOver(arms.get(2), metric).estimate();
    return (raised - arms.get(1).first(cells).liftOver(arms.get(0).first(cells), metric).estimate())
        / probe;
  }

  /**
   * The share by which visits rise, in a branching process, for each share that the positive rate
   * does.
   */
  private double feedback() {
    double boosted =
        experiment.options().fixedVisits()
            ? 0
            : experiment.simulator().visitsPerPositive() * positivesPerVisit;
    return boosted / Math.max(0.2, 1 - boosted - Arrays.stream(parts.visits().habit()).sum());
  }

  /** The relative error of the ratio of the arms' positive rates, from the items' own errors. */
  private double rateError() {
    ReplicateCells control = arms.get(0);
    ReplicateCells treatment = arms.get(1);
    double controlTotal = Math.max(1, Arrays.stream(control.liked).sum());
    double treatmentTotal = Math.max(1, Arrays.stream(treatment.liked).sum());
    double variance = 0;
    for (int item = 0; item < control.liked.length; item++) {
      double shift = treatment.liked[item] / treatmentTotal - control.liked[item] / controlTotal;
      double error =
          shift
              * (1 - parts.selection().orElseThrow().average(item, 0))
              * parts.coverage().biasError()[item];
      variance += error * error;
    }
    return Math.sqrt(variance);
  }

  private double rarelyShown(ReplicateCells arm) {
    long rare =
        IntStream.range(0, arm.shown.length)
            .filter(item -> parts.coverage().shown()[item] < FEW_IMPRESSIONS)
            .mapToLong(item -> arm.shown[item])
            .sum();
    return (double) rare / Math.max(1, Arrays.stream(arm.shown).sum());
  }

  private List<String> warnings(double rare) {
    List<String> warnings = new ArrayList<>(parts.provenance().assumptions());
    if (rare > 0.05 && rare > 1.2 * rarelyShown(arms.get(0))) {
      warnings.add(
          "%s of the treatment's impressions are of items that the log barely covers (under %s impressions each). Their positive rates are mostly guesses."
              .formatted(Figures.percent(rare), FEW_IMPRESSIONS));
    }
    if (arms.get(0).mean(Metrics.POSITIVES) == 0) {
      warnings.add(
          "The control has no positives, so a lift over it is undefined and is given as 0.");
    }
    return warnings;
  }
}
