package accordion.experiment;

import static accordion.InputException.require;

import accordion.Internal;
import accordion.Progress;
import accordion.experiment.plan.Bound;
import accordion.experiment.plan.Criteria;
import accordion.experiment.plan.HeldOutCheck;
import accordion.experiment.plan.RunPlan;
import accordion.experiment.plan.Runner;
import accordion.experiment.runs.AbTest;
import accordion.experiment.runs.Sweeps;
import accordion.log.Log;
import accordion.model.Simulator;
import accordion.policy.Policy;
import accordion.simulate.SimulateOptions;
import accordion.simulate.metrics.Metrics;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs policies against each other on the same users, with shared random numbers. */
public final class Experiment {
  private static final int MAX_REPLICATES = 10_000;
  private static final int MAX_PREMIUM = 10;

  private final Simulator simulator;
  private final SimulateOptions options;
  private Progress progress = Progress.SILENT;
  private int replicates;
  private @Nullable Runner runner;
  private Criteria criteria = Criteria.USUAL;
  private @Nullable String segment;
  private @Nullable Log heldOut;
  private @Nullable Range premium;

  private Experiment(Simulator simulator, SimulateOptions options) {
    this.simulator = simulator;
    this.options = options;
  }

  private Experiment with(Consumer<Experiment> change) {
    Experiment copy = new Experiment(simulator, options);
    copy.progress = progress;
    copy.replicates = replicates;
    copy.runner = runner;
    copy.criteria = criteria;
    copy.segment = segment;
    copy.heldOut = heldOut;
    copy.premium = premium;
    change.accept(copy);
    return copy;
  }

  /** An experiment with as many replicates as make its noise small. */
  public static Experiment on(Simulator simulator, SimulateOptions options) {
    return new Experiment(simulator, options);
  }

  public Experiment withReplicates(int count) {
    require(
        count >= 1 && count <= MAX_REPLICATES,
        "--replicates must be from 1 to 10,000, not %s.",
        count);
    return with(copy -> copy.replicates = count);
  }

  public Experiment withProgress(Progress listener) {
    return with(copy -> copy.progress = listener);
  }

  @Internal
  public Experiment withRunner(Runner elsewhere) {
    return with(copy -> copy.runner = elsewhere);
  }

  /**
   * The metric that a comparison's decision, or a sweep's leader, is by. The default is positives.
   */
  public Experiment withMetric(String name) {
    return with(
        copy -> copy.criteria = criteria.with(Metrics.named(name, Metrics.of(simulator.parts()))));
  }

  /**
   * Adds a bound on another metric's lift over the control, or in a sweep over the logged
   * recommender. With {@code "retention:-0.005"} it must not fall by more than 0.5%, and with
   * {@code "hide:0.1"} not rise by more than 10%.
   */
  public Experiment withGuardrail(String bound) {
    return with(
        copy -> copy.criteria = criteria.with(Bound.parse(bound, Metrics.of(simulator.parts()))));
  }

  /** Calibrates a comparison's metrics by their past live tests. Ranges and decisions follow. */
  public Experiment withTrackRecord(TrackRecord record) {
    return with(copy -> copy.criteria = criteria.calibratedBy(record));
  }

  /** Sizes the live test for this lift, and not for the predicted one. */
  public Experiment withDetect(double lift) {
    require(
        lift > -1 && lift != 0 && Double.isFinite(lift),
        "--detect takes a lift above -1 and not 0, such as 0.01 for 1%%, not %s.",
        lift);
    return with(copy -> copy.criteria = criteria.detecting(lift));
  }

  /**
   * A comparison also gives its lifts for each group of users, by {@code "activity"} or a user
   * feature.
   */
  public Experiment withSegment(String name) {
    return with(copy -> copy.segment = name);
  }

  /**
   * Checks the model on a log that goes on after training. A bad finding withholds every decision.
   * A comparison also replays each reranker on those rows, and corrects its lift by them, so its
   * scores must not have been fitted on them.
   */
  public Experiment withHeldOut(Log log) {
    return with(copy -> copy.heldOut = log);
  }

  /**
   * Bounds on the targeting premium, in log-odds. Zero for both says that the logged recommender
   * used nothing but this log. Without them, a premium that the log cannot tell may be from 0 to
   * 1.5.
   */
  public Experiment withPremium(double low, double high) {
    require(
        low >= 0 && low <= high && high <= MAX_PREMIUM,
        "--premium takes LOW,HIGH in order and from 0 to 10, not %s,%s.",
        low,
        high);
    return with(copy -> copy.premium = new Range(low, high));
  }

  /** Predicts an A/B test. */
  public Comparison compare(Policy control, Policy treatment) {
    return compareAll(control, Map.of(treatment.name(), treatment));
  }

  /** Predicts a test of several treatments, by name and in the map's order. */
  public Comparison compareAll(Policy control, Map<String, Policy> treatments) {
    require(!treatments.isEmpty(), "A comparison needs at least one treatment.");
    return AbTest.predict(plan(), control, treatments, criteria, segment);
  }

  /** Runs the policy of each value, in the map's order. */
  public Sweep sweep(String parameter, Map<?, Policy> policies) {
    require(!policies.isEmpty(), "A sweep needs at least one value.");
    return Sweeps.run(plan(), parameter, policies, criteria);
  }

  private RunPlan plan() {
    Runner where = runner == null ? Runner.local(simulator, options, progress) : runner;
    return new RunPlan(
        simulator,
        options,
        replicates,
        where,
        heldOut == null ? null : HeldOutCheck.of(simulator, options, heldOut, progress),
        premium);
  }
}
