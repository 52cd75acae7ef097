package accordion.evaluate.scoring;

import accordion.Estimate;
import accordion.core.Figures;
import accordion.evaluate.Evaluation;
import accordion.evaluate.Evaluation.Finding;
import accordion.evaluate.Evaluation.Grade;
import accordion.model.Targeting;
import accordion.model.response.latent.TargetingTerm;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;

/** Says in plain words where the scores support a model and where they do not. */
public final class Verdict {
  private static final int FEW_VISITS = 300;
  private static final int FEW_POSITIVES = 5;

  private final List<Finding> findings = new ArrayList<>();

  public List<Finding> findings() {
    findings.add(
        new Finding(
            Grade.CAUTION,
            "A log cannot rule out hidden causes of both liking and returning.",
            "These scores test the logged recommender only. Confirm a predicted change in visits"
                + " with a live test."));
    return findings.stream().sorted(Comparator.comparing(Finding::grade).reversed()).toList();
  }

  private void add(Grade grade, String good, String otherwise, String evidence, Object... figures) {
    findings.add(
        new Finding(
            grade,
            grade == Grade.GOOD ? good : otherwise,
            String.format(
                Locale.ROOT, evidence, Arrays.stream(figures).map(Figures::of).toArray())));
  }

  /** Good only if even the worse end of the difference's interval is better than the baseline. */
  private static Grade versus(double worstExcess, double excess, double bad) {
    return worstExcess < 0 ? Grade.GOOD : excess <= bad ? Grade.CAUTION : Grade.BAD;
  }

  private static Grade grade(double fault, double caution, double bad) {
    return fault <= caution ? Grade.GOOD : fault <= bad ? Grade.CAUTION : Grade.BAD;
  }

  public void caution(String finding, String evidence) {
    findings.add(new Finding(Grade.CAUTION, finding, evidence));
  }

  public void judge(Evaluation.Visits visits) {
    add(
        versus(-visits.difference().low(), -visits.difference().estimate(), 0.02),
        "It knows better than a rate per user when people return.",
        "Do not trust its timing of visits: a rate per user does as well.",
        "Log-likelihood per visit %s, baseline %s: a difference of %s.",
        visits.logLikelihood(),
        visits.baselineLogLikelihood(),
        visits.difference());
    add(
        visits.rescalingP() > 0.01 ? Grade.GOOD : grade(visits.rescalingDistance(), 0.03, 0.1),
        "The waits between visits have the right shape.",
        "Do not trust the exact waits between visits.",
        "The rescaled waits are at most %s from uniform (p = %s)."
            + (visits.rescalingP() < 0.05 && visits.rescalingDistance() <= 0.03
                ? " So many visits make even this gap significant, but under 0.03 it is too small"
                    + " to matter."
                : visits.rescalingP() < 0.05 && visits.rescalingP() > 0.01
                    ? " With several checks, only a p under 0.01 counts against the model."
                    : ""),
        visits.rescalingDistance(),
        visits.rescalingP());
    Estimate forecast = visits.forecast();
    if (forecast != null) {
      double miss = forecast.estimate() / (double) visits.observed() - 1;
      add(
          grade(Math.abs(miss), 0.1, 0.25),
          "The forecast of total visits is close.",
          "Do not trust its totals. Nothing here shows that its lifts are any better.",
          "Forecast %s, observed %s: off by %s.",
          forecast,
          visits.observed(),
          Figures.change(miss));
    }
    if (visits.observed() < FEW_VISITS) {
      caution("There is little to judge by.", "Only " + visits.observed() + " visits were scored.");
    }
  }

  public void judge(Evaluation.Shown shown, Evaluation.Chosen chosen, int rows) {
    add(
        versus(shown.difference().high(), shown.difference().estimate(), 0.05),
        "It knows better than popularity what was shown.",
        "Do not trust the logged policy: popularity imitates it as well.",
        "Negative log-likelihood %s, baseline %s: a difference of %s.",
        shown.nll(),
        shown.baselineNll(),
        shown.difference());
    add(
        versus(
            chosen.runningDifference().high(),
            chosen.runningDifference().estimate(),
            0.02 * chosen.runningLogLoss()),
        "It knows better than running user and item means what people choose.",
        "Do not trust it to rank policies: running user and item means predict positives as well.",
        "Log-loss %s, running means %s: a difference of %s.",
        chosen.logLoss(),
        chosen.runningLogLoss(),
        chosen.runningDifference());
    new TreeMap<>(chosen.calibrationBy()).forEach(this::judge);
    double gap =
        chosen.calibration().stream()
            .mapToDouble(bin -> beyondNoise(bin, (double) rows / chosen.calibration().size()))
            .average()
            .orElse(0);
    add(
        grade(gap / chosen.predictedRate(), 0.05, 0.2),
        "Its probabilities of a positive are calibrated.",
        "Do not trust its level of positives.",
        "Mean prediction %s, observed %s; beyond noise, a tenth of the impressions is off by %s on"
            + " average.",
        Figures.percent(chosen.predictedRate()),
        Figures.percent(chosen.observedRate()),
        Figures.percent(gap));
  }

  /**
   * A bin with no positive has an interval of no width, so the prediction's own noise counts too.
   */
  private static double beyondNoise(Evaluation.Bin bin, double rows) {
    double noise =
        Math.max(
            bin.observed().high() - bin.observed().estimate(),
            Estimate.Z95 * Math.sqrt(bin.predicted() * (1 - bin.predicted()) / rows));
    return Math.max(0, Math.abs(bin.predicted() - bin.observed().estimate()) - noise);
  }

  public void judge(Evaluation.Unknown unknown, long scoredRows) {
    double all = (double) (scoredRows + unknown.rowsOfUsers() + unknown.rowsOfItems());
    if ((double) scoredRows < 0.9 * all) {
      caution(
          "New users or items matter here. Simulate them with --arrivals and --item-features.",
          "%s of the later impressions went to new users, and %s more were of new items."
              .formatted(
                  Figures.percent((double) unknown.rowsOfUsers() / all),
                  Figures.percent((double) unknown.rowsOfItems() / all)));
    }
  }

  private void judge(String by, List<Evaluation.Stratum> all) {
    // A normal interval says nothing of a group that neither expects nor has a few positives.
    List<Evaluation.Stratum> strata =
        all.stream()
            .filter(
                one ->
                    (double) one.rows() * Math.max(one.predicted(), one.observed().estimate())
                        >= FEW_POSITIVES)
            .toList();
    if (all.size() < 2 || strata.isEmpty()) {
      return;
    }
    // Some of many groups would miss their 95% intervals by chance, so these are three errors wide.
    ToDoubleFunction<Evaluation.Stratum> fault =
        one ->
            (Math.abs(one.predicted() - one.observed().estimate())
                    - 3 / Estimate.Z95 * (one.observed().high() - one.observed().estimate()))
                / Math.max(1e-9, one.predicted());
    Evaluation.Stratum worst = Collections.max(strata, Comparator.comparingDouble(fault));
    add(
        grade(fault.applyAsDouble(worst), 0.03, 0.15),
        "Its probabilities are calibrated by " + by + ".",
        "Do not trust its level of positives by " + by + ".",
        "The furthest off is '%s': predicted %s, observed %s in %s impressions.",
        worst.name(),
        Figures.percent(worst.predicted()),
        Figures.percent(worst.observed().estimate()),
        worst.rows());
  }

  public void judge(String outcome, Evaluation.OutcomeScore score) {
    add(
        versus(score.difference().high(), score.difference().estimate(), 0.02 * score.baseline()),
        "It predicts " + outcome + " better than a constant does.",
        "Do not trust its lifts in " + outcome + ": a constant predicts it as well.",
        "Loss %s, baseline %s: a difference of %s.",
        score.loss(),
        score.baseline(),
        score.difference());
  }

  /** A rare event's total can be far off by chance, so a miss within the interval is never bad. */
  public void judge(String metric, Evaluation.Total total) {
    Estimate forecast = total.forecast();
    double miss =
        forecast.estimate() == total.observed() ? 0 : forecast.estimate() / total.observed() - 1;
    Grade grade = grade(Math.abs(miss), 0.1, 0.25);
    boolean chance = forecast.contains(total.observed());
    add(
        grade == Grade.BAD && chance ? Grade.CAUTION : grade,
        "The forecast of total " + metric + " is close.",
        chance
            ? "The forecast of total " + metric + " is off, though within its interval."
            : "Do not trust its total of " + metric + ".",
        "Forecast %s, observed %s%s.",
        forecast,
        total.observed(),
        Double.isFinite(miss) ? ": off by " + Figures.change(miss) : "");
  }

  public void judge(Evaluation.Traffic traffic) {
    double miss = traffic.forecast().estimate() / (double) traffic.observed() - 1;
    add(
        grade(Math.abs(miss), 0.1, 0.25),
        "The forecast of total traffic, with new users, is close.",
        "Do not trust its total traffic with --arrivals.",
        "Forecast %s visits, observed %s: off by %s. Forecast %s new users, observed %s.",
        traffic.forecast(),
        traffic.observed(),
        Figures.change(miss),
        traffic.forecastNewUsers(),
        traffic.newUsers());
  }

  public void judge(Evaluation.Realism realism) {
    add(
        grade(realism.auc().estimate(), 0.6, 0.8),
        "Its simulated users pass for real ones.",
        "Its simulated users can be told from real ones.",
        "Boosted trees tell them apart with an AUC of %s, where 0.5 is chance. They differ most in"
            + " %s.",
        realism.auc(),
        realism.statistics().stream()
            .limit(3)
            .map(one -> one.name() + " (" + Figures.of(one.auc()) + ")")
            .collect(Collectors.joining(", ")));
  }

  public void judge(Targeting targeting) {
    if (targeting.evidence().equals(TargetingTerm.Evidence.NONE.toString())) {
      caution(
          "No score here can show how much the logged recommender knew beyond the log.",
          "Other policies may do far worse than predicted; compare gives the range. Random"
              + " impressions, propensities or --past-tests would settle it.");
    }
  }
}
