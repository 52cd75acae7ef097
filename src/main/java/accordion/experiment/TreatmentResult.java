package accordion.experiment;

import accordion.Estimate;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What one treatment of a {@link Comparison} does. With several treatments or segments, intervals
 * and ranges are widened to allow for their number.
 *
 * @param range of each metric's lift, by name
 * @param reasons why the range is as wide as it is, and what would narrow it
 * @param flipsAt the targeting premium at which the lift is zero, if the log leaves it open
 * @param byWeek with each week as a test of its own, for up to a year
 * @param segments by value, if the comparison has a segment
 * @param sampleSize by metric, the users per arm with which a live test would detect the lift, or
 *     the one to detect, with 80% power at the 5% level. A metric with no lift is left out
 * @param unscoredUsers how many users of a run visit with no scores from the treatment, and so get
 *     what the logged recommender shows
 * @param replay by metric, the lift per impression that held-out rows give with no model, if it
 *     applies to these policies
 * @param replayDetail whenever there is a held-out log
 * @param requests if the arms play logged requests
 * @param liveTest if both arms are cells of the log's live test
 * @param harms the other metrics whose whole range is below zero
 * @param chanceBest of beating the control and every other treatment in the metric; null if the
 *     model may decide nothing
 * @param calibrated with a track record, the live lift to expect in each of its metrics, whose
 *     ranges then follow it
 */
public record TreatmentResult(
    String name,
    Means treatment,
    Lifts lift,
    Map<String, Range> range,
    Decision decision,
    List<String> reasons,
    @Nullable Double flipsAt,
    double rarelyShown,
    List<Lifts> byWeek,
    List<Retained> retentionCurve,
    Map<String, Segment> segments,
    Map<String, Long> sampleSize,
    int unscoredUsers,
    @Nullable Map<String, Estimate> replay,
    @Nullable ReplayDetail replayDetail,
    @Nullable OnRequests requests,
    @Nullable LiveDays liveTest,
    List<Guardrail> guardrails,
    List<String> harms,
    @Nullable Double chanceBest,
    @Nullable Map<String, Estimate> calibrated) {

  /** With scores for every user, and no held-out log. */
  public TreatmentResult(
      String name,
      Means treatment,
      Lifts lift,
      Map<String, Range> range,
      Decision decision,
      List<String> reasons,
      @Nullable Double flipsAt,
      double rarelyShown,
      List<Lifts> byWeek,
      List<Retained> retentionCurve,
      Map<String, Segment> segments,
      Map<String, Long> sampleSize) {
    this(
        name,
        treatment,
        lift,
        range,
        decision,
        reasons,
        flipsAt,
        rarelyShown,
        byWeek,
        retentionCurve,
        segments,
        sampleSize,
        0,
        null,
        null,
        null,
        null,
        List.of(),
        List.of(),
        null,
        null);
  }

  /**
   * How the replay bears on the prediction.
   *
   * @param note what was replayed, or why nothing was
   * @param predicted by metric, the replay's lift with the model's predictions in place of the
   *     responses
   * @param correction by metric, the relative change that was made to the treatment's mean
   */
  public record ReplayDetail(
      String note, Map<String, Double> predicted, Map<String, Double> correction) {}

  /**
   * What a prediction on logged requests rests on.
   *
   * @param overlap the share of the treatment's slots whose item production also showed in that
   *     request
   * @param reproduced the share of the logged slots whose item is in the top by production's score
   * @param leak whether one of its scores seems to have seen the responses
   */
  public record OnRequests(double overlap, double reproduced, boolean leak, Joined joined) {}

  /**
   * How the candidates met the log.
   *
   * @param unjoinedCandidates those whose request the log lacks
   * @param coveredRequests the logged requests that have candidates
   * @param sampledRequests those of them that the run holds
   * @param unjoinedRows their shown rows that are not among their candidates
   */
  public record Joined(
      long candidates,
      long unjoinedCandidates,
      int loggedRequests,
      int coveredRequests,
      int sampledRequests,
      int unjoinedRows) {}

  /**
   * What the log's live test has measured so far, between the cells {@code control} and {@code
   * treatment}.
   *
   * @param byPeriod with each run of {@code periodDays} as a test of its own
   */
  public record LiveDays(
      String control,
      String treatment,
      double days,
      Lifts lift,
      double periodDays,
      List<Lifts> byPeriod) {}

  /**
   * The share of the users who visit in one week.
   *
   * @param low with {@code high}, the treatment's share at the ends of its lift's interval
   */
  public record Retained(double control, double treatment, double low, double high) {
    /** With no band. */
    public Retained(double control, double treatment) {
      this(control, treatment, treatment, treatment);
    }
  }

  public record Segment(int users, Lifts lift) {}
}
