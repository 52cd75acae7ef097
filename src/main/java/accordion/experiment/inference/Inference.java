package accordion.experiment.inference;

import accordion.Estimate;
import accordion.experiment.Range;
import accordion.experiment.heldout.ReplayedLift;
import accordion.experiment.plan.RunPlan;
import accordion.experiment.readout.Breakdown;
import accordion.policy.Policy;
import accordion.policy.live.LiveCell;
import accordion.simulate.engine.Scenario;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import accordion.simulate.metrics.Positives;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Every interval of an experiment, from its {@link Arms}. The model's error is a discrepancy term
 * in the sense of Kennedy and O'Hagan (2001). A slice is one of the {@link Breakdown}'s.
 */
public final class Inference {
  // The spread of the cells needs about two users in each.
  private static final int FEWEST_USERS = 2 * Scenario.GROUPS;

  private final Arms arms;
  private final Breakdown breakdown;
  private final Sensitivity sensitivity;
  private final ModelError modelError;
  // By two arms and their numbers of replicates.
  private final Map<List<Integer>, Distance> distances = new HashMap<>();
  private final Map<Integer, Map<Metric, Correction>> corrections;

  /** Plays the policies, of which the first is the control. */
  public static Inference of(RunPlan plan, List<Policy> policies, Breakdown breakdown) {
    return of(plan, policies, breakdown, List.of(Metrics.POSITIVES));
  }

  /**
   * The same for a decision on these metrics, the main one first. It plays until their noise is
   * small.
   */
  public static Inference of(
      RunPlan plan, List<Policy> policies, Breakdown breakdown, List<Metric> judged) {
    return refined(new Arms(plan, policies, breakdown).start(true, judged.get(0)), judged);
  }

  /** Plays every replicate of every arm, as comparisons between any two of them need. */
  public static Inference ofAll(Arms arms, Metric judged) {
    return refined(arms.start(false, judged), List.of(judged));
  }

  private static Inference refined(Arms arms, List<Metric> judged) {
    Inference inference = new Inference(arms, Map.of());
    new Refinement(inference, judged).run();
    return inference;
  }

  private Inference(Arms arms, Map<Integer, Map<Metric, Correction>> corrections) {
    this.arms = arms;
    this.corrections = corrections;
    breakdown = arms.breakdown();
    sensitivity = new Sensitivity(arms);
    modelError = new ModelError(arms.plan().simulator().parts());
  }

  /** The same, with an arm's lifts over the control corrected by what held-out rows give. */
  public Inference corrected(int arm, Map<String, ReplayedLift> replayed) {
    Map<Integer, Map<Metric, Correction>> all = new HashMap<>(corrections);
    all.put(arm, Correction.of(this, arm, replayed));
    return new Inference(arms, all);
  }

  public Arms arms() {
    return arms;
  }

  public Sensitivity sensitivity() {
    return sensitivity;
  }

  public Correction correction(int arm, Metric metric) {
    return corrections.getOrDefault(arm, Map.of()).getOrDefault(metric, Correction.NONE);
  }

  public Distance distance(int arm, int control) {
    return distances.computeIfAbsent(
        List.of(arm, control, arms.arm(arm).replicates(), arms.arm(control).replicates()),
        key ->
            new Distance(
                arms.plan().simulator().parts(),
                arms.arm(arm),
                arms.arm(control),
                LiveCell.of(arms.policy(arm)) != null
                    && LiveCell.of(arms.policy(control)) != null));
  }

  public double mean(int arm, Metric metric, int slice) {
    return arms.arm(arm).cells(metric, slice, arms.arm(arm).replicates()).mean()
        * correction(arm, metric).factor();
  }

  /** An arm's own level, whose error from the model is that of its lift over the control. */
  public Estimate level(int arm, Metric metric) {
    Cells own = arms.arm(arm).cells(metric, Breakdown.WHOLE, arms.arm(arm).replicates());
    LiftError ofLift = error(arm, Arms.CONTROL, metric, Breakdown.WHOLE);
    double relative = ofLift.parameters() + ofLift.model();
    return Estimate.normal(
        own.mean(),
        Math.sqrt(own.noiseVariance() + own.userVariance() + relative * own.mean() * own.mean()));
  }

  public Estimate lift(int arm, int control, Metric metric) {
    return lift(arm, control, metric, Breakdown.WHOLE);
  }

  public Estimate lift(int arm, int control, Metric metric, int slice) {
    double lift = arms.lifts(arm, control, metric, slice).mean();
    double half = Estimate.Z95 * error(arm, control, metric, slice).standardDeviation();
    return correction(arm, metric)
        .apply(
            new Estimate(
                lift, lift + (1 + lift) * Math.expm1(-half), lift + (1 + lift) * Math.expm1(half)));
  }

  /** Before any correction. */
  public LiftError error(int arm, int control, Metric metric, int slice) {
    Cells lifts = arms.lifts(arm, control, metric, slice);
    double square = lifts.mean() > -1 ? Math.pow(1 + lifts.mean(), 2) : Double.POSITIVE_INFINITY;
    double rate =
        Sensitivity.logRatio(arms.lifts(arm, control, Metrics.POSITIVE_RATE, slice).mean());
    LiftError own =
        new LiftError(
            lifts.noiseVariance() / square,
            lifts.userVariance() / square,
            arms.changesByDraws(arm, control, metric, slice).setVariance(arms.drawn()).estimate()
                / square,
            modelError.variance(
                    distance(arm, control).logOdds() * sensitivity.slope(metric),
                    Sensitivity.logRatio(lifts.mean()) - (metric instanceof Positives ? rate : 0))
                + (metric.isPerImpression()
                    ? 0
                    : Math.pow(distance(arm, control).ofUnknownReturning(), 2)));
    int users = breakdown.users(slice);
    if (users >= FEWEST_USERS) {
      return own;
    }
    // Too few to show their own spread, they are taken to be as uncertain as anyone.
    LiftError whole = error(arm, control, metric, Breakdown.WHOLE);
    double fewer = (double) breakdown.segments().ofUser().length / users;
    return new LiftError(
        Math.max(own.noise(), whole.noise() * fewer),
        Math.max(own.users(), whole.users() * fewer),
        Math.max(own.parameters(), whole.parameters()),
        own.model());
  }

  /** The lift's interval, widened to all that the log leaves open. */
  public Range range(int arm, int control, Metric metric) {
    return sensitivity.range(
        lift(arm, control, metric), arm, control, metric, distance(arm, control).unseenShare());
  }

  public PremiumCurve premiumCurve(int arm, int control, Metric metric) {
    return sensitivity.premiumCurve(
        Sensitivity.logRatio(lift(arm, control, metric).estimate()), arm, control, metric);
  }
}
