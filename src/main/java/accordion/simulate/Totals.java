package accordion.simulate;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.util.Map;

/**
 * What a run came to.
 *
 * @param users with those who arrived during it
 * @param outcomes the sum of each further response, by name
 */
public record Totals(
    long users,
    long visits,
    long impressions,
    long positives,
    @JsonInclude(JsonInclude.Include.NON_EMPTY) Map<String, Double> outcomes) {
  public Totals(long users, long visits, long impressions, long positives) {
    this(users, visits, impressions, positives, Map.of());
  }
}
