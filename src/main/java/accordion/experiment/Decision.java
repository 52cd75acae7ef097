package accordion.experiment;

import accordion.Internal;
import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;

/** What the {@link Range} of a lift says about a treatment. */
public enum Decision {
  BETTER,
  WORSE,
  UNCLEAR,
  /** The metric is better, and a guardrail is broken. */
  MIXED;

  @Internal
  public static Decision of(Range range) {
    return range.low() > 0 ? BETTER : range.high() < 0 ? WORSE : UNCLEAR;
  }

  @JsonValue
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
