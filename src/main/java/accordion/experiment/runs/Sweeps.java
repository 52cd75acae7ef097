package accordion.experiment.runs;

import static accordion.InputException.require;
import static java.util.Objects.requireNonNull;

import accordion.Estimate;
import accordion.core.Figures;
import accordion.experiment.Experiment;
import accordion.experiment.Guardrail;
import accordion.experiment.Sweep;
import accordion.experiment.inference.Arms;
import accordion.experiment.inference.Inference;
import accordion.experiment.inference.ReplicateCells;
import accordion.experiment.plan.Bound;
import accordion.experiment.plan.Criteria;
import accordion.experiment.plan.RunPlan;
import accordion.experiment.readout.Breakdown;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.spec.PolicySpec;
import accordion.simulate.engine.RunResult;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Runs a sweep. */
public final class Sweeps {
  /** The values in the paper's study of exploration. */
  public static final String PAPER_PARAMETER = "inverse-temperature=1,1/2,1/4,1/8,1/16";

  private static final int VISITS_PER_ARM = 150_000;

  private static final int MOST_REPLICATES = 30;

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

  public static Sweep run(
      RunPlan experiment, String parameter, Map<?, Policy> policies, Criteria criteria) {
    Metric by = criteria.metric();
    Inference inference = play(experiment, List.copyOf(policies.values()), by);
    List<?> values = List.copyOf(policies.keySet());
    List<Sweep.Arm> levels =
        IntStream.rangeClosed(1, values.size())
            .mapToObj(arm -> level(inference, arm, values.get(arm - 1)))
            .toList();
    List<String> withheld =
        AbTest.reasonsToWithhold(inference.arms(), IntStream.rangeClosed(1, values.size()));
    List<List<Guardrail>> guardrails =
        IntStream.rangeClosed(1, values.size())
            .mapToObj(
                arm ->
                    criteria.guardrails().stream()
                        .map(
                            bound ->
                                bound.judge(
                                    withheld.isEmpty()
                                        ? inference.range(arm, Arms.CONTROL, bound.metric())
                                        : null))
                        .toList())
            .toList();
    int[] eligible = eligible(guardrails);
    int top =
        Arrays.stream(eligible)
            .boxed()
            .max(Comparator.comparingDouble(arm -> inference.arms().arm(arm).mean(by)))
            .orElseThrow();
    int[] others = Arrays.stream(eligible).filter(arm -> arm != top).toArray();
    List<String> warnings = notes(inference, values);
    boolean separate =
        Arrays.stream(others).allMatch(arm -> inference.lift(arm, top, by).high() < 0);

    IntPredicate turns =
        arm ->
            Reasons.turnsOnPremium(inference, arm, top)
                && inference.range(arm, top, by).high() >= 0;
    if (separate && Arrays.stream(others).anyMatch(turns)) {
      separate = false;
      warnings.add(
          "The order of the values depends on how much the logged recommender knew, which the log"
              + " cannot tell. Log some random impressions or propensities, train with"
              + " --past-tests, or give bounds as --premium LOW,HIGH.");
    }
    for (int i = 0; i < criteria.guardrails().size() && withheld.isEmpty(); i++) {
      Bound bound = criteria.guardrails().get(i);
      Guardrail.State state = guardrails.get(top - 1).get(i).state();
      if (state != Guardrail.State.HELD) {
        separate = false;
        warnings.add(
            0,
            "For the leader: "
                + bound.explain(state, inference.range(top, Arms.CONTROL, bound.metric())));
      }
    }
    warnings.removeAll(withheld);
    warnings.addAll(0, withheld);
    return new Sweep(
        parameter,
        experiment.options().days(),
        experiment.users(),
        inference.arms().replicates(),
        experiment.options().fixedVisits(),
        levels,
        values.get(top - 1),
        separate && withheld.isEmpty() ? values.get(top - 1) : null,
        warnings,
        IntStream.rangeClosed(1, values.size())
            .mapToObj(arm -> arm == top ? new Estimate(0, 0, 0) : inference.lift(arm, top, by))
            .toList(),
        by.name(),
        guardrails);
  }

  private static Sweep.Arm level(Inference inference, int arm, Object value) {
    Map<String, Estimate> all =
        Metrics.each(inference.arms().plan().metrics(), metric -> inference.level(arm, metric));
    return new Sweep.Arm(
        value,
        requireNonNull(all.get("visits")),
        requireNonNull(all.get("impressions")),
        requireNonNull(all.get("positives")),
        Metrics.others(all));
  }

  /** The model's cautions, and what the runs found. */
  private static List<String> notes(Inference inference, List<?> values) {
    Set<String> notes = new LinkedHashSet<>(inference.arms().plan().simulator().cautions());
    for (int arm = 1; arm <= values.size(); arm++) {
      ReplicateCells runs = inference.arms().arm(arm);
      notes.addAll(runs.notes());
      RunResult.cutShortNote("The value " + Figures.of(values.get(arm - 1)), runs.shareCutShort())
          .ifPresent(notes::add);
    }
    int unscored = inference.arms().arm(1).unscoredUsers();
    if (unscored > 0) {
      notes.add(
          "The policy has no scores for %s of the users who visit in a run. They get what the logged recommender shows."
              .formatted(Figures.of(unscored)));
    }
    return new ArrayList<>(notes);
  }

  /** The arms that break no guardrail, or all if there are none. */
  private static int[] eligible(List<List<Guardrail>> guardrails) {
    int[] kept =
        IntStream.rangeClosed(1, guardrails.size())
            .filter(
                arm ->
                    guardrails.get(arm - 1).stream()
                        .noneMatch(one -> one.state() == Guardrail.State.BROKEN))
            .toArray();
    return kept.length > 0 ? kept : IntStream.rangeClosed(1, guardrails.size()).toArray();
  }

  /** The control is the logged recommender, from which the levels' errors are measured. */
  private static Inference play(RunPlan experiment, List<Policy> policies, Metric judged) {
    List<Policy> all = Stream.concat(Stream.of(Policies.logged()), policies.stream()).toList();
    return Inference.ofAll(
        new Arms(experiment, all, Breakdown.NONE, VISITS_PER_ARM, MOST_REPLICATES), judged);
  }

  /** One policy's metrics, with the intervals that a sweep would give them. */
  public static Map<String, Estimate> levels(RunPlan experiment, Policy policy) {
    Inference inference = play(experiment, List.of(policy), Metrics.POSITIVES);
    return Metrics.each(experiment.metrics(), metric -> inference.level(1, metric));
  }
}
