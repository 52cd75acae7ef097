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
import java.util.List;

/** Signs that a log which could be read may not mean what its owner thinks. */
final class LogWarnings {
  private LogWarnings() {}

  static List<String> about(Impressions log, ColumnRoles layout, LogOptions options) {
    require(
        options.isFirstVersion()
            || !log.items().stream()
                .allMatch(item -> item.startsWith("{") && item.endsWith("}") && item.contains(":")),
        "The items are objects, such as %s. Name their field, as in --item %s.id.",
        ColumnNames.quote(log.items().get(0)),
        layout.name(layout.items()));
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
    warnings.addAll(IdWarnings.about(log, layout));
    if (log.gap() > 0 && Arrays.stream(log.time()).allMatch(time -> time % IsoTimes.DAY == 0)) {
      warnings.add("The times are whole days, so all of a user's rows on one day form one visit.");
    }
    return warnings;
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
}
