package accordion.tune.trials;

import static accordion.InputException.require;

import accordion.Progress;
import accordion.core.Workers;
import accordion.model.Simulator;
import accordion.policy.Policy;
import accordion.policy.slate.ExploringPolicy;
import accordion.policy.spec.PolicySpec;
import accordion.policy.spec.PolicyVariant;
import accordion.simulate.SimulateOptions;
import accordion.simulate.engine.Engine;
import accordion.simulate.engine.RunResult;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import accordion.tensor.Loops;
import accordion.tune.Study;
import accordion.tune.UserSimulator;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;

/** A study's policy in Accordion's own simulator. */
public final class PolicyRuns implements UserSimulator, AutoCloseable {
  private final Study study;
  private final Function<String, Policy> parser;
  private final Engine engine;
  private final Workers workers;
  private final ExploringPolicy shared;
  private final boolean canVary;
  private long visits;

  /** With {@code randomised}, users of one run may be given different settings. */
  public PolicyRuns(
      Study study,
      Simulator simulator,
      SimulateOptions options,
      Function<String, Policy> parser,
      boolean randomised,
      Progress progress) {
    this.study = study;
    this.parser = parser;
    // Both ends of the ranges, so that a bad one is refused before any long work.
    String low = specAt(0);
    String high = specAt(1);
    Policy policy = parser.apply(low);
    PolicySpec template = PolicySpec.parse(String.valueOf(study.policy()));
    List<String> fixed =
        template.settings().entrySet().stream()
            .filter(e -> e.getValue().contains("{") && !PolicyVariant.canVary(template, e.getKey()))
            .map(Map.Entry::getKey)
            .toList();
    canVary = fixed.isEmpty();
    require(
        canVary || !randomised,
        "This method gives each user their own setting, but a run has one %s for all users. Use"
            + " --method bayes or grid.",
        String.join(" and ", fixed));
    engine = new Engine(simulator.parts(), options);
    shared = engine.prepare(policy, progress);
    policyOf(high);
    workers = new Workers(options.threads());
  }

  private String specAt(double unit) {
    double[] corner = new double[study.dimensions()];
    Arrays.fill(corner, unit);
    return study.policyAt(study.fromUnit(corner));
  }

  private ExploringPolicy policyOf(String spec) {
    return canVary
        ? ExploringPolicy.of(PolicyVariant.of(PolicySpec.parse(spec), shared))
        : engine.prepare(parser.apply(spec), Progress.SILENT);
  }

  @Override
  public int size() {
    return engine.population().size();
  }

  @Override
  public Map<String, double[]> run(List<Map<String, Double>> settings, int replicate) {
    Engine.Run run = engine.run(policyOf(study.policyAt(settings.get(0))), replicate);
    if (!settings.stream().allMatch(settings.get(0)::equals)) {
      run.varying(
          (user, policy) ->
              PolicyVariant.of(PolicySpec.parse(study.policyAt(settings.get(user))), policy));
    }
    RunResult outcome = run.play(workers);
    visits += outcome.totals().visits();
    return Metrics.each(outcome.metrics(), metric -> byUser(outcome, metric));
  }

  /**
   * Values whose mean is the metric. For a ratio, each is the user's share of it to first order.
   */
  private static double[] byUser(RunResult outcome, Metric metric) {
    float[] values = outcome.expected(metric);
    float[] weights = outcome.weights(metric);
    double weight = Math.max(1, Loops.sum(weights, weights.length));
    double mean =
        IntStream.range(0, values.length).mapToDouble(user -> values[user]).sum() / weight;
    boolean isRatio = IntStream.range(0, weights.length).anyMatch(user -> weights[user] != 1);
    return IntStream.range(0, values.length)
        .mapToDouble(
            user ->
                isRatio
                    ? mean + (values[user] - mean * weights[user]) * values.length / weight
                    : values[user])
        .toArray();
  }

  /** Over all runs so far. */
  public long visits() {
    return visits;
  }

  @Override
  public void close() {
    workers.close();
    engine.close();
  }
}
