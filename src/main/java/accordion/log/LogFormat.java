package accordion.log;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The layouts of public data sets. Other options outrank a format's choices. */
public enum LogFormat {
  /** The standard and random logs of KuaiRand; a click is positive. */
  KUAIRAND,
  /** A folder with the three tables of ContentWise Impressions; items are series. */
  CONTENTWISE,
  /** The ratings of any MovieLens release, with or without a header; 4 and up is positive. */
  MOVIELENS;

  @Nullable String column(Role role) {
    return this != KUAIRAND
        ? null
        : Map.of(
                Role.TIME,
                "time_ms",
                Role.USER,
                "user_id",
                Role.ITEM,
                "video_id",
                Role.REWARD,
                "is_click")
            .get(role);
  }

  @JsonValue
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
