package accordion.experiment;

import static accordion.InputException.require;

import accordion.Internal;
import accordion.Progress;
import accordion.experiment.runs.AbTest;
import accordion.experiment.runs.RunPlan;
import accordion.experiment.runs.Runner;
import accordion.experiment.runs.Sweeps;
import accordion.model.Simulator;
import accordion.policy.Policy;
import accordion.simulate.SimulateOptions;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Runs policies against each other on the same users, with shared random numbers. */
public final class Experiment {
  private static final int MAX_REPLICATES = 10_000;

  private final Simulator simulator;
  private final SimulateOptions options;
  private final Progress progress;
  private final int replicates;
  private final @Nullable Runner runner;
  private final Metric metric;
  private final @Nullable String segment;

  private Experiment(
      Simulator simulator,
      SimulateOptions options,
      int replicates,
      Progress progress,
      @Nullable Runner runner,
      Metric metric,
      @Nullable String segment) {
    this.segment = segment;
    this.metric = metric;
    this.simulator = simulator;
    this.options = options;
    this.replicates = replicates;
    this.progress = progress;
    this.runner = runner;
  }

  /** An experiment with as many replicates as make its noise small. */
  public static Experiment on(Simulator simulator, SimulateOptions options) {
    return new Experiment(simulator, options, 0, Progress.SILENT, null, Metrics.POSITIVES, null);
  }

  public Experiment withReplicates(int count) {
    require(
        count >= 1 && count <= MAX_REPLICATES,
        "--replicates must be from 1 to 10,000, not %s.",
        count);
    return new Experiment(simulator, options, count, progress, runner, metric, segment);
  }

  public Experiment withProgress(Progress listener) {
    return new Experiment(simulator, options, replicates, listener, runner, metric, segment);
  }

  @Internal
  public Experiment withRunner(Runner elsewhere) {
    return new Experiment(simulator, options, replicates, progress, elsewhere, metric, segment);
  }

  /** The metric that a comparison's decision is by. The default is positives. */
  public Experiment withMetric(String name) {
    return new Experiment(
        simulator, options, replicates, progress, runner, Metrics.named(name), segment);
  }

  /** A comparison also gives its lifts for each group of users, such as by {@code "activity"}. */
  public Experiment withSegment(String name) {
    return new Experiment(simulator, options, replicates, progress, runner, metric, name);
  }

  /** Predicts an A/B test. */
  public Comparison compare(Policy control, Policy treatment) {
    return compareAll(control, Map.of(treatment.name(), treatment));
  }

  /** Predicts a test of several treatments, by name and in the map's order. */
  public Comparison compareAll(Policy control, Map<String, Policy> treatments) {
    require(!treatments.isEmpty(), "A comparison needs at least one treatment.");
    return AbTest.predict(plan(), control, treatments, metric, segment);
  }

  /** Runs the policy of each value, in the map's order. */
  public Sweep sweep(String parameter, Map<?, Policy> policies) {
    require(!policies.isEmpty(), "A sweep needs at least one value.");
    return Sweeps.run(plan(), parameter, policies);
  }

  private RunPlan plan() {
    Runner where = runner == null ? Runner.local(simulator, options, progress) : runner;
    return new RunPlan(simulator, options, replicates, where);
  }
}
