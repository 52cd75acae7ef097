package accordion.log;

import static accordion.InputException.require;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/** Signs that a log which could be read may not mean what its owner thinks. */
final class Doubts {
  private static final Set<String> PLACEHOLDERS =
      Set.of(
          "null",
          "na",
          "n/a",
          "#n/a",
          "nan",
          "none",
          "undefined",
          "unknown",
          "anonymous",
          "(not set)");
  private static final Pattern ROUNDED = Pattern.compile("\\d[.,]\\d+E\\+\\d\\d");

  private Doubts() {}

  static List<String> about(Impressions log, Layout layout, LogOptions options) {
    if (!layout.has(Role.SHOWN) && options.chosen(Role.ITEM) == null) {
      refuseLists(log.items());
    }
    List<String> doubts = new ArrayList<>();
    int positives = log.positive().cardinality();
    if (positives == 0) {
      doubts.add(
          "No reward is positive under the rule "
              + Names.quote(options.positive())
              + ". Check --reward and --positive.");
    } else if (positives == log.rows() && layout.has(Role.REWARD)) {
      doubts.add(
          "Every reward is positive under the rule "
              + Names.quote(options.positive())
              + ". For ratings, give one such as --positive \">=4\".");
    }
    aboutIds(log.users(), Role.USER, doubts);
    aboutIds(log.items(), Role.ITEM, doubts);
    if (log.gap() > 0 && Arrays.stream(log.time()).allMatch(time -> time % IsoTimes.DAY == 0)) {
      doubts.add("The times are whole days, so all of a user's rows on one day form one visit.");
    }
    return doubts;
  }

  private static void refuseLists(List<String> items) {
    boolean lists =
        items.stream().allMatch(Lists::isBracketed)
            && items.stream().anyMatch(item -> item.contains(",") || item.contains(" "));
    require(
        !lists,
        "The items are lists, such as %s. For a log with one row per slate, name the columns with"
            + " --shown and --clicked.",
        Names.quote(items.get(0)));
  }

  private static void aboutIds(List<String> ids, Role role, List<String> doubts) {
    ids.stream()
        .filter(id -> PLACEHOLDERS.contains(id.toLowerCase(Locale.ROOT)))
        .findFirst()
        .ifPresent(
            id ->
                doubts.add(
                    Names.quote(id)
                        + " was read as one "
                        + role
                        + ". If it stands for a missing value, empty those cells."));
    ids.stream()
        .filter(
            id ->
                id.endsWith(".0")
                    && Collections.binarySearch(ids, id.substring(0, id.length() - 2)) >= 0)
        .findFirst()
        .ifPresent(
            id ->
                doubts.add(
                    "The "
                        + role
                        + " "
                        + Names.quote(id)
                        + " also occurs without its '.0', as another "
                        + role
                        + ". If they are one, write them alike."));
    ids.stream()
        .filter(id -> ROUNDED.matcher(id).matches())
        .findFirst()
        .ifPresent(
            id ->
                doubts.add(
                    "The "
                        + role
                        + " "
                        + Names.quote(id)
                        + " looks rounded by a spreadsheet, which merges ids. Export them as"
                        + " text."));
  }
}
