package accordion.experiment;

import static java.util.Objects.requireNonNull;

import accordion.Estimate;
import accordion.Internal;
import accordion.simulate.metrics.Metrics;
import com.fasterxml.jackson.annotation.JsonAnyGetter;
import java.util.Map;

/**
 * Relative changes from control to treatment: 0.04 is +4%.
 *
 * @param others the further metrics, such as {@code positive_rate}, by name
 */
public record Lifts(
    Estimate visits,
    Estimate impressions,
    Estimate positives,
    @JsonAnyGetter Map<String, Estimate> others) {
  public Lifts(Estimate visits, Estimate impressions, Estimate positives) {
    this(visits, impressions, positives, Map.of());
  }

  @Internal
  public static Lifts of(Map<String, Estimate> all) {
    return new Lifts(
        requireNonNull(all.get("visits")),
        requireNonNull(all.get("impressions")),
        requireNonNull(all.get("positives")),
        Metrics.others(all));
  }

  /** Every metric. */
  public Map<String, Estimate> byName() {
    return Metrics.all(visits, impressions, positives, others);
  }
}
