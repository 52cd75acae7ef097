package accordion.log.ingest;

import accordion.core.Figures;
import accordion.log.Role;
import accordion.log.cell.BadValue;
import accordion.log.cell.Cell;
import accordion.log.cell.CellLists;
import accordion.log.cell.PositiveRule;
import accordion.log.table.InputLimits;
import accordion.log.table.Records;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The impressions of a row that holds a whole slate, as lists. */
final class SlateRow {
  private final PositiveRule rule;
  private final ColumnRoles layout;
  private final Map<Cell, Optional<List<String>>> listOfCell = new HashMap<>();

  final List<String> items = new ArrayList<>();
  final BitSet positive = new BitSet();

  /** How many of the items were shown. The rest were clicked, but not in the list. */
  int shown;

  SlateRow(ColumnRoles layout, PositiveRule rule) {
    this.layout = layout;
    this.rule = rule;
  }

  void read(Records records) {
    items.clear();
    positive.clear();
    listOfCell.clear();
    items.addAll(list(records.cell(layout.items())));
    shown = items.size();
    if (items.contains("")) {
      throw new BadValue(items.toString(), "has an entry that is not an id. Give a flat list.");
    }
    if (layout.feedback() < 0) {
      positive.set(0, shown);
      return;
    }
    Cell feedback = records.cell(layout.feedback());
    if (feedback.isEmpty() || (feedback.isMissing() && !items.contains(feedback.text()))) {
      return;
    }
    List<String> entries = list(feedback);
    // [0, 1] may be two flags or two ids. It is ids if the slate has them, once each.
    boolean areItems =
        new HashSet<>(items).containsAll(entries) && Set.copyOf(entries).size() == entries.size();
    boolean rewards = layout.has(Role.REWARD);
    if (entries.size() == shown
        && (rewards ? !areItems || areFlags(entries) : !areItems && areFlags(entries))) {
      for (int i = 0; i < shown; i++) {
        Cell reward = Cell.of(entries.get(i));
        positive.set(i, !reward.isMissing() && rule.test(reward));
      }
    } else if (rewards && !entries.isEmpty()) {
      throw new BadValue(
          feedback.text(),
          "is not one reward for each of "
              + shown
              + " items. If it lists the clicked items, name its column with --clicked.");
    } else {
      entries.stream().filter(entry -> !entry.isEmpty()).forEach(this::click);
    }
  }

  private static List<String> list(Cell cell) {
    List<String> entries = CellLists.of(cell);
    if (entries.size() > InputLimits.SLATE) {
      throw new BadValue(
          "a list has more than "
              + Figures.of(InputLimits.SLATE)
              + " entries, which is the limit for a slate. Check the columns.");
    }
    return entries;
  }

  private static Optional<List<String>> listIfAny(Cell cell) {
    boolean isList = cell.kind == Cell.Kind.LIST || CellLists.isBracketed(cell.text());
    return isList ? Optional.of(list(cell)) : Optional.empty();
  }

  private static boolean areFlags(List<String> entries) {
    return entries.stream()
        .map(Cell::of)
        .mapToDouble(PositiveRule::value)
        .allMatch(value -> value == 0 || value == 1);
  }

  private void click(String item) {
    if (!items.contains(item)) {
      items.add(item);
    }
    positive.set(items.indexOf(item));
  }

  /** The value for item {@code index}: an entry if the cell lists one for each, else the cell. */
  Cell entry(Cell cell, int index) {
    List<String> entries = listOfCell.computeIfAbsent(cell, SlateRow::listIfAny).orElse(null);
    if (entries == null) {
      return cell;
    }
    if (entries.size() != shown) {
      throw new BadValue(
          cell.text(),
          "does not have one entry for each of " + shown + " items. Correct the list.");
    }
    return Cell.of(index < shown ? entries.get(index) : "");
  }
}
