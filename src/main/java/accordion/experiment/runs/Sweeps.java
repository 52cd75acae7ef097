package accordion.experiment.runs;

import static accordion.InputException.require;

import accordion.experiment.Experiment;
import accordion.experiment.Sweep;
import accordion.policy.Policy;
import accordion.policy.spec.PolicySpec;
import accordion.simulate.metrics.Metrics;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Runs a sweep. */
public final class Sweeps {
  /** The values in the paper's study of exploration. */
  public static final String PAPER_PARAMETER = "inverse-temperature=1,1/2,1/4,1/8,1/16";

  private static final double VISITS_PER_ARM = 150_000;

  private Sweeps() {}

  /** A sweep from text: {@code setting} is {@code NAME=V1,V2,...}. */
  public static Sweep run(
      Experiment experiment, String policy, String setting, PolicySpec.Access access) {
    Function<PolicySpec, Policy> build = spec -> spec.policy(access);
    return run(experiment, policy, setting, build);
  }

  /** The same, where {@code build} makes each value's policy. */
  public static Sweep run(
      Experiment experiment, String policy, String setting, Function<PolicySpec, Policy> build) {
    String[] parts = setting.split("=", 2);
    require(
        parts.length == 2 && !parts[1].isBlank(),
        "Write --param as NAME=V1,V2,..., not '%s'.",
        setting);
    String name = parts[0].strip();
    Map<Object, Policy> policies = new LinkedHashMap<>();
    for (String text : parts[1].split(",", -1)) {
      Policy variant = build.apply(PolicySpec.parse(policy).with(name, text.strip()));
      double number = PolicySpec.number(text.strip());
      require(
          policies.put(Double.isFinite(number) ? (Object) number : text.strip(), variant) == null,
          "--param lists the value %s twice.",
          text);
    }
    return experiment.sweep(name, policies);
  }

  public static Sweep run(RunPlan experiment, String parameter, Map<?, Policy> policies) {
    boolean learns = policies.values().stream().anyMatch(Policy::learns);
    int replicates = experiment.replicates(VISITS_PER_ARM, learns ? 4 : 2, 30);
    List<Runner.Task> tasks = new ArrayList<>();
    List<ReplicateCells> cells = new ArrayList<>();
    for (Policy policy : policies.values()) {
      cells.add(new ReplicateCells(0, learns && replicates > 1));
      IntStream.range(0, replicates)
          .forEach(replicate -> tasks.add(new Runner.Task(policy, replicate, 0)));
    }
    AtomicInteger done = new AtomicInteger();
    experiment
        .runner()
        .run(tasks, outcome -> cells.get(done.getAndIncrement() / replicates).add(outcome));
    List<?> values = List.copyOf(policies.keySet());
    List<Sweep.Arm> arms = new ArrayList<>();
    for (ReplicateCells arm : cells) {
      arms.add(
          new Sweep.Arm(
              values.get(arms.size()),
              ReplicateCells.estimate(arm.values(Metrics.VISITS)),
              ReplicateCells.estimate(arm.values(Metrics.IMPRESSIONS)),
              ReplicateCells.estimate(arm.values(Metrics.POSITIVES))));
    }
    ReplicateCells top =
        Collections.max(cells, Comparator.comparingDouble(arm -> arm.mean(Metrics.POSITIVES)));
    Object leader = values.get(cells.indexOf(top));
    boolean separate =
        cells.stream()
            .allMatch(arm -> arm.equals(top) || arm.liftOver(top, Metrics.POSITIVES).high() < 0);
    return new Sweep(
        parameter,
        experiment.options().days(),
        experiment.users(),
        replicates,
        experiment.options().fixedVisits(),
        arms,
        leader,
        separate ? leader : null,
        experiment.simulator().provenance().assumptions());
  }
}
