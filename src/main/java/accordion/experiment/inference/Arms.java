package accordion.experiment.inference;

import static java.util.Objects.requireNonNull;

import accordion.Estimate;
import accordion.experiment.plan.RunPlan;
import accordion.experiment.plan.Runner;
import accordion.experiment.readout.Breakdown;
import accordion.model.Targeting;
import accordion.policy.Policy;
import accordion.simulate.engine.Scenario;
import accordion.simulate.metrics.Metric;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Policies played on the same users with common random numbers. Each is played at the fitted
 * parameters, and some of its replicates again under draws from the posterior, which all arms
 * share.
 */
public final class Arms {
  public static final int CONTROL = 0;

  private static final int VISITS_PER_ARM = 300_000;
  private static final int MOST_REPLICATES = 100;
  // One replicate in this many is played again under each other scenario.
  private static final int REPLAYED_ONE_IN = 4;

  private final RunPlan plan;
  private final List<Policy> policies;
  private final Breakdown breakdown;
  private final int replicates;
  private final Scenario fitted;
  private final Scenario drawn;
  private final Map<Scenario, ReplicateCells[]> played = new HashMap<>();

  /** The first replicates of one arm under one scenario. */
  record Runs(Scenario scenario, int arm, int replicates) {}

  /** Plays the policies, of which the first is the control. */
  public Arms(RunPlan plan, List<Policy> policies, Breakdown breakdown) {
    this(plan, policies, breakdown, VISITS_PER_ARM, MOST_REPLICATES);
  }

  public Arms(
      RunPlan plan,
      List<Policy> policies,
      Breakdown breakdown,
      int visitsPerArm,
      int mostReplicates) {
    this.plan = plan;
    this.policies = policies;
    this.breakdown = breakdown;
    boolean learns = policies.stream().anyMatch(Policy::learns);
    replicates = plan.replicates(visitsPerArm, learns ? 8 : 2, mostReplicates);
    boolean tied = learns && replicates > 3;
    Targeting premium = plan.targeting();
    double error =
        plan.simulator().parts().targeting().isKnown()
            ? (premium.high() - premium.low()) / 2 / Estimate.Z95
            : 0;
    fitted =
        new Scenario(
            Scenario.Draws.USERS,
            0,
            plan.premium() == null ? null : new Scenario.Premium(premium.estimate(), error));
    drawn = fitted.with(tied ? Scenario.Draws.BY_REPLICATE : Scenario.Draws.BY_GROUP);
    int forEverySet = 2 * Scenario.SETS / (tied ? 1 : Scenario.GROUPS);
    int redrawn = Math.min(replicates, forEverySet * Math.max(1, fewReplicates() / forEverySet));
    play(
        IntStream.range(0, policies.size())
            .boxed()
            .flatMap(
                arm ->
                    Stream.of(new Runs(fitted, arm, replicates), new Runs(drawn, arm, redrawn))));
  }

  public RunPlan plan() {
    return plan;
  }

  public Policy policy(int arm) {
    return policies.get(arm);
  }

  public int size() {
    return policies.size();
  }

  /** Those that every arm has at least. */
  public int replicates() {
    return replicates;
  }

  int fewReplicates() {
    return (replicates + REPLAYED_ONE_IN - 1) / REPLAYED_ONE_IN;
  }

  Scenario fitted() {
    return fitted;
  }

  Scenario drawn() {
    return drawn;
  }

  /** At the fitted parameters. */
  public ReplicateCells arm(int arm) {
    return under(fitted, arm);
  }

  ReplicateCells under(Scenario scenario, int arm) {
    return requireNonNull(played.get(scenario))[arm];
  }

  /** Brings these arms to this many replicates. */
  public void extend(IntStream arms, int count) {
    play(arms.mapToObj(arm -> new Runs(fitted, arm, count)));
  }

  /** Plays what has not been played yet. */
  void play(Stream<Runs> wanted) {
    List<Runner.Task> tasks = new ArrayList<>();
    Deque<ReplicateCells> destinations = new ArrayDeque<>();
    for (Runs one : wanted.toList()) {
      ReplicateCells[] arms =
          played.computeIfAbsent(one.scenario, absent -> new ReplicateCells[policies.size()]);
      if (arms[one.arm] == null) {
        arms[one.arm] =
            new ReplicateCells(
                plan.metrics(),
                plan.simulator().items().size(),
                drawn.draws() == Scenario.Draws.BY_REPLICATE ? 1 : Scenario.GROUPS,
                breakdown);
      }
      for (int replicate = arms[one.arm].replicates(); replicate < one.replicates; replicate++) {
        tasks.add(new Runner.Task(policies.get(one.arm), replicate, one.scenario));
        destinations.add(arms[one.arm]);
      }
    }
    if (!tasks.isEmpty()) {
      plan.runner().run(tasks, result -> destinations.remove().add(result));
    }
  }

  Breakdown breakdown() {
    return breakdown;
  }

  /**
   * Each cell's lift, over the replicates that both arms have. It is 0 if the control has none of
   * the metric.
   */
  Cells lifts(int arm, int control, Metric metric, int slice) {
    int count = Math.min(arm(arm).replicates(), arm(control).replicates());
    return lifts(fitted, count, arm, control, new Figure(metric, slice, count));
  }

  /** How each cell's lift changes when its parameters are drawn, and its random numbers stay. */
  Cells changesByDraws(int arm, int control, Metric metric, int slice) {
    int count = under(drawn, arm).replicates();
    Figure figure =
        new Figure(metric, slice, Math.min(arm(arm).replicates(), arm(control).replicates()));
    return lifts(drawn, count, arm, control, figure)
        .minus(lifts(fitted, count, arm, control, figure));
  }

  /** Lifts are linearised around this many replicates' ratio at the fitted parameters. */
  private record Figure(Metric metric, int slice, int replicates) {}

  private Cells lifts(Scenario scenario, int count, int arm, int control, Figure figure) {
    double base = arm(control).cells(figure.metric, figure.slice, figure.replicates).mean();
    double own = arm(arm).cells(figure.metric, figure.slice, figure.replicates).mean();
    return under(scenario, arm)
        .cells(figure.metric, figure.slice, count)
        .liftOver(
            under(scenario, control).cells(figure.metric, figure.slice, count),
            base == 0 ? 1 : own / base,
            base == 0 ? Double.POSITIVE_INFINITY : base);
  }
}
