package accordion.experiment;

import accordion.Estimate;
import accordion.simulate.metrics.Metrics;
import com.fasterxml.jackson.annotation.JsonAnyGetter;
import com.fasterxml.jackson.annotation.JsonInclude;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The outcomes of several settings of one policy. Intervals hold the simulation's noise and, unless
 * the model has format 1, its error.
 *
 * @param leader the value that is highest in the metric, among those that break no guardrail if
 *     there are any
 * @param best the same, but only if it is ahead of every other of those beyond doubt, its
 *     guardrails hold, and the model has failed no check
 * @param differences each arm's lift in the metric over the leader, paired by their shared luck
 * @param guardrails for each arm, against the logged recommender
 */
public record Sweep(
    String parameter,
    double days,
    int users,
    int replicates,
    boolean fixedVisits,
    List<Arm> arms,
    Object leader,
    @JsonInclude(JsonInclude.Include.ALWAYS) @Nullable Object best,
    List<String> warnings,
    List<Estimate> differences,
    String metric,
    List<List<Guardrail>> guardrails) {

  /** Means per user. The value is a number where it reads as one, and else text. */
  public record Arm(
      Object value,
      Estimate visits,
      Estimate impressions,
      Estimate positives,
      @JsonAnyGetter Map<String, Estimate> others) {
    /** Every metric. */
    public Map<String, Estimate> byName() {
      return Metrics.all(visits, impressions, positives, others);
    }
  }
}
