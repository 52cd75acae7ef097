package accordion.experiment;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;

/**
 * A bound on a metric that a launch must keep, and what a prediction says of it.
 *
 * @param margin the lift must not fall below a negative one, or rise above a positive one
 */
public record Guardrail(String metric, double margin, State state) {
  /** By the metric's whole {@link Range}. */
  public enum State {
    HELD,
    BROKEN,
    UNCLEAR;

    @JsonValue
    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }
}
