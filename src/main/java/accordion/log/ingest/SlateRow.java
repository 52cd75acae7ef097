package accordion.log.ingest;

import accordion.core.Figures;
import accordion.log.LogOptions;
import accordion.log.Role;
import accordion.log.cell.BadValue;
import accordion.log.cell.Cell;
import accordion.log.cell.CellLists;
import accordion.log.cell.PositiveRule;
import accordion.log.join.EventWords;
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
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The impressions of a row that holds a whole slate, as lists. */
final class SlateRow {
  private static final Pattern LABELLED = Pattern.compile("(?s).+[-:][01]");

  private final ColumnRoles layout;
  private final boolean firstVersion;
  private final Set<String> ignored;
  private final Map<Cell, Optional<List<String>>> listOfCell = new HashMap<>();

  /** [column of the items] whether it, and whether the feedback, lies in the objects of a list. */
  private final BitSet inObjects = new BitSet();

  private final BitSet besideFeedback = new BitSet();

  private final BitSet clicked = new BitSet();
  private @Nullable List<String> rewards;
  private @Nullable Cell rewardCell;
  private int @Nullable [] outer;

  /** An entry is empty where an object has no item. */
  final List<String> items = new ArrayList<>();

  /** How many of the items were shown. The rest were clicked, but not in the list. */
  int shown;

  SlateRow(ColumnRoles layout, LogOptions options) {
    this.layout = layout;
    firstVersion = options.isFirstVersion();
    ignored = Set.copyOf(options.ignoredItems());
    for (Role role : List.of(Role.ITEM, Role.SHOWN)) {
      int column = layout.column(role);
      if (column >= 0) {
        inObjects.set(column, layout.isBeside(column, column));
        besideFeedback.set(column, layout.isBeside(layout.feedback(), column));
      }
    }
  }

  /** Whether the id ends in a label, as N504-1 does. */
  static boolean isLabelled(String id) {
    return LABELLED.matcher(id).matches();
  }

  void read(Records records, int column) {
    items.clear();
    clicked.clear();
    listOfCell.clear();
    rewards = null;
    rewardCell = null;
    Cell list = records.cell(column);
    items.addAll(list(list));
    outer = list.kind == Cell.Kind.LIST ? list.outer : null;
    shown = items.size();
    if ((items.contains("") && !inObjects.get(column))
        || (!firstVersion && items.stream().anyMatch(SlateRow::isStructure))) {
      throw new BadValue(
          items.toString(),
          "has an entry that is not an id. Give a flat list, or save lists of objects as JSON,"
              + " Parquet or Arrow.");
    }
    if (layout.hasLabelledIds()) {
      splitLabels();
    } else if (layout.feedback() < 0) {
      clicked.set(0, shown);
    } else if (besideFeedback.get(column)) {
      rewardCell = records.cell(layout.feedback());
    } else {
      readFeedback(records.cell(layout.feedback()));
    }
  }

  /** An object or a list, or the first piece of one that was split at its commas. */
  private static boolean isStructure(String entry) {
    return (entry.startsWith("{") && (entry.contains(":") || entry.contains("=")))
        || (entry.startsWith("[")
            && (CellLists.isBracketed(entry) ? entry.contains(",") : !entry.contains("]")));
  }

  private void splitLabels() {
    List<String> labels = new ArrayList<>();
    for (int i = 0; i < shown; i++) {
      String id = items.get(i);
      if (!isLabelled(id)) {
        throw new BadValue(
            id, "does not end in a label, as N504-1 does. For ids without, give --reward none.");
      }
      items.set(i, id.substring(0, id.length() - 2));
      labels.add(id.substring(id.length() - 1));
    }
    rewards = labels;
  }

  private void readFeedback(Cell feedback) {
    if (feedback.isEmpty() || (feedback.isMissing() && !items.contains(feedback.text()))) {
      return;
    }
    List<String> entries = list(feedback);
    boolean areRewards = layout.has(Role.REWARD);
    if (areRewards && !firstVersion && isOneForAll(feedback, entries)) {
      rewardCell = feedback;
      return;
    }
    // [0, 1] may be two flags or two ids. It is ids if the slate has them, once each.
    boolean areItems =
        new HashSet<>(items).containsAll(entries) && Set.copyOf(entries).size() == entries.size();
    if (entries.size() == shown
        && (areRewards ? !areItems || areFlags(entries) : !areItems && areFlags(entries))) {
      rewards = entries;
    } else if (areRewards && !entries.isEmpty()) {
      throw new BadValue(
          feedback.text(),
          "is not one reward for each of "
              + shown
              + " items. If it lists the clicked items, name its column with --clicked.");
    } else {
      entries.stream()
          .filter(entry -> !entry.isEmpty() && !ignored.contains(entry))
          .forEach(this::click);
    }
  }

  /** The type of an event, or a response's reward, holds for every item of its row. */
  private boolean isOneForAll(Cell feedback, List<String> entries) {
    if (feedback.kind == Cell.Kind.LIST || CellLists.isBracketed(feedback.text())) {
      return false;
    }
    boolean single = entries.size() == 1;
    return EventWords.of(feedback.text()) != EventWords.UNKNOWN
        || (layout.column(Role.EVENT) == layout.feedback() && (single || entries.size() != shown))
        || (single && layout.content == ColumnRoles.Content.RESPONSES);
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
    clicked.set(items.indexOf(item));
  }

  /** The item's reward; null if the row only lists its positive items. */
  @Nullable Cell reward(int index) {
    if (rewardCell != null) {
      return entry(rewardCell, index);
    }
    return rewards == null ? null : Cell.of(rewards.get(index));
  }

  boolean isClicked(int index) {
    return clicked.get(index);
  }

  /** Whether the item is the first of its list, which may be one of several in the row. */
  boolean opensList(int index) {
    return index == 0 || (outer != null && index < shown && outer[index] != outer[index - 1]);
  }

  /** As {@link #entry(Cell, int)}, and a text with one entry for each item needs no brackets. */
  Cell entry(Cell cell, int index, String separators) {
    listOfCell.computeIfAbsent(
        cell, whole -> listIfAny(whole).or(() -> bareList(whole, separators)));
    return entry(cell, index);
  }

  private Optional<List<String>> bareList(Cell cell, String separators) {
    return cell.text().chars().anyMatch(c -> separators.indexOf(c) >= 0)
        ? Optional.of(list(cell)).filter(entries -> entries.size() == shown)
        : Optional.empty();
  }

  /** The value for item {@code index}: an entry if the cell lists one for each, else the cell. */
  Cell entry(Cell cell, int index) {
    List<String> entries = listOfCell.computeIfAbsent(cell, SlateRow::listIfAny).orElse(null);
    if (entries == null) {
      return cell;
    }
    // A field of the outer objects holds for each item of their inner lists.
    if (outer != null && index < shown && cell.outer == null && entries.size() > outer[shown - 1]) {
      return Cell.of(entries.get(outer[index]));
    }
    if (entries.size() != shown) {
      throw new BadValue(
          cell.text(),
          "does not have one entry for each of " + shown + " items. Correct the list.");
    }
    return Cell.of(index < shown ? entries.get(index) : "");
  }
}
