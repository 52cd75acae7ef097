package accordion.experiment.runs;

import static accordion.experiment.runs.AbTest.CONTROL;

import accordion.Estimate;
import accordion.core.Figures;
import accordion.model.Provenance;
import accordion.model.Simulator;
import accordion.model.response.latent.TargetingTerm;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Says why a comparison's range is as wide as it is, and what would narrow it. */
final class Reasons {
  // The width, in log-odds, to which randomised impressions should pin the premium.
  private static final double WANTED_PRECISION = 0.1;

  // A part of the error is named from this share of the impressions, or these log-odds.
  private static final double NOTABLE_SHARE = 0.05;
  private static final double NOTABLE_ERROR = 0.02;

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
          "candidate",
          "what the later rows made of the candidate's scores");

  private final Arms arms;
  private final Simulator simulator;
  private final Metric metric;
  private final int treatment;

  Reasons(Arms arms, int treatment, Metric metric) {
    this.treatment = treatment;
    this.arms = arms;
    this.metric = metric;
    simulator = arms.plan.simulator();
  }

  private boolean premiumIsOpen() {
    double shares =
        arms.arm(treatment).termUse.loggedShare() - arms.arm(CONTROL).termUse.loggedShare();
    return simulator.parts().targeting().evidence() == TargetingTerm.Evidence.NONE
        && Math.abs(shares) > 0.01;
  }

  @Nullable Double flipsAt() {
    if (!premiumIsOpen()) {
      return null;
    }
    double premium = arms.premiumCurve(treatment, CONTROL, metric).premiumAt(0);
    return premium >= 0 && premium <= TargetingTerm.MOST_UNKNOWN ? premium : null;
  }

  /** The most important first. */
  List<String> all() {
    List<String> reasons = new ArrayList<>();
    if (premiumIsOpen()) {
      reasons.add(openPremium());
    }
    if (!simulator.parts().isFirstFormat()) {
      arms.distance(treatment, CONTROL).byTerm().stream()
          .filter(part -> part.error() > NOTABLE_ERROR)
          .sorted(Comparator.comparingDouble(part -> -part.error()))
          .forEach(part -> reasons.add(leaning(part)));
    }
    rareItems().ifPresent(reasons::add);
    corrected().ifPresent(reasons::add);
    unscored().ifPresent(reasons::add);
    reasons.addAll(simulator.cautions());
    Estimate lift = arms.lift(treatment, CONTROL, metric);
    double noise = arms.arm(treatment).liftOver(arms.arm(CONTROL), metric).noise();
    if (lift.contains(0)) {
      reasons.add(
          noise > (lift.high() - lift.low()) / 4
              ? "The lift in %s is within the simulation's noise. More --replicates would narrow it."
                  .formatted(metric.name())
              : "This log cannot tell the lift in %s from none. A longer log, or a live test, would settle it."
                  .formatted(metric.name()));
    }
    return reasons;
  }

  private String openPremium() {
    double[] logLifts = arms.premiumCurve(treatment, CONTROL, metric).logLifts();
    Double flip = flipsAt();
    Provenance made = simulator.provenance();
    double odds =
        (made.positives() + 0.5)
            / (made.rows() - made.positives() + 0.5)
            * Math.exp(-TargetingTerm.MOST_UNKNOWN);
    double impressions =
        Math.pow(Estimate.Z95 / WANTED_PRECISION, 2) * (1 + odds) * (1 + odds) / odds;
    return "The log cannot tell how much the logged recommender knew that the log does not show. The lift in %s is %s if it knew nothing, and %s if that was worth %s in log-odds. %s To settle it, log about %s impressions of random items as the source 'random', log propensities, or train with --past-tests."
        .formatted(
            metric.name(),
            Figures.change(Math.expm1(logLifts[0])),
            Figures.change(Math.expm1(logLifts[logLifts.length - 1])),
            TargetingTerm.MOST_UNKNOWN,
            flip == null
                ? "The sign is the same throughout."
                : String.format(Locale.ROOT, "The decision flips at %.2f.", flip),
            Figures.of((long) Math.ceil(impressions / 1000) * 1000));
  }

  private static String leaning(Distance.Part part) {
    String subject = LEANS_ON.getOrDefault(part.term(), "the effect of the " + part.term());
    return part.extrapolated() > NOTABLE_SHARE
        ? "The treatment leaves what the log holds: for %s of its impressions the log has hardly any evidence on %s. Serve it to a small share of the traffic, and train on that log."
            .formatted(Figures.percent(part.extrapolated()), subject)
        : "The lift rests on %s, where the arms differ. A log with some of the treatment's traffic in it would narrow the interval."
            .formatted(subject);
  }

  private Optional<String> corrected() {
    Correction correction = arms.arm(treatment).correction(metric);
    return Math.hypot(correction.shift(), correction.error()) > NOTABLE_ERROR
        ? Optional.of(
            "The replay on held-out rows corrects the treatment's %s by %s, and the range holds its noise. More held-out days would narrow it."
                .formatted(metric.name(), Figures.change(correction.factor() - 1)))
        : Optional.empty();
  }

  /** The mean over the runs. */
  int unscoredUsers() {
    return (int)
        Math.ceil(
            arms.arm(treatment).unscored.stream().mapToInt(count -> count).average().orElse(0));
  }

  private Optional<String> unscored() {
    return unscoredUsers() == 0
        ? Optional.empty()
        : Optional.of(
            "The treatment has no scores for %s of the users who visit in a run, out of %s users in all. They get what the logged recommender shows, and count in the lift."
                .formatted(Figures.of(unscoredUsers()), Figures.of(arms.plan.users())));
  }

  private Optional<String> rareItems() {
    double rare = Distance.rarelyShown(simulator.parts(), arms.arm(treatment));
    return rare > NOTABLE_SHARE
            && rare > 1.2 * Distance.rarelyShown(simulator.parts(), arms.arm(CONTROL))
        ? Optional.of(
            "%s of the treatment's impressions are of items that the log barely covers (under %s impressions each). Their positive rates are mostly guesses."
                .formatted(Figures.percent(rare), Distance.FEW_IMPRESSIONS))
        : Optional.empty();
  }

  /** The model's cautions, and then this comparison's. */
  List<String> warnings() {
    List<String> warnings = new ArrayList<>(simulator.cautions());
    rareItems().ifPresent(warnings::add);
    unscored().ifPresent(warnings::add);
    if (arms.arm(CONTROL).mean(Metrics.POSITIVES) == 0) {
      warnings.add(
          "The control has no positives, so a lift over it is undefined and is given as 0.");
    }
    return warnings;
  }
}
