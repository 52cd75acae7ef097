package accordion.model;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;

/** The terms of the visit rate: clock * (activity * (global + state) + hawkes + habit). */
public enum Term {
  /** A rate shared by all users. */
  GLOBAL,
  /** A network over the items that the user liked. */
  STATE,
  /** Excitation by positives. */
  HAWKES,
  /** Hour of day, day of week and a slow trend. */
  CLOCK,
  /** Excitation by any visit. */
  HABIT,
  /** A factor for each user, which fades while they stay away. */
  ACTIVITY;

  @JsonValue
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
