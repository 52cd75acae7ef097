package accordion.policy.builtin;

import static accordion.InputException.require;

import accordion.core.Figures;
import accordion.log.Role;
import accordion.log.TableSource;
import accordion.log.cell.Ids;
import accordion.log.table.Table;
import accordion.policy.Catalog;
import accordion.tensor.Loops;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntToDoubleFunction;

/** Columns of outside scores for a {@link ValueModel}, by item or by user and item. */
final class SignalTable {
  private static final String EVERYONE = "";

  /** Keeps a weighted sum within a float. */
  private static final double LARGEST = 1e12;

  /** {@code item} is the index in the catalogue, once there is one. */
  @SuppressWarnings("ArrayRecordComponent")
  private record Entry(String id, int item, float[] values) {}

  private static final Comparator<Entry> BY_ITEM = Comparator.comparingInt(Entry::item);

  private final String file;
  private final List<String> columns;
  private final List<String> warnings;
  private final Map<String, List<Entry>> byUser = new HashMap<>();

  private SignalTable(String file, List<String> columns, List<String> warnings) {
    this.file = file;
    this.columns = columns;
    this.warnings = warnings;
  }

  /** {@code builtIn} are the other signals in use, which a column must not be mistaken for. */
  static SignalTable read(TableSource source, List<String> columns, List<String> builtIn) {
    Table table = Table.read(source, "user", "item");
    for (String signal : builtIn) {
      require(
          table.find(signal) < 0,
          "%s is both a built-in signal and a column of %s. Rename the column.",
          signal,
          source);
    }
    require(
        !columns.isEmpty(),
        "No column of %s has a weight. Add one, as in value:file=F,score=1.",
        source);
    int user = table.find(Role.USER);
    int item = table.find(Role.ITEM) >= 0 ? table.find(Role.ITEM) : table.column("item");
    int[] places = columns.stream().mapToInt(table::column).toArray();
    var signals = new SignalTable(table.name(), columns, table.warnings());
    Set<List<String>> seen = new HashSet<>();
    for (int row = 0; row < table.rows(); row++) {
      String owner = user < 0 ? EVERYONE : table.text(row, user);
      String id = table.text(row, item);
      if (!seen.add(List.of(owner, id))) {
        throw table.error(row, "the item " + id + " is scored twice. Keep one row.");
      }
      float[] values = new float[places.length];
      for (int c = 0; c < places.length; c++) {
        values[c] = (float) table.number(row, places[c]);
        if (Math.abs(values[c]) > LARGEST) {
          throw table.error(row, columns.get(c) + " is beyond ±1e12. Rescale the column.");
        }
      }
      signals.entries(owner).add(new Entry(id, -1, values));
    }
    return signals;
  }

  private List<Entry> entries(String user) {
    return byUser.computeIfAbsent(user, unused -> new ArrayList<>());
  }

  /** The rows of the catalogue's items and users. */
  SignalTable over(Catalog catalog) {
    warnings.forEach(catalog::warn);
    Map<String, Integer> places = new HashMap<>();
    catalog.items().forEach(id -> places.put(id, places.size()));
    Map<String, Integer> items =
        Ids.spelledAs(
            places,
            byUser.values().stream().flatMap(List::stream).map(Entry::id).distinct().toList());
    Set<String> users = new HashSet<>(catalog.users());
    var known = new SignalTable(file, columns, warnings);
    long unknown = 0;
    for (var listing : Ids.spelledAs(byUser, catalog.users()).entrySet()) {
      String user = listing.getKey();
      for (Entry entry : listing.getValue()) {
        Integer item = items.get(entry.id);
        if (item != null && (user.equals(EVERYONE) || users.contains(user))) {
          known.entries(user).add(new Entry(entry.id, item, entry.values));
        } else {
          unknown++;
        }
      }
    }
    known.byUser.values().forEach(entries -> entries.sort(BY_ITEM));
    require(
        !known.byUser.isEmpty(),
        "No row of %s matches the log, whose item ids look like '%s'. Check the ids.",
        file,
        catalog.items().get(0));
    if (unknown > 0) {
      catalog.warn(
          "%s has %s rows whose item or user is not in the log. They have no effect."
              .formatted(file, Figures.of(unknown)));
    }
    return known;
  }

  List<String> columns() {
    return columns;
  }

  boolean isPersonal() {
    return !byUser.keySet().equals(Set.of(EVERYONE));
  }

  private List<Entry> listed(String user) {
    return byUser.getOrDefault(user, byUser.getOrDefault(EVERYONE, List.of()));
  }

  /** What {@link #add} adds, item by item. */
  IntToDoubleFunction sumOfItem(String user, float[] weights) {
    List<Entry> entries = listed(user);
    return item -> {
      int place = Collections.binarySearch(entries, new Entry("", item, weights), BY_ITEM);
      return place < 0 ? 0 : Loops.dot(weights, entries.get(place).values, weights.length);
    };
  }

  /** Adds the weighted columns to {@code sum}. An unlisted item gains nothing. */
  void add(String user, float[] weights, float[] sum) {
    for (Entry entry : listed(user)) {
      for (int c = 0; c < weights.length; c++) {
        sum[entry.item] += weights[c] * entry.values[c];
      }
    }
  }
}
