package accordion.log.table;

import accordion.log.cell.Cell;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The entries of one row's arrays under one key, while they are parsed. Arrays under the same key
 * in the objects of an outer array are laid end to end.
 */
final class JsonList {
  private final IdentityHashMap<Cell, List<String>> columns = new IdentityHashMap<>();
  private final @Nullable JsonList enclosing;
  private final IntStream.Builder outer = IntStream.builder();
  private int size;

  JsonList(@Nullable JsonList enclosing) {
    this.enclosing = enclosing;
  }

  void startEntry() {
    size++;
    if (enclosing != null) {
      outer.add(enclosing.outermostEntry());
    }
  }

  private int outermostEntry() {
    return enclosing == null ? size - 1 : enclosing.outermostEntry();
  }

  /** The entries so far, times the columns that they fill. */
  long cells() {
    return (long) size * columns.size();
  }

  /** Gives the current entry's value for a column. Returns false if it had another already. */
  boolean put(Cell column, String value) {
    List<String> values = columns.computeIfAbsent(column, c -> new ArrayList<>());
    if (values.size() == size) {
      return values.get(size - 1).equals(value);
    }
    pad(values, size - 1);
    return values.add(value);
  }

  /** Makes the column a list even if no entry gives it a value. */
  void include(Cell column) {
    columns.computeIfAbsent(column, c -> new ArrayList<>());
  }

  /** Sets each column's cell, with an empty value for an entry that lacked its key. */
  void finish() {
    int[] places = enclosing == null ? null : outer.build().toArray();
    columns.forEach(
        (cell, values) -> {
          pad(values, size);
          cell.setList(values);
          cell.outer = places;
        });
  }

  private static void pad(List<String> values, int size) {
    while (values.size() < size) {
      values.add("");
    }
  }
}
