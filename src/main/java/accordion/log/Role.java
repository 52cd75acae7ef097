package accordion.log;

import accordion.Internal;
import com.fasterxml.jackson.annotation.JsonValue;
import java.util.List;
import java.util.Locale;

/** What a column of a log means. */
public enum Role {
  TIME(
      "time",
      "timestamp",
      "ts",
      "datetime",
      "event_time",
      "event_timestamp",
      "time_ms",
      "timestamp_ms",
      "ts_ms",
      "time_utc",
      "timestamp_utc",
      "unix_time",
      "unix_timestamp",
      "epoch",
      "impression_time",
      "created_at",
      "occurred_at",
      "event_ts",
      "derived_tstamp",
      "collector_tstamp",
      "event_date",
      "date"),
  USER(
      "user",
      "user_id",
      "uid",
      "customer_id",
      "customer",
      "visitor_id",
      "visitor",
      "member_id",
      "member",
      "account_id",
      "profile_id",
      "client_id",
      "username",
      "user_pseudo_id",
      "domain_userid",
      "anonymous_id"),
  ITEM(
      "item",
      "item_id",
      "iid",
      "product_id",
      "product",
      "movie_id",
      "movie",
      "video_id",
      "video",
      "article_id",
      "article",
      "content_id",
      "track_id",
      "track",
      "song_id",
      "news_id",
      "book_id",
      "title_id",
      "ad_id",
      "sku",
      "asin"),
  REWARD(
      "reward",
      "click",
      "clicked",
      "is_click",
      "is_clicked",
      "label",
      "rating",
      "positive",
      "outcome",
      "response",
      "feedback",
      "liked",
      "like",
      "converted",
      "conversion",
      "purchased",
      "clicks",
      "event",
      "event_type",
      "event_name",
      "action",
      "interaction_type"),
  VISIT("visit"),
  POSITION("position"),
  PROPENSITY("propensity"),
  /** The recommender that chose the item. */
  SOURCE("source"),
  /** The arm of an A/B test. */
  CELL("cell"),
  /** In a log with one row per slate, the list of its items. */
  SHOWN(
      "shown",
      "shown_items",
      "items_shown",
      "slate",
      "items",
      "item_ids",
      "item_list",
      "impressions",
      "recommended",
      "recommendations"),
  /** In a log with one row per slate, the list of its positive items. */
  CLICKED(
      "clicked",
      "clicked_items",
      "items_clicked",
      "clicked_item_ids",
      "clicked_ids",
      "clicked_item",
      "clicks",
      "positives",
      "rewards",
      "labels"),
  /**
   * The call that returned a slate, or any other id that an impression shares with its responses.
   */
  REQUEST(
      "request",
      "request_id",
      "req_id",
      "slate_id",
      "recommendation_id",
      "rec_id",
      "impression_id",
      "imp_id"),
  /** Where impressions and responses are separate rows, the column that tells them apart. */
  EVENT(
      "event",
      "event_type",
      "event_name",
      "action",
      "action_type",
      "interaction_type",
      "interaction",
      "behavior",
      "behavior_type",
      "behaviour",
      "behaviour_type",
      "activity_type"),
  /** How many impressions a row stands for. Its reward then counts their positives. */
  COUNT(
      "impressions",
      "impression_count",
      "impressions_count",
      "n_impressions",
      "num_impressions",
      "total_impressions",
      "imps",
      "views",
      "view_count",
      "n_views",
      "num_views",
      "shows",
      "exposures",
      "count");

  @SuppressWarnings("ImmutableEnumChecker")
  private final List<String> commonNames;

  Role(String... commonNames) {
    this.commonNames = List.of(commonNames);
  }

  /** The names under which the column is found unaided, the likeliest first. */
  @Internal
  public List<String> commonNames() {
    return commonNames;
  }

  /** The name in lower case, as in the flag that chooses the column. */
  @JsonValue
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
