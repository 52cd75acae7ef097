package accordion.log.ingest;

import static accordion.InputException.require;

import accordion.log.LogOptions;
import accordion.log.Role;
import accordion.log.cell.CellLists;
import accordion.log.cell.ColumnNames;
import accordion.log.cell.IsoTimes;
import accordion.log.visits.Impressions;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/** Signs that a log which could be read may not mean what its owner thinks. */
final class LogWarnings {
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

  private LogWarnings() {}

  static List<String> about(Impressions log, ColumnRoles layout, LogOptions options) {
    require(
        options.isFirstVersion()
            || !log.items().stream()
                .allMatch(item -> item.startsWith("{") && item.endsWith("}") && item.contains(":")),
        "The items are objects, such as %s. Save the log as JSON, Parquet or Arrow, and name their"
            + " field, as in --item item.id.",
        ColumnNames.quote(log.items().get(0)));
    if (!layout.has(Role.SHOWN) && options.chosen(Role.ITEM) == null) {
      refuseLists(log.items());
    }
    List<String> warnings = new ArrayList<>();
    int positives = log.positive().cardinality();
    if (positives == 0) {
      warnings.add(
          "No reward is positive under the rule "
              + ColumnNames.quote(options.positive())
              + ". Check --reward and --positive.");
    } else if (positives == log.rows() && layout.has(Role.REWARD)) {
      warnings.add(
          "Every reward is positive under the rule "
              + ColumnNames.quote(options.positive())
              + ". For ratings, give one such as --positive \">=4\".");
    }
    aboutIds(log.users(), Role.USER, warnings);
    aboutIds(log.items(), Role.ITEM, warnings);
    aboutCase(log.sources(), Role.SOURCE, warnings);
    aboutCase(log.cells(), Role.CELL, warnings);
    if (log.gap() > 0 && Arrays.stream(log.time()).allMatch(time -> time % IsoTimes.DAY == 0)) {
      warnings.add("The times are whole days, so all of a user's rows on one day form one visit.");
    }
    return warnings;
  }

  private static void aboutCase(List<String> names, Role role, List<String> warnings) {
    Map<String, String> seen = new HashMap<>();
    for (String name : names) {
      String other = seen.putIfAbsent(name.strip().toLowerCase(Locale.ROOT), name);
      if (other != null) {
        warnings.add(
            "The %ss %s and %s differ only in letter case or spaces, and were kept apart. If they are one, write them alike."
                .formatted(role, ColumnNames.quote(other), ColumnNames.quote(name)));
        return;
      }
    }
  }

  private static void refuseLists(List<String> items) {
    boolean lists =
        items.stream().allMatch(CellLists::isBracketed)
            && items.stream().anyMatch(item -> item.contains(",") || item.contains(" "));
    require(
        !lists,
        "The items are lists, such as %s. For a log with one row per slate, name the columns with"
            + " --shown and --clicked.",
        ColumnNames.quote(items.get(0)));
  }

  private static void aboutIds(List<String> ids, Role role, List<String> warnings) {
    ids.stream()
        .filter(id -> PLACEHOLDERS.contains(id.toLowerCase(Locale.ROOT)))
        .findFirst()
        .ifPresent(
            id ->
                warnings.add(
                    ColumnNames.quote(id)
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
                warnings.add(
                    "The "
                        + role
                        + " "
                        + ColumnNames.quote(id)
                        + " also occurs without its '.0', as another "
                        + role
                        + ". If they are one, write them alike."));
    ids.stream()
        .filter(id -> ROUNDED.matcher(id).matches())
        .findFirst()
        .ifPresent(
            id ->
                warnings.add(
                    "The "
                        + role
                        + " "
                        + ColumnNames.quote(id)
                        + " looks rounded by a spreadsheet, which merges ids. Export them as"
                        + " text."));
  }
}
