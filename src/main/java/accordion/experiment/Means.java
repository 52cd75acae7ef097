package accordion.experiment;

import static java.util.Objects.requireNonNull;

import accordion.Internal;
import accordion.simulate.metrics.Metrics;
import com.fasterxml.jackson.annotation.JsonAnyGetter;
import java.util.Map;

/**
 * Means per user over a run.
 *
 * @param others the further metrics, such as {@code positive_rate}, by name
 */
public record Means(
    double visits,
    double impressions,
    double positives,
    @JsonAnyGetter Map<String, Double> others) {
  public Means(double visits, double impressions, double positives) {
    this(visits, impressions, positives, Map.of());
  }

  @Internal
  public static Means of(Map<String, Double> all) {
    return new Means(
        requireNonNull(all.get("visits")),
        requireNonNull(all.get("impressions")),
        requireNonNull(all.get("positives")),
        Metrics.others(all));
  }

  /** Every metric. */
  public Map<String, Double> byName() {
    return Metrics.all(visits, impressions, positives, others);
  }
}
