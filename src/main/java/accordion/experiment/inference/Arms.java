package accordion.experiment.inference;

import accordion.Estimate;
import accordion.core.Figures;
import accordion.experiment.inference.PlayedRuns.Runs;
import accordion.experiment.plan.RunPlan;
import accordion.experiment.plan.Runner;
import accordion.experiment.readout.Breakdown;
import accordion.model.Targeting;
import accordion.policy.Policy;
import accordion.simulate.engine.Population;
import accordion.simulate.engine.Scenario;
import accordion.simulate.metrics.Metric;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Policies played on the same users with common random numbers. Each is played at the fitted
 * parameters. The probes are further runs, under draws from the posterior or another premium, which
 * all arms share. They only measure changes, so a sample of a large population does for them.
 */
public final class Arms {
  public static final int CONTROL = 0;

  private static final int VISITS_PER_ARM = 300_000;
  private static final int MOST_REPLICATES = 100;
  private static final int FIRST_VISITS = 60_000;

  // At most one replicate in this many is played again under each other scenario.
  private static final int REPLAYED_ONE_IN = 4;
  private static final int SAMPLED_VISITS = 15_000;
  private static final int FEWEST_SAMPLED = 1024;
  // A larger sample saves nothing, since it must also be played at the fitted parameters.
  private static final int SAMPLED_ONE_IN = 5;

  private final RunPlan plan;
  private final List<Policy> policies;
  private final Breakdown breakdown;
  private final boolean learns;
  private final int replicates;
  private final int few;
  private final int firstDrawn;
  private final int mostDrawn;
  private final Scenario fitted;
  private final Scenario drawn;
  private final PlayedRuns whole;
  private final PlayedRuns probes;

  /** Nothing is played yet. The first policy is the control. */
  Arms(RunPlan plan, List<Policy> policies, Breakdown breakdown) {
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
    learns = policies.stream().anyMatch(Policy::learns);
    Population population = plan.population();
    double visits = population.expectedVisits();
    replicates = plan.replicates(population, visitsPerArm, learns ? 8 : 2, mostReplicates);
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
    Supplier<ReplicateCells> empty =
        () ->
            new ReplicateCells(
                plan.metrics(),
                plan.simulator().items().size(),
                tied ? 1 : Scenario.GROUPS,
                breakdown);
    whole = new PlayedRuns(plan.runner(), policies, empty);

    int forEverySet = 2 * Scenario.SETS / (tied ? 1 : Scenario.GROUPS);
    int quarter = (replicates + REPLAYED_ONE_IN - 1) / REPLAYED_ONE_IN;
    int redrawn = Math.min(replicates, forEverySet * Math.max(1, quarter / forEverySet));
    int sampled = (int) Math.max(FEWEST_SAMPLED, SAMPLED_VISITS / visits * population.size());
    // What a policy learns depends on the number of users, and a segment may have few.
    Runner sample =
        !learns
                && breakdown.segments().values().isEmpty()
                && sampled <= population.size() / SAMPLED_ONE_IN
            ? plan.runner().sampling(sampled)
            : null;
    probes = sample == null ? whole : new PlayedRuns(sample, policies, empty);
    int first =
        forEverySet
            * (int) Math.min(redrawn, Math.max(1, Math.round(FIRST_VISITS / visits / forEverySet)));
    firstDrawn = sample != null ? forEverySet : learns ? redrawn : Math.min(redrawn, first);
    mostDrawn =
        sample == null
            ? redrawn
            : Math.max(
                forEverySet,
                (int) ((long) redrawn * population.size() / sampled / forEverySet) * forEverySet);
    few = sample != null ? forEverySet / 2 : Math.min(quarter, firstDrawn);
  }

  /** Plays the first runs. With {@code sparing}, those may be fewer than {@link #replicates}. */
  Arms start(boolean sparing, Metric shown) {
    int count =
        sparing && !learns && plan.chosenReplicates() == 0
            ? Math.min(replicates, firstDrawn)
            : replicates;
    whole.play(runs(fitted, IntStream.range(0, size()), count), () -> show(shown));
    redraw(IntStream.range(0, size()), firstDrawn);
    return this;
  }

  /** Shows the highest lift so far, each time that the replicates have doubled. */
  private void show(Metric metric) {
    int count = arm(size() - 1).replicates();
    if (size() > 1 && count == arm(CONTROL).replicates() && Integer.bitCount(count) == 1) {
      double best =
          IntStream.range(1, size())
              .mapToDouble(arm -> lifts(arm, CONTROL, metric, Breakdown.WHOLE).mean())
              .max()
              .orElseThrow();
      plan.runner()
          .show(
              "%s %s %s"
                  .formatted(
                      size() > 2 ? "best so far" : "so far", metric.name(), Figures.change(best)));
    }
  }

  private static Stream<Runs> runs(Scenario scenario, IntStream arms, int count) {
    return arms.mapToObj(arm -> new Runs(scenario, arm, count));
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

  /** Those that an arm gets unless its noise is small sooner. */
  public int replicates() {
    return replicates;
  }

  int mostDrawn() {
    return mostDrawn;
  }

  Scenario fitted() {
    return fitted;
  }

  Scenario drawn() {
    return drawn;
  }

  /** At the fitted parameters. */
  public ReplicateCells arm(int arm) {
    return whole.under(fitted, arm);
  }

  int drawnReplicates(int arm) {
    return probes.under(drawn, arm).replicates();
  }

  /** Brings these arms to this many replicates. */
  public void extend(IntStream arms, int count) {
    whole.play(runs(fitted, arms, count), () -> {});
  }

  /** The same under draws from the posterior. */
  void redraw(IntStream arms, int count) {
    probes.play(
        arms.boxed()
            .flatMap(arm -> Stream.of(new Runs(fitted, arm, count), new Runs(drawn, arm, count))),
        () -> {});
  }

  /** Plays a few replicates of these arms under each scenario, for {@link #change}. */
  void probe(List<Scenario> scenarios, List<Integer> arms) {
    probes.play(
        scenarios.stream().flatMap(one -> runs(one, arms.stream().mapToInt(arm -> arm), few)),
        () -> {});
  }

  /** The relative change in an arm's metric under a scenario that has been probed. */
  double change(Scenario scenario, int arm, Metric metric) {
    double was = probes.under(fitted, arm).cells(metric, Breakdown.WHOLE, few).mean();
    return was == 0 ? 0 : probes.under(scenario, arm).mean(metric) / was - 1;
  }

  Breakdown breakdown() {
    return breakdown;
  }

  /**
   * Each cell's lift, over the replicates that both arms have. It is 0 if the control has none of
   * the metric.
   */
  Cells lifts(int arm, int control, Metric metric, int slice) {
    return new Figure(whole, arm, control, metric, slice).lifts(fitted, fitted, Integer.MAX_VALUE);
  }

  /** How each cell's lift changes when its parameters are drawn, and its random numbers stay. */
  Cells changesByDraws(int arm, int control, Metric metric, int slice) {
    int count = Math.min(drawnReplicates(arm), drawnReplicates(control));
    Figure figure = new Figure(probes, arm, control, metric, slice);
    return figure.lifts(drawn, fitted, count).minus(figure.lifts(fitted, fitted, count));
  }

  private record Figure(PlayedRuns runs, int arm, int control, Metric metric, int slice) {
    /** Of at most this many replicates, linearised around the ratio under {@code centre}. */
    Cells lifts(Scenario scenario, Scenario centre, int most) {
      int both =
          Math.min(runs.under(centre, arm).replicates(), runs.under(centre, control).replicates());
      double base = cells(centre, control, both).mean();
      double own = cells(centre, arm, both).mean();
      int count = Math.min(most, both);
      return cells(scenario, arm, count)
          .liftOver(
              cells(scenario, control, count),
              base == 0 ? 1 : own / base,
              base == 0 ? Double.POSITIVE_INFINITY : base);
    }

    private Cells cells(Scenario scenario, int which, int count) {
      return runs.under(scenario, which).cells(metric, slice, count);
    }
  }
}
