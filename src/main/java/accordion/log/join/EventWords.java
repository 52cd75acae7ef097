package accordion.log.join;

import accordion.log.cell.ColumnNames;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** What the common names of events and of their files mean, in any spelling, singular or plural. */
public enum EventWords {
  /** An impression and nothing else. */
  IMPRESSION(
      "impression",
      "imp",
      "impr",
      "shown",
      "show",
      "exposure",
      "expose",
      "exposed",
      "display",
      "displayed",
      "served",
      "recommended",
      "recommendation",
      "view_item_list",
      "product_list_viewed",
      "item_impression",
      "product_impression",
      "ad_impression",
      "item_shown",
      "inview"),
  /** An impression, unless the log has those too. */
  VIEW(
      "view",
      "viewed",
      "seen",
      "pv",
      "view_item",
      "item_view",
      "product_view",
      "product_viewed",
      "detail_view"),
  /** Positive, or the impression in a log that starts at the click. */
  CLICK(
      "click",
      "clicked",
      "clk",
      "tap",
      "tapped",
      "select_item",
      "item_click",
      "product_click",
      "product_clicked",
      "ad_click",
      "item_clicked"),
  POSITIVE(
      "like",
      "liked",
      "favorite",
      "favourite",
      "fav",
      "bookmark",
      "save",
      "share",
      "play",
      "watch",
      "cart",
      "add_to_cart",
      "product_added",
      "purchase",
      "buy",
      "order",
      "transaction",
      "conversion",
      "install",
      "response",
      "interaction",
      "engagement"),
  NEGATIVE(
      "dislike",
      "dismiss",
      "dismissed",
      "skip",
      "skipped",
      "hide",
      "delete",
      "remove",
      "block",
      "report",
      "ignore",
      "ignored",
      "no_click",
      "not_clicked",
      "not_interested",
      "remove_from_cart"),
  UNKNOWN;

  private static final Map<String, EventWords> MEANINGS = new HashMap<>();

  static {
    for (EventWords meaning : values()) {
      for (String word : meaning.words) {
        MEANINGS.put(ColumnNames.key(word), meaning);
        MEANINGS.put(ColumnNames.key(word) + "s", meaning);
      }
    }
  }

  @SuppressWarnings("ImmutableEnumChecker")
  private final List<String> words;

  EventWords(String... words) {
    this.words = List.of(words);
  }

  public static EventWords of(String type) {
    return MEANINGS.getOrDefault(ColumnNames.key(type), UNKNOWN);
  }

  public boolean isPositive() {
    return this == CLICK || this == POSITIVE;
  }

  boolean isShown() {
    return this == IMPRESSION || this == VIEW;
  }
}
