package accordion.experiment;

import accordion.Estimate;
import accordion.Internal;
import accordion.evaluate.Evaluation;
import accordion.model.Targeting;
import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The prediction of an A/B test. What is said of a treatment here is of the first; {@code arms} has
 * each.
 *
 * @param lift with intervals that hold the simulation's noise and the fitted model's uncertainty
 * @param rarelyShown the share of the treatment's impressions on items that the log barely covers
 * @param measured the lift between two cells of a real test, if one was given or the arms are its
 *     cells
 * @param snipsLift the lift in positives by normalised IPS, if a log was given
 * @param metric the one that the decision is by
 * @param range of each metric's lift, by name
 * @param reasons why the range is as wide as it is, and what would narrow it
 * @param flipsAt the targeting premium at which the metric's lift is zero, if the log leaves it
 *     open
 * @param cautions the findings on the held-out log that are not good, if there is one
 * @param detect the lift that the sample sizes are for, if one was given
 */
public record Comparison(
    double days,
    int users,
    int replicates,
    Means control,
    Means treatment,
    Lifts lift,
    double rarelyShown,
    List<String> warnings,
    @Nullable Lifts measured,
    @Nullable Estimate snipsLift,
    String metric,
    Decision decision,
    Map<String, Range> range,
    List<String> reasons,
    Targeting targeting,
    @Nullable Double flipsAt,
    List<TreatmentResult> arms,
    @Nullable List<Evaluation.Finding> cautions,
    @Nullable Double detect) {

  /** With no held-out log. */
  public Comparison(
      double days,
      int users,
      int replicates,
      Means control,
      Means treatment,
      Lifts lift,
      double rarelyShown,
      List<String> warnings,
      @Nullable Lifts measured,
      @Nullable Estimate snipsLift,
      String metric,
      Decision decision,
      Map<String, Range> range,
      List<String> reasons,
      Targeting targeting,
      @Nullable Double flipsAt,
      List<TreatmentResult> arms) {
    this(
        days,
        users,
        replicates,
        control,
        treatment,
        lift,
        rarelyShown,
        warnings,
        measured,
        snipsLift,
        metric,
        decision,
        range,
        reasons,
        targeting,
        flipsAt,
        arms,
        null,
        null);
  }

  @JsonProperty
  public List<Lifts> byWeek() {
    return arms.get(0).byWeek();
  }

  @JsonProperty
  public List<TreatmentResult.Retained> retentionCurve() {
    return arms.get(0).retentionCurve();
  }

  @JsonProperty
  public Map<String, TreatmentResult.Segment> segments() {
    return arms.get(0).segments();
  }

  @JsonProperty
  public Map<String, Long> sampleSize() {
    return arms.get(0).sampleSize();
  }

  @JsonProperty
  public int unscoredUsers() {
    return arms.get(0).unscoredUsers();
  }

  @JsonProperty
  public @Nullable Map<String, Estimate> replay() {
    return arms.get(0).replay();
  }

  @JsonProperty
  public TreatmentResult.@Nullable ReplayDetail replayDetail() {
    return arms.get(0).replayDetail();
  }

  @JsonProperty
  public TreatmentResult.@Nullable OnRequests requests() {
    return arms.get(0).requests();
  }

  @JsonProperty
  public TreatmentResult.@Nullable LiveDays liveTest() {
    return arms.get(0).liveTest();
  }

  @JsonProperty
  public List<Guardrail> guardrails() {
    return arms.get(0).guardrails();
  }

  @JsonProperty
  public List<String> harms() {
    return arms.get(0).harms();
  }

  @JsonProperty
  public @Nullable Double chanceBest() {
    return arms.get(0).chanceBest();
  }

  @JsonProperty
  public @Nullable Map<String, Estimate> calibrated() {
    return arms.get(0).calibrated();
  }

  /** With what a log says, and the further warnings of the run. */
  @Internal
  public Comparison beside(
      @Nullable Lifts realTest, @Nullable Estimate snips, List<String> warned) {
    return new Comparison(
        days,
        users,
        replicates,
        control,
        treatment,
        lift,
        rarelyShown,
        Stream.concat(warnings.stream(), warned.stream()).distinct().toList(),
        realTest == null ? measured : realTest,
        snips,
        metric,
        decision,
        range,
        reasons,
        targeting,
        flipsAt,
        arms,
        cautions,
        detect);
  }
}
