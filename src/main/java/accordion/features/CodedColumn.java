package accordion.features;

import accordion.log.cell.Cell;
import accordion.log.visits.ContextColumn;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.IntPredicate;

/**
 * A column of a feature table or of a log, so that each distinct text is parsed only once.
 *
 * @param values the distinct texts; a list is written as a JSON array
 * @param code [row] index into {@code values}, or -1 where the cell is missing
 */
record CodedColumn(String name, List<String> values, int[] code) {
  static CodedColumn of(ContextColumn column) {
    return new CodedColumn(column.name(), column.values(), column.code());
  }

  static CodedColumn of(String name, List<String> cells) {
    List<String> values =
        cells.stream().distinct().filter(text -> !isMissing(text)).sorted().toList();
    int[] code =
        cells.stream()
            .mapToInt(text -> Math.max(-1, Collections.binarySearch(values, text)))
            .toArray();
    return new CodedColumn(name, values, code);
  }

  static boolean isMissing(String text) {
    return Cell.of(text.strip()).isMissing();
  }

  int rows() {
    return code.length;
  }

  /** [value] its rows. */
  int[] counts() {
    int[] counts = new int[values.size()];
    Arrays.stream(code).filter(c -> c >= 0).forEach(c -> counts[c]++);
    return counts;
  }

  /** The rows whose value, given by its index, passes the test. */
  int rowsWhere(IntPredicate test) {
    return (int) Arrays.stream(code).filter(c -> c >= 0 && test.test(c)).count();
  }

  int knownRows() {
    return rowsWhere(value -> true);
  }
}
