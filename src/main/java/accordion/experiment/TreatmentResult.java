package accordion.experiment;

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
 * @param sampleSize by metric, the users per arm with which a live test would detect the lift with
 *     80% power at the 5% level. A metric with no lift is left out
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
    Map<String, Long> sampleSize) {

  /** The share of the users who visit in one week. */
  public record Retained(double control, double treatment) {}

  public record Segment(int users, Lifts lift) {}
}
