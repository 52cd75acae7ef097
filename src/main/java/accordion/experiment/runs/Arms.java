package accordion.experiment.runs;

import static java.util.Objects.requireNonNull;

import accordion.Estimate;
import accordion.experiment.Range;
import accordion.experiment.readout.Breakdown;
import accordion.model.parts.Parts;
import accordion.model.response.latent.TargetingTerm;
import accordion.policy.Policy;
import accordion.simulate.engine.Scenario;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hipparchus.stat.StatUtils;

/**
 * Policies played on the same users, with the same luck and the same sets of parameters. Four
 * errors add in quadrature in a lift: the simulation's noise, the spread over those sets, the error
 * of the visits per positive, and the {@link Distance} between the arms. The last two are carried
 * to each metric by shorter runs with a parameter moved.
 */
public final class Arms {
  private static final double VISITS_PER_COMPARED_ARM = 300_000;

  // Its intervals hold little but noise, and its answers stay as they were.
  private static final double VISITS_PER_ARM_OF_FORMAT_ONE = 600_000;

  private static final int WANTED_SETS = 24;
  // An open decision may take this many times the usual replicates.
  private static final int MOST_MULTIPLE = 4;

  // The probe of the excitation adds about this many visits to each visit's offspring.
  private static final double PROBE_OFFSPRING = 0.1;
  private static final double PROBE_SHIFT = -0.3;

  // These keep a range finite where the probe is noisy, or the log holds none of an arm's cases.
  private static final double MOST_ELASTICITY = 2;
  private static final double LEAST_SEEN = 0.01;

  // The share of a lift in visits that may be wrong, through the shape of the visit model.
  private static final double SHARE_WRONG_OF_VISITS = 0.1;

  final RunPlan plan;
  final int replicates;

  private final Parts parts;
  private final List<Policy> policies;
  private final boolean learns;
  private final Scenario scenario;
  private final double positivesPerVisit;
  private final double boostProbe;
  private Breakdown breakdown = Breakdown.NONE;
  private final Map<Scenario, ReplicateCells[]> played = new HashMap<>();

  /** Plays nothing yet. */
  Arms(RunPlan plan, List<Policy> policies, double visitsPerArm, int mostReplicates) {
    this.plan = plan;
    this.policies = policies;
    parts = plan.simulator().parts();
    learns = policies.stream().anyMatch(Policy::learns);
    replicates =
        plan.replicates(visitsPerArm, !learns ? 2 : parts.isFirstFormat() ? 4 : 8, mostReplicates);
    int sets =
        Integer.highestOneBit(
            Math.max(
                1, Math.min(Scenario.GROUPS / 2, (WANTED_SETS + replicates / 2) / replicates)));
    scenario =
        parts.isFirstFormat()
            ? Scenario.FITTED
            : new Scenario(0, 0, 0, learns ? 1 : sets, learns ? 2 : 1);
    positivesPerVisit = (double) parts.provenance().positives() / parts.provenance().visits();
    boolean uncertain =
        parts.coverage().boostError() > 0 && positivesPerVisit > 0 && !plan.options().fixedVisits();
    boostProbe = uncertain ? PROBE_OFFSPRING / positivesPerVisit : 0;
  }

  /** The same runs, of which only one slice of the breakdown counts. It can play no more. */
  private Arms(Arms whole, int slice) {
    plan = whole.plan;
    replicates = whole.replicates;
    parts = whole.parts;
    policies = whole.policies;
    learns = whole.learns;
    scenario = whole.scenario;
    positivesPerVisit = whole.positivesPerVisit;
    boostProbe = whole.boostProbe;
    whole.played.forEach(
        (under, arms) ->
            played.put(
                under,
                Arrays.stream(arms)
                    .map(cells -> cells == null ? null : cells.slice(slice))
                    .toArray(ReplicateCells[]::new)));
  }

  Arms slice(int slice) {
    return new Arms(this, slice);
  }

  /** The control is arm 0, and the treatment arm 1. */
  public static Arms forComparison(RunPlan plan, Policy control, Policy treatment) {
    return forComparison(plan, List.of(control, treatment), Breakdown.NONE);
  }

  /** The control comes first. */
  static Arms forComparison(RunPlan plan, List<Policy> policies, Breakdown breakdown) {
    double visits =
        plan.simulator().parts().isFirstFormat()
            ? VISITS_PER_ARM_OF_FORMAT_ONE
            : VISITS_PER_COMPARED_ARM;
    Arms arms = new Arms(plan, policies, visits, 100);
    arms.breakdown = breakdown;
    arms.playWithProbes();
    return arms;
  }

  /** Plays more of each treatment whose decision only the noise leaves open, and of the control. */
  void settle(Metric metric) {
    boolean free = plan.chosenReplicates() == 0 && !parts.isFirstFormat();
    for (int count = 2 * replicates; free && count <= MOST_MULTIPLE * replicates; count *= 2) {
      int wanted = count;
      List<Integer> open =
          IntStream.range(1, policies.size())
              .filter(arm -> couldSettle(arm, metric))
              .boxed()
              .toList();
      if (open.isEmpty()) {
        return;
      }
      play(
          Stream.concat(Stream.of(0), open.stream()).map(arm -> new Wanted(scenario, arm, wanted)));
    }
  }

  /** Whether the range holds zero now, and would not with the noise of the most replicates. */
  private boolean couldSettle(int arm, Metric metric) {
    ReplicateCells.Figure lift = arm(arm).liftOver(arm(0), metric);
    Range range = range(arm, 0, metric);
    double value = lift(arm, 0, metric).estimate();
    double reach = value > 0 ? value - range.low() : range.high() - value;
    double removable =
        lift.noise()
            * lift.noise()
            * (1 - (double) arm(arm).replicates() / (MOST_MULTIPLE * replicates));
    return range.contains(0) && value * value > reach * reach - removable;
  }

  private record Wanted(Scenario scenario, int arm, int replicates) {}

  private Stream<Wanted> everyArm(Scenario under, int count) {
    return IntStream.range(0, policies.size()).mapToObj(arm -> new Wanted(under, arm, count));
  }

  /** Enough for the noise alone. */
  void playPlain() {
    play(everyArm(scenario, replicates));
  }

  void playWithProbes() {
    Stream<Wanted> wanted = everyArm(scenario, replicates);
    if (boostProbe > 0) {
      wanted = Stream.concat(wanted, everyArm(boosted(), (replicates + 2) / 3));
    }
    if (!parts.isFirstFormat()) {
      wanted = Stream.concat(wanted, Stream.of(new Wanted(shifted(), 1, fewReplicates())));
    }
    play(wanted);
  }

  private int fewReplicates() {
    return (replicates + 3) / 4;
  }

  private Scenario boosted() {
    return scenario.moved(boostProbe, 0, 0);
  }

  private Scenario shifted() {
    return scenario.moved(0, PROBE_SHIFT, 0);
  }

  private void play(Stream<Wanted> wanted) {
    List<Runner.Task> tasks = new ArrayList<>();
    Deque<ReplicateCells> destinations = new ArrayDeque<>();
    for (Wanted one : wanted.toList()) {
      ReplicateCells[] arms =
          played.computeIfAbsent(one.scenario, absent -> new ReplicateCells[policies.size()]);
      if (arms[one.arm] == null) {
        arms[one.arm] =
            new ReplicateCells(
                plan.metrics(),
                parts.items().size(),
                learns && replicates > 1,
                scenario,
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

  ReplicateCells arm(int arm) {
    return requireNonNull(played.get(scenario))[arm];
  }

  Distance distance(int arm, int control) {
    return new Distance(parts, arm(arm), arm(control));
  }

  /** The log of an arm's metric under a probe, over the same replicates' without it. */
  private double logChange(Scenario probe, int arm, Metric metric) {
    ReplicateCells moved = requireNonNull(played.get(probe))[arm];
    return logRatio(moved.liftOver(arm(arm).pairedWith(moved), metric).value());
  }

  /** An arm with none of a metric is taken to have a trace of it. */
  static double logRatio(double lift) {
    return Math.log1p(Math.max(lift, 1e-9 - 1));
  }

  /** The standard deviation that the log of one plus a lift has beside what the cells show. */
  private double probedError(int arm, int control, Metric metric) {
    Distance distance = distance(arm, control);
    double shape = distance.logOddsError() * logChange(shifted(), 1, metric) / PROBE_SHIFT;
    if (boostProbe == 0) {
      return Math.abs(shape);
    }
    double own = logChange(boosted(), arm, metric) / boostProbe;
    double shared =
        (own - logChange(boosted(), control, metric) / boostProbe) * parts.coverage().boostError();
    double byItem = own * distance.boostError(plan.simulator().visitsPerPositive());
    // A metric shares in an error of the visits as far as more visits raise it.
    double visitsSlope = logChange(boosted(), arm, Metrics.VISITS) / boostProbe;
    double follows = visitsSlope > 0 ? Math.min(1, Math.abs(own) / visitsSlope) : 0;
    double visits =
        SHARE_WRONG_OF_VISITS
            * follows
            * logRatio(arm(arm).liftOver(arm(control), Metrics.VISITS).value());
    return Math.sqrt(shape * shape + shared * shared + byItem * byItem + visits * visits);
  }

  /** The whole standard deviation of the log of one plus a lift. */
  public double logError(int arm, int control, Metric metric) {
    ReplicateCells.Figure lift = arm(arm).liftOver(arm(control), metric);
    double cells = lift.value() > -1 ? lift.halfWidth() / Estimate.Z95 / (1 + lift.value()) : 0;
    return Math.hypot(cells, probedError(arm, control, metric));
  }

  Estimate lift(int arm, int control, Metric metric) {
    return arm(arm).correction(metric).apply(simulatedLift(arm, control, metric));
  }

  private Estimate simulatedLift(int arm, int control, Metric metric) {
    ReplicateCells.Figure lift = arm(arm).liftOver(arm(control), metric);
    if (parts.isFirstFormat()) {
      double half =
          Math.hypot(
              lift.noise(), Estimate.Z95 * firstFormatError(arm, control, metric, lift.value()));
      return new Estimate(lift.value(), lift.value() - half, lift.value() + half);
    }
    double half = Estimate.Z95 * logError(arm, control, metric);
    double ratio = 1 + lift.value();
    return new Estimate(
        lift.value(),
        lift.value() + ratio * Math.expm1(-half),
        lift.value() + ratio * Math.expm1(half));
  }

  /** An arm's own level, whose error from the model is that of its lift over {@code reference}. */
  Estimate level(int arm, int reference, Metric metric) {
    ReplicateCells.Figure level = arm(arm).level(metric);
    double half = level.noise();
    if (!parts.isFirstFormat()) {
      double model =
          arm(arm).liftOver(arm(reference), metric).modelError() * arm(reference).mean(metric);
      half =
          Math.hypot(
              half,
              Estimate.Z95
                  * Math.hypot(model, level.value() * probedError(arm, reference, metric)));
    }
    return new Estimate(level.value(), level.value() - half, level.value() + half);
  }

  /** Format 1 has no posterior, only the errors of its items and of its visits per positive. */
  private double firstFormatError(int arm, int control, Metric metric, double lift) {
    if (!played.containsKey(boosted()) && boostProbe > 0) {
      return 0;
    }
    // The share by which visits rise, in a branching process, for each that the positive rate does.
    double offspring =
        plan.options().fixedVisits() ? 0 : plan.simulator().visitsPerPositive() * positivesPerVisit;
    double feedback =
        offspring / Math.max(0.2, 1 - offspring - Arrays.stream(parts.visits().habit()).sum());
    double follows =
        metric.equals(Metrics.POSITIVES)
            ? 1 + feedback
            : metric.equals(Metrics.VISITS) || metric.equals(Metrics.IMPRESSIONS) ? feedback : 1;
    double items =
        (1 + lift) * distance(arm, control).rateError(parts.selection().orElseThrow()) * follows;
    if (boostProbe == 0) {
      return items;
    }
    ReplicateCells[] raised = requireNonNull(played.get(boosted()));
    double before =
        arm(arm)
            .pairedWith(raised[arm])
            .liftOver(arm(control).pairedWith(raised[arm]), metric)
            .value();
    double slope = (raised[arm].liftOver(raised[control], metric).value() - before) / boostProbe;
    return Math.hypot(items, slope * parts.coverage().boostError());
  }

  /** Plays, once, each arm that a logged recommender does not serve alone with more premium. */
  public PremiumCurve premiumCurve(int arm, int control, Metric metric) {
    List<Integer> affected =
        Stream.of(arm, control).filter(one -> arm(one).termUse.loggedShare() < 1).toList();
    List<Scenario> steps =
        IntStream.rangeClosed(1, PremiumCurve.STEPS)
            .mapToObj(step -> scenario.moved(0, 0, step * PremiumCurve.STEP))
            .toList();
    play(
        steps.stream()
            .flatMap(step -> affected.stream().map(one -> new Wanted(step, one, fewReplicates()))));
    double[] logLifts = new double[1 + steps.size()];
    Arrays.fill(
        logLifts,
        logRatio(arm(arm).liftOver(arm(control), metric).value())
            + arm(arm).correction(metric).shift());
    for (int step = 0; step < steps.size(); step++) {
      for (int one : affected) {
        logLifts[1 + step] += (one == arm ? 1 : -1) * logChange(steps.get(step), one, metric);
      }
    }
    return new PremiumCurve(logLifts);
  }

  /**
   * The lift's interval at every premium that the log leaves open. If most of an arm's impressions
   * are cases that the log hardly holds, it also allows that those get no positives.
   */
  Range range(int arm, int control, Metric metric) {
    Range range = overPremiums(arm, control, metric);
    double unseen = distance(arm, control).unseenShare();
    if (unseen == 0) {
      return range;
    }

    double factor =
        Math.pow(
            Math.max(LEAST_SEEN, 1 - Math.abs(unseen)), Math.signum(unseen) * elasticity(metric));
    return new Range(
        Math.min(range.low(), (1 + range.low()) * factor - 1),
        Math.max(range.high(), (1 + range.high()) * factor - 1));
  }

  /** How the metric follows the positive rate, both in logs. Format 1 has no probe to tell. */
  double elasticity(Metric metric) {
    if (parts.isFirstFormat()) {
      return metric.equals(Metrics.POSITIVES) || metric.equals(Metrics.POSITIVE_RATE) ? 1 : 0;
    }
    double rate = logChange(shifted(), 1, Metrics.POSITIVE_RATE);
    return rate < 0 ? Math.min(MOST_ELASTICITY, logChange(shifted(), 1, metric) / rate) : 1;
  }

  private Range overPremiums(int arm, int control, Metric metric) {
    Estimate lift = lift(arm, control, metric);
    if (parts.targeting().evidence() != TargetingTerm.Evidence.NONE) {
      return new Range(lift.low(), lift.high());
    }
    double[] logLifts = premiumCurve(arm, control, metric).logLifts();
    return new Range(
        lift.low()
            + Math.max(0, 1 + lift.low()) * Math.expm1(StatUtils.min(logLifts) - logLifts[0]),
        lift.high() + (1 + lift.high()) * Math.expm1(StatUtils.max(logLifts) - logLifts[0]));
  }
}
