package accordion.train.targeting;

import static accordion.InputException.require;
import static java.util.Objects.requireNonNull;

import accordion.InputException;
import accordion.Progress;
import accordion.experiment.inference.Arms;
import accordion.experiment.inference.Inference;
import accordion.experiment.inference.PremiumCurve;
import accordion.experiment.plan.RunPlan;
import accordion.experiment.plan.Runner;
import accordion.experiment.readout.Breakdown;
import accordion.log.TableSource;
import accordion.log.table.Table;
import accordion.model.Simulator;
import accordion.model.parts.Parts;
import accordion.model.posterior.Priors.Knowledge;
import accordion.model.response.latent.TargetingTerm;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.spec.PolicySpec;
import accordion.simulate.SimulateOptions;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Live tests against the logged recommender. Each gives the premium at which a simulation agrees.
 */
public final class PastTests {
  public static final PastTests NONE = new PastTests(List.of());

  private static final int MOST_TESTS = 100;

  private record Test(
      String spec, Policy policy, SimulateOptions run, Metric metric, double lift, double error) {}

  private final List<Test> tests;

  private PastTests(List<Test> tests) {
    this.tests = tests;
  }

  /** Without {@code build}, a policy's file is also looked for beside the table. */
  public static PastTests read(
      TableSource file, @Nullable Function<PolicySpec, Policy> build, List<Metric> metrics) {
    Table table = Table.read(file, "policy", "days", "metric", "lift", "se");
    require(
        table.rows() >= 1 && table.rows() <= MOST_TESTS,
        "%s must list from 1 to %s tests, not %s.",
        file,
        MOST_TESTS,
        table.rows());
    int policy = table.column("policy");
    int days = table.column("days");
    int metric = table.column("metric");
    int lift = table.column("lift");
    int error = table.column("se");
    List<Test> tests = new ArrayList<>();
    for (int row = 0; row < table.rows(); row++) {
      double change = table.number(row, lift);
      double length = table.number(row, days);
      if (!(change > -1 && table.number(row, error) >= 0)) {
        throw table.error(
            row, "the lift must be above -1, and its se 0 or more. A lift of 0.04 is +4%.");
      }
      try {
        PolicySpec spec = PolicySpec.parse(table.text(row, policy));
        tests.add(
            new Test(
                table.text(row, policy),
                build == null ? beside(file, spec).policy(PolicySpec.LOCAL) : build.apply(spec),
                SimulateOptions.days(length),
                Metrics.named(table.text(row, metric), metrics),
                change,
                table.number(row, error)));
      } catch (InputException e) {
        throw table.error(row, String.valueOf(e.getMessage()));
      }
    }
    return new PastTests(tests);
  }

  private static PolicySpec beside(TableSource table, PolicySpec spec) {
    PolicySpec found = spec;
    for (String key : spec.fileKeys()) {
      Path file = PolicySpec.LOCAL.file(requireNonNull(spec.settings().get(key)));
      Path near = table.path().map(own -> own.resolveSibling(file)).orElse(file);
      if (!Files.exists(file) && Files.exists(near)) {
        found = found.with(key, near.toString());
      }
    }
    return found;
  }

  public boolean isEmpty() {
    return tests.isEmpty();
  }

  /** The model with what the tests say about its targeting premium. */
  public Parts calibrate(Parts parts, long seed, int threads, Progress progress) {
    if (isEmpty()) {
      return parts;
    }
    Simulator simulator = new Simulator(parts);
    TargetingTerm targeting = parts.targeting();
    for (Test test : tests) {
      SimulateOptions options = test.run.withSeed(seed).withThreads(threads);
      RunPlan plan = new RunPlan(simulator, options, 0, Runner.local(simulator, options, progress));
      Inference inference =
          Inference.of(plan, List.of(Policies.logged(), test.policy), Breakdown.NONE);
      PremiumCurve curve = inference.premiumCurve(1, Arms.CONTROL, test.metric);
      double premium = curve.premiumAt(Math.log1p(test.lift));
      double error =
          Math.hypot(
                  test.error / (1 + test.lift),
                  inference
                      .error(1, Arms.CONTROL, test.metric, Breakdown.WHOLE)
                      .standardDeviation())
              / Math.abs(curve.slopeAt(premium));
      if (error <= Knowledge.VAGUEST_TEST
          && Math.abs(premium - curve.from()) <= 4 * TargetingTerm.MOST_UNKNOWN) {
        targeting = targeting.combinedWith(premium, error, TargetingTerm.Evidence.PAST_TEST);
      } else {
        progress.warn(
            "The past test of %s is not used: no targeting premium explains its lift in %s, or that lift hardly depends on one."
                .formatted(test.spec, test.metric.name()));
      }
    }
    return parts.withResponse(parts.response().with(targeting));
  }
}
