package accordion.experiment.runs;

import static accordion.experiment.inference.Arms.CONTROL;
import static java.util.Objects.requireNonNull;

import accordion.Estimate;
import accordion.evaluate.Evaluation;
import accordion.experiment.Comparison;
import accordion.experiment.Decision;
import accordion.experiment.Lifts;
import accordion.experiment.Means;
import accordion.experiment.Range;
import accordion.experiment.TreatmentResult;
import accordion.experiment.heldout.HeldOutReplay;
import accordion.experiment.heldout.ReplayedLift;
import accordion.experiment.inference.Arms;
import accordion.experiment.inference.Cells;
import accordion.experiment.inference.Inference;
import accordion.experiment.inference.ReplicateCells;
import accordion.experiment.live.CellForecast;
import accordion.experiment.plan.Bound;
import accordion.experiment.plan.Criteria;
import accordion.experiment.plan.HeldOutCheck;
import accordion.experiment.plan.RunPlan;
import accordion.experiment.readout.Bonferroni;
import accordion.experiment.readout.Breakdown;
import accordion.experiment.readout.ChanceBest;
import accordion.experiment.readout.Segments;
import accordion.experiment.readout.UserSpread;
import accordion.experiment.readout.Variety;
import accordion.experiment.record.Calibration;
import accordion.model.parts.Parts;
import accordion.policy.Policy;
import accordion.simulate.engine.WeeklySums;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import accordion.simulate.requests.JoinCounts;
import accordion.simulate.requests.RequestSummary;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hipparchus.stat.StatUtils;
import org.jspecify.annotations.Nullable;

/** Predicts an A/B test. */
public final class AbTest {
  // An open decision may take this many times the usual replicates.
  private static final int MOST_MULTIPLE = 4;

  private final Inference inference;
  private final Arms arms;
  private final Criteria criteria;
  private final Metric metric;
  private final Breakdown breakdown;
  private final Bonferroni manyArms;
  private final Bonferroni manySegments;
  private final Map<Integer, HeldOutReplay.Result> replays;

  private AbTest(
      Inference inference,
      Map<Integer, HeldOutReplay.Result> replays,
      Criteria criteria,
      Breakdown breakdown) {
    this.inference = inference;
    this.replays = replays;
    arms = inference.arms();
    int treatments = arms.size() - 1;
    this.criteria = criteria;
    metric = criteria.metric();
    this.breakdown = breakdown;
    manyArms = new Bonferroni(treatments);
    manySegments = new Bonferroni(treatments * breakdown.segments().values().size());
  }

  public static Comparison predict(
      RunPlan plan,
      Policy given,
      Map<String, Policy> treatments,
      Criteria criteria,
      @Nullable String segment) {
    Metric metric = criteria.metric();
    Parts parts = plan.simulator().parts();
    Policy control = CellForecast.control(parts, given, treatments.values());
    Breakdown breakdown =
        new Breakdown(
            WeeklySums.weeks(plan.options().days()),
            segment == null ? Segments.NONE : Segments.of(segment, parts, plan.population()));
    List<Policy> policies =
        Stream.concat(Stream.of(control), treatments.values().stream()).toList();
    Inference inference =
        Inference.of(
            plan,
            policies,
            breakdown,
            Stream.concat(Stream.of(metric), criteria.guardrails().stream().map(Bound::metric))
                .toList());
    Map<Integer, HeldOutReplay.Result> replays = new HashMap<>();
    HeldOutCheck heldOut = plan.heldOut();
    if (heldOut != null) {
      HeldOutReplay rows = new HeldOutReplay(plan.simulator(), plan.options(), heldOut.log());
      for (int arm = 1; arm < policies.size(); arm++) {
        HeldOutReplay.Result found = rows.of(control, policies.get(arm));
        replays.put(arm, found);
        inference = inference.corrected(arm, found.lifts());
      }
    }
    AbTest test = new AbTest(inference, replays, criteria, breakdown);
    test.settle();

    List<TreatmentResult> results = new ArrayList<>();
    Set<String> warnings = new LinkedHashSet<>();
    double[] chances = ChanceBest.of(inference, metric, criteria.calibrations().get(metric.name()));
    if (!criteria.calibrations().isEmpty() && !criteria.calibrations().containsKey(metric.name())) {
      warnings.add(
          "The track record has no test of %s, so the decision is not calibrated."
              .formatted(metric.name()));
    }
    for (String name : treatments.keySet()) {
      Reasons reasons = new Reasons(inference, results.size() + 1, metric);
      warnings.addAll(reasons.warnings());
      results.add(test.result(name, results.size() + 1, reasons, chances[results.size()]));
    }
    TreatmentResult first = results.get(0);
    return new Comparison(
        plan.options().days(),
        plan.users(),
        inference.arms().arm(CONTROL).replicates(),
        test.means(CONTROL),
        first.treatment(),
        first.lift(),
        first.rarelyShown(),
        List.copyOf(warnings),
        first.liveTest() == null ? null : first.liveTest().lift(),
        null,
        metric.name(),
        first.decision(),
        first.range(),
        first.reasons(),
        plan.targeting(),
        first.flipsAt(),
        List.copyOf(results),
        heldOut == null ? null : heldOut.cautions(),
        criteria.detect());
  }

  /**
   * Why the model may decide nothing, each as a sentence. With any, every decision of a comparison
   * is unclear and has these as its first reasons, and a sweep names no best value.
   */
  static List<String> reasonsToWithhold(Arms arms, IntStream compared) {
    RunPlan plan = arms.plan();
    // Logged requests bring their own slates, so the imitator's faults do not reach them.
    boolean excused =
        arms.arm(CONTROL).requests() != null
            && plan.simulator()
                .selfCheck()
                .filter(check -> check.passesOn(perImpression(arms)))
                .isPresent();
    List<String> reasons =
        new ArrayList<>(plan.simulator().failure().filter(failure -> !excused).stream().toList());
    compared
        .boxed()
        .flatMap(arm -> Stream.ofNullable(arms.arm(arm).requests()))
        .flatMap(requests -> Stream.ofNullable(requests.leak()))
        .distinct()
        .forEach(reasons::add);
    HeldOutCheck heldOut = plan.heldOut();
    if (heldOut != null) {
      heldOut.cautions().stream()
          .filter(finding -> finding.grade() == Evaluation.Grade.BAD)
          .map(
              bad ->
                  "The model fails a check on the held-out log, so it decides nothing. %s %s"
                      .formatted(bad.finding(), bad.evidence()))
          .forEach(reasons::add);
    }
    return reasons;
  }

  private static Map<String, Double> perImpression(Arms arms) {
    ReplicateCells control = arms.arm(CONTROL);
    Map<String, Double> rates =
        new HashMap<>(Map.of(Metrics.POSITIVE_RATE.name(), control.mean(Metrics.POSITIVE_RATE)));
    for (String outcome : arms.plan().simulator().outcomes()) {
      rates.put(
          outcome,
          control.mean(Metrics.named(outcome, arms.plan().metrics()))
              / control.mean(Metrics.IMPRESSIONS));
    }
    return rates;
  }

  /** Plays more of each treatment whose decision only the noise leaves open, and of the control. */
  private void settle() {
    int most = arms.plan().chosenReplicates() == 0 ? MOST_MULTIPLE * arms.replicates() : 0;
    for (int count = 2 * arms.replicates(); count <= most; count *= 2) {
      int[] open = IntStream.range(1, arms.size()).filter(arm -> couldSettle(arm, most)).toArray();
      if (open.length == 0) {
        return;
      }
      arms.extend(IntStream.concat(IntStream.of(CONTROL), Arrays.stream(open)), count);
    }
  }

  /** Whether the range holds zero now, and would not with the noise of the most replicates. */
  private boolean couldSettle(int arm, int most) {
    Range range = inference.range(arm, CONTROL, metric);
    double value = inference.lift(arm, CONTROL, metric).estimate();
    double reach = value > 0 ? value - range.low() : range.high() - value;
    double removable =
        Math.pow(Estimate.Z95 * (1 + value), 2)
            * inference.error(arm, CONTROL, metric, Breakdown.WHOLE).noise()
            * (1 - (double) arms.arm(arm).replicates() / most);
    return range.contains(0) && value * value > reach * reach - removable;
  }

  private TreatmentResult result(String name, int arm, Reasons reasons, double chance) {
    Map<String, Estimate> lifts =
        new LinkedHashMap<>(lifts(Breakdown.WHOLE, arm, manyArms).byName());
    Map<String, Range> ranges =
        new LinkedHashMap<>(
            Metrics.each(
                arms.plan().metrics(),
                each ->
                    manyArms.widen(
                        inference.range(arm, CONTROL, each), inference.lift(arm, CONTROL, each))));
    for (Variety variety : Variety.values()) {
      Estimate lift = manyArms.widen(lift(arm, variety));
      lifts.put(variety.key(), lift);
      ranges.put(variety.key(), new Range(lift.low(), lift.high()));
    }
    Map<String, Estimate> calibrated = new LinkedHashMap<>();
    List<String> why = explained(arm, reasons, ranges);
    for (Metric each : arms.plan().metrics()) {
      Calibration calibration = criteria.calibrations().get(each.name());
      if (calibration != null) {
        Estimate lift = inference.lift(arm, CONTROL, each);
        Estimate live = calibration.of(lift);
        calibrated.put(each.name(), manyArms.widen(live));
        ranges.put(
            each.name(),
            manyArms.widen(calibration.of(inference.range(arm, CONTROL, each), lift), live));
      }
    }
    List<Integer> weeks =
        IntStream.range(0, breakdown.weeks()).mapToObj(breakdown::ofWeek).toList();
    Judgement verdict =
        Judgement.of(criteria, ranges, why, reasonsToWithhold(arms, IntStream.of(arm, CONTROL)));
    RequestSummary requests = arms.arm(arm).requests();

    HeldOutReplay.Result replay = replays.get(arm);
    return new TreatmentResult(
        name,
        means(arm),
        Lifts.of(lifts),
        Collections.unmodifiableMap(ranges),
        verdict.decision(),
        verdict.reasons(),
        reasons.flipsAt(),
        reasons.rarelyShown(arm),
        weeks.stream().map(week -> lifts(week, arm, manyArms)).toList(),
        weeks.stream().map(week -> retained(arm, week)).toList(),
        segments(arm),
        sampleSizes(arm, lifts, calibrated),
        arms.arm(arm).unscoredUsers(),
        replay == null || replay.lifts().isEmpty()
            ? null
            : byMetric(replay, ReplayedLift::observed),
        replay == null ? null : detail(arm, replay),
        requests == null ? null : published(requests),
        CellForecast.measured(
            arms.plan().simulator().parts(), arms.policy(CONTROL), arms.policy(arm)),
        verdict.guardrails(),
        verdict.harms(),
        verdict.withheld() ? null : chance,
        criteria.calibrations().isEmpty() ? null : Collections.unmodifiableMap(calibrated));
  }

  private List<String> explained(int arm, Reasons reasons, Map<String, Range> ranges) {
    List<String> why = new ArrayList<>(reasons.all());
    if (Decision.of(requireNonNull(ranges.get(metric.name())))
        != Decision.of(inference.range(arm, CONTROL, metric))) {
      why.add(
          0,
          "The range allows for there being several treatments. Compare this one alone, under"
              + " another seed, to narrow it.");
    }
    if (breakdown.weeks() == 1
        && Stream.concat(Stream.of(metric), criteria.guardrails().stream().map(Bound::metric))
            .anyMatch(Metrics.RETENTION::equals)) {
      why.add(0, Metrics.SHORT_RETENTION);
    }
    return why;
  }

  private Map<String, Long> sampleSizes(
      int arm, Map<String, Estimate> lifts, Map<String, Estimate> calibrated) {
    Double detect = criteria.detect();
    UserSpread control = arms.arm(CONTROL).spread();
    return arms.arm(arm)
        .spread()
        .lifted(
            control,
            each ->
                detect == null
                    ? calibrated
                        .getOrDefault(each.name(), requireNonNull(lifts.get(each.name())))
                        .estimate()
                    : detect)
        .sampleSizes(control);
  }

  private TreatmentResult.Retained retained(int arm, int week) {
    double control = inference.mean(CONTROL, Metrics.RETENTION, week);
    double own = inference.mean(arm, Metrics.RETENTION, week);
    Estimate lift = manyArms.widen(inference.lift(arm, CONTROL, Metrics.RETENTION, week));
    return new TreatmentResult.Retained(
        control,
        own,
        Math.max(0, own - control * (lift.estimate() - lift.low())),
        Math.max(own, Math.min(1, own + control * (lift.high() - lift.estimate()))));
  }

  private static TreatmentResult.OnRequests published(RequestSummary requests) {
    JoinCounts join = requests.join();
    return new TreatmentResult.OnRequests(
        requests.overlap(),
        join.reproduced(),
        requests.leak() != null,
        new TreatmentResult.Joined(
            join.candidates(),
            join.unjoinedCandidates(),
            join.loggedRequests(),
            join.coveredRequests(),
            join.sampledRequests(),
            join.unjoinedRows()));
  }

  private TreatmentResult.ReplayDetail detail(int arm, HeldOutReplay.Result replay) {
    return new TreatmentResult.ReplayDetail(
        replay.note(),
        byMetric(replay, ReplayedLift::predicted),
        replay.lifts().isEmpty()
            ? Map.of()
            : Metrics.each(
                arms.plan().metrics(), each -> inference.correction(arm, each).factor() - 1));
  }

  /** Per impression, positives and their rate are one figure. */
  private static <T> Map<String, T> byMetric(
      HeldOutReplay.Result replay, Function<ReplayedLift, T> figure) {
    Map<String, T> all = new LinkedHashMap<>();
    replay
        .lifts()
        .forEach(
            (name, lift) -> {
              all.put(name, figure.apply(lift));
              if (name.equals(Metrics.POSITIVES.name())) {
                all.put(Metrics.POSITIVE_RATE.name(), figure.apply(lift));
              }
            });
    return Collections.unmodifiableMap(all);
  }

  private Lifts lifts(int slice, int arm, Bonferroni many) {
    return Lifts.of(
        Metrics.each(
            arms.plan().metrics(), each -> many.widen(inference.lift(arm, CONTROL, each, slice))));
  }

  private Map<String, TreatmentResult.Segment> segments(int arm) {
    Map<String, TreatmentResult.Segment> all = new LinkedHashMap<>();
    for (String value : breakdown.segments().values()) {
      Lifts lift = lifts(breakdown.ofSegment(all.size()), arm, manySegments);
      all.put(value, new TreatmentResult.Segment(breakdown.segments().users(all.size()), lift));
    }
    return Collections.unmodifiableMap(all);
  }

  private Means means(int arm) {
    Map<String, Double> means =
        new LinkedHashMap<>(
            Metrics.each(
                arms.plan().metrics(), each -> inference.mean(arm, each, Breakdown.WHOLE)));
    for (Variety variety : Variety.values()) {
      means.put(variety.key(), StatUtils.mean(arms.arm(arm).variety(variety)));
    }
    return Means.of(means);
  }

  /** Its interval is the spread of the paired replicates, so one replicate gives it no width. */
  private Estimate lift(int arm, Variety variety) {
    double[] own = arms.arm(arm).variety(variety);
    double[] control = Arrays.copyOf(arms.arm(CONTROL).variety(variety), own.length);
    double base = StatUtils.mean(control);
    if (base == 0) {
      return new Estimate(0, 0, 0);
    }
    double ratio = StatUtils.mean(own) / base;
    Arrays.setAll(
        own, replicate -> ratio - 1 + (own[replicate] - ratio * control[replicate]) / base);
    return Cells.estimate(own);
  }
}
