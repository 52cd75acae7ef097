package accordion.log;

import accordion.Internal;
import com.fasterxml.jackson.annotation.JsonValue;
import java.util.List;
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
  MOVIELENS,
  /** The behaviors.tsv of MIND, where each shown id ends in its label. */
  MIND,
  /** The sessions of OTTO. A click is the impression, and a cart or an order is positive. */
  OTTO,
  /** An export of Google Analytics 4. Items of view_item_list are joined to select_item. */
  GA4;

  /** The names that this layout may have for the role's column, tried before the common ones. */
  @Internal
  public List<String> names(Role role) {
    Map<Role, List<String>> names =
        switch (this) {
          case OTTO ->
              Map.of(
                  Role.USER,
                  List.of("session"),
                  Role.TIME,
                  List.of("events.ts"),
                  Role.ITEM,
                  List.of("events.aid", "aid"),
                  Role.REWARD,
                  List.of("events.type", "type"),
                  Role.EVENT,
                  List.of("events.type", "type"));
          case GA4 ->
              Map.of(
                  Role.USER,
                  List.of("user_pseudo_id"),
                  Role.TIME,
                  List.of("event_timestamp"),
                  Role.ITEM,
                  List.of("items.item_id"),
                  Role.REWARD,
                  List.of("event_name"));
          default -> Map.of();
        };
    return names.getOrDefault(role, List.of());
  }

  List<String> header() {
    return switch (this) {
      case MOVIELENS -> List.of("user_id", "movie_id", "rating", "timestamp");
      case MIND -> List.of("impression_id", "user_id", "time", "history", "impressions");
      default -> List.of();
    };
  }

  @Nullable String positive() {
    return switch (this) {
      case MOVIELENS -> ">=4";
      case OTTO -> "carts,orders";
      case GA4 -> "select_item";
      default -> null;
    };
  }

  List<String> impressionTypes() {
    return switch (this) {
      case OTTO -> List.of("clicks");
      case GA4 -> List.of("view_item_list");
      default -> List.of();
    };
  }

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
