package accordion.experiment.runs;

import static accordion.experiment.inference.Arms.CONTROL;

import accordion.Estimate;
import accordion.core.Figures;
import accordion.experiment.Range;
import accordion.experiment.inference.Arms;
import accordion.experiment.inference.Correction;
import accordion.experiment.inference.Distance;
import accordion.experiment.inference.Inference;
import accordion.experiment.inference.LiftError;
import accordion.experiment.inference.ModelError;
import accordion.experiment.inference.PremiumCurve;
import accordion.experiment.live.CellForecast;
import accordion.experiment.readout.Breakdown;
import accordion.model.Provenance;
import accordion.model.Simulator;
import accordion.model.Targeting;
import accordion.simulate.engine.RunResult;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Says why a comparison's range is as wide as it is, and what would narrow it. */
final class Reasons {
  // The width, in log-odds, to which randomised impressions should pin the premium.
  private static final double WANTED_PRECISION = 0.1;

  // A part of the error is named from this share of the impressions, or these log-odds.
  private static final double NOTABLE_SHARE = 0.05;
  private static final double NOTABLE_ERROR = 0.02;
  // An item with fewer impressions than this in the log is barely covered.
  private static final int FEW_IMPRESSIONS = 20;

  /** What a policy does when it leans on a term. */
  private static final Map<String, String> LEANS_ON =
      Map.of(
          "item",
          "the items' own levels",
          "taste",
          "the users' learned tastes",
          "repeats",
          "how people respond to repeats of an item",
          "topic",
          "how people respond to more of one topic",
          "slate",
          "how a positive changes the rest of its slate",
          "competition",
          "how a slate's items compete",
          "targeting",
          "the estimate of what the logged recommender knew",
          "features",
          "what the features say of users and items",
          "unseen tastes",
          "tastes that the log has not revealed",
          "candidate",
          "what the logged rows make of the treatment's scores");

  private final Inference inference;
  private final Arms arms;
  private final Simulator simulator;
  private final Metric metric;
  private final int treatment;

  Reasons(Inference inference, int treatment, Metric metric) {
    this.treatment = treatment;
    this.inference = inference;
    arms = inference.arms();
    this.metric = metric;
    simulator = arms.plan().simulator();
  }

  private boolean premiumIsOpen() {
    return turnsOnPremium(inference, treatment, CONTROL);
  }

  /** The premium matters to a decision only where the arms keep different shares of it. */
  static boolean turnsOnPremium(Inference inference, int arm, int control) {
    return inference.sensitivity().premiumIsOpen()
        && Math.abs(inference.distance(arm, control).loggedShare()) > 0.01;
  }

  @Nullable Double flipsAt() {
    if (!premiumIsOpen()) {
      return null;
    }
    PremiumCurve curve = inference.premiumCurve(treatment, CONTROL, metric);
    double premium = curve.premiumAt(0);
    return premium >= curve.from() && premium <= curve.to() ? premium : null;
  }

  /** The most important first. */
  List<String> all() {
    List<String> reasons = new ArrayList<>(notes());
    if (premiumIsOpen()) {
      reasons.add(openPremium());
    }
    double share = ModelError.share(simulator.selfCheck().orElse(null));
    inference.distance(treatment, CONTROL).byTerm().stream()
        .filter(part -> share * part.logOdds() > NOTABLE_ERROR && live().isEmpty())
        .sorted(Comparator.comparingDouble(part -> -part.logOdds()))
        .forEach(part -> reasons.add(leaning(part)));
    returning().ifPresent(reasons::add);
    live().ifPresent(reasons::add);
    overlap().ifPresent(reasons::add);
    rareItems().ifPresent(reasons::add);
    corrected().ifPresent(reasons::add);
    unscored().ifPresent(reasons::add);
    reasons.addAll(simulator.cautions());
    Estimate lift = inference.lift(treatment, CONTROL, metric);
    LiftError error = inference.error(treatment, CONTROL, metric, Breakdown.WHOLE);
    if (lift.contains(0)) {
      reasons.add(
          Math.sqrt(error.noise()) > error.standardDeviation() / 2
              ? "The lift in %s is within the simulation's noise. More --replicates would narrow it."
                  .formatted(metric.name())
              : "This log cannot tell the lift in %s from none. A longer log, or a live test, would settle it."
                  .formatted(metric.name()));
    }
    return reasons;
  }

  private String openPremium() {
    PremiumCurve curve = inference.premiumCurve(treatment, CONTROL, metric);
    double[] logLifts = curve.logLifts();
    Double flip = flipsAt();
    Provenance made = simulator.provenance();
    double odds =
        (made.positives() + 0.5) / (made.rows() - made.positives() + 0.5) * Math.exp(-curve.to());
    double impressions =
        Math.pow(Estimate.Z95 / WANTED_PRECISION, 2) * (1 + odds) * (1 + odds) / odds;
    return "The log cannot tell how much the logged recommender knew that the log does not show. The lift in %s is %s if %s, and %s if that was worth %s in log-odds. %s To settle it, log about %s impressions of random items as the source 'random', log propensities, or train with --past-tests. If you know bounds, give them as --premium LOW,HIGH: 0,0 says that it used nothing but this log."
        .formatted(
            metric.name(),
            Figures.change(Math.expm1(logLifts[0])),
            curve.from() == 0 ? "it knew nothing" : "that was worth " + Figures.of(curve.from()),
            Figures.change(Math.expm1(logLifts[logLifts.length - 1])),
            Figures.of(curve.to()),
            flip == null
                ? "The sign is the same throughout."
                : String.format(Locale.ROOT, "The decision flips at %.2f.", flip),
            Figures.of((long) Math.ceil(impressions / 1000) * 1000));
  }

  private static String leaning(Distance.Part part) {
    String subject = LEANS_ON.getOrDefault(part.term(), "the effect of the " + part.term());
    return Math.abs(part.extrapolated()) > NOTABLE_SHARE
        ? "The treatment leaves what the log holds: for %s of its impressions the log has hardly any evidence on %s. Serve it to a small share of the traffic, and train on that log."
            .formatted(Figures.percent(Math.abs(part.extrapolated())), subject)
        : "The lift rests on %s, where the arms differ. A log with some of the treatment's traffic in it would narrow the interval."
            .formatted(subject);
  }

  private Optional<String> live() {
    return Optional.ofNullable(
            CellForecast.measured(simulator.parts(), arms.policy(CONTROL), arms.policy(treatment)))
        .map(
            test ->
                "This carries on the cell '%s' against '%s', from %s days of their live test. It takes the measured gaps in responses to last, and predicts what they do to visits."
                    .formatted(
                        test.treatment(),
                        test.control(),
                        Figures.of(Math.round(test.days() * 10) / 10.0)));
  }

  /** Said where the visits could fall or rise by much, and the decision turns on them. */
  private Optional<String> returning() {
    Estimate visits = inference.lift(treatment, CONTROL, Metrics.VISITS);
    return !metric.isPerImpression()
            && live().isEmpty()
            && simulator.parts().visits().satisfaction().exists()
            && visits.contains(0)
            && visits.high() - visits.low() > 2 * NOTABLE_ERROR
            && Math.sqrt(
                    inference.error(treatment, CONTROL, Metrics.VISITS, Breakdown.WHOLE).noise())
                < (visits.high() - visits.low()) / Estimate.Z95 / 4
        ? Optional.of(
            "The log cannot tell how the treatment's items affect coming back: visits may change by %s to %s. Train on a log that holds a live test of it, as a cell column."
                .formatted(Figures.change(visits.low()), Figures.change(visits.high())))
        : Optional.empty();
  }

  private Optional<String> corrected() {
    Correction correction = inference.correction(treatment, metric);
    return Math.hypot(correction.shift(), correction.error()) > NOTABLE_ERROR
        ? Optional.of(
            "The replay on held-out rows corrects the treatment's %s by %s, and the range holds its noise. More held-out days would narrow it."
                .formatted(metric.name(), Figures.change(correction.factor() - 1)))
        : Optional.empty();
  }

  private Optional<String> overlap() {
    return Optional.ofNullable(arms.arm(treatment).requests())
        .filter(requests -> requests.overlap() < 1)
        .map(
            requests ->
                "Production also showed %s of what the treatment shows. The rest is predicted from the scores alone, and the interval grows with it. Logging some lower candidates in the last slot would narrow it."
                    .formatted(Figures.percent(requests.overlap())));
  }

  private int unscoredUsers() {
    return arms.arm(treatment).unscoredUsers();
  }

  /** The share of an arm's impressions on items that the log barely covers. */
  double rarelyShown(int arm) {
    long[] shown = arms.arm(arm).shown();
    int[] logged = simulator.parts().coverage().shown();
    long rare =
        IntStream.range(0, shown.length)
            .filter(item -> logged[item] < FEW_IMPRESSIONS)
            .mapToLong(item -> shown[item])
            .sum();
    return (double) rare / Math.max(1, Arrays.stream(shown).sum());
  }

  /** About the two policies, and about bounds on the premium that the log contradicts. */
  private List<String> notes() {
    List<String> notes = new ArrayList<>(arms.arm(treatment).notes());
    notes.addAll(arms.arm(CONTROL).notes());
    RunResult.cutShortNote(
            arms.size() == 2 ? "The treatment" : "Treatment " + treatment,
            arms.arm(treatment).shareCutShort())
        .ifPresent(notes::add);
    RunResult.cutShortNote("The control", arms.arm(CONTROL).shareCutShort()).ifPresent(notes::add);
    Range given = arms.plan().premium();
    Targeting fitted = simulator.targeting();
    if (given != null
        && simulator.parts().targeting().isKnown()
        && (fitted.low() > given.high() || fitted.high() < given.low())) {
      notes.add(
          "The log puts the targeting premium at %s to %s, outside --premium. These results take --premium as right."
              .formatted(Figures.of(fitted.low()), Figures.of(fitted.high())));
    }
    return notes;
  }

  private Optional<String> unscored() {
    return unscoredUsers() == 0
        ? Optional.empty()
        : Optional.of(
            "The treatment has no scores for %s of the users who visit in a run, out of %s users in all. They get what the logged recommender shows, and count in the lift."
                .formatted(Figures.of(unscoredUsers()), Figures.of(arms.plan().users())));
  }

  private Optional<String> rareItems() {
    double rare = rarelyShown(treatment);
    return arms.arm(treatment).requests() == null
            && rare > NOTABLE_SHARE
            && rare > 1.2 * rarelyShown(CONTROL)
        ? Optional.of(
            "%s of the treatment's impressions are of items that the log barely covers (under %s impressions each). Their positive rates are mostly guesses."
                .formatted(Figures.percent(rare), FEW_IMPRESSIONS))
        : Optional.empty();
  }

  /** The model's cautions, and then this comparison's. */
  List<String> warnings() {
    List<String> warnings = new ArrayList<>(simulator.cautions());
    warnings.addAll(notes());
    rareItems().ifPresent(warnings::add);
    unscored().ifPresent(warnings::add);
    if (arms.arm(CONTROL).mean(Metrics.POSITIVES) == 0) {
      warnings.add(
          "The control has no positives, so a lift over it is undefined and is given as 0.");
    }
    return warnings;
  }
}
