package accordion.log.visits;

import accordion.log.cell.BadValue;
import accordion.log.cell.Cell;
import accordion.log.cell.ColumnNames;
import accordion.log.cell.Numbers;
import accordion.log.table.InputLimits;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Numbers the values of one context column. If it has very many, all its numbers are rounded, also
 * those that came early, so that the order of the file plays no part.
 */
public final class ContextDictionary {
  private static final int EXACT_VALUES = 10_000;
  private static final MathContext DIGITS = new MathContext(3);

  private final String name;
  private final boolean holdsIds;
  private final IdDictionary values;
  private final Cell rounded = new Cell();

  ContextDictionary(String name) {
    this.name = name;
    holdsIds = ColumnNames.suggestsIds(name);
    values =
        new IdDictionary(
            "values in the context column " + ColumnNames.quote(name), InputLimits.CONTEXT_VALUES);
  }

  public int code(Cell cell) {
    if (cell.isMissing()) {
      return ContextColumn.MISSING;
    }
    if (!rounds()) {
      return values.code(cell);
    }
    rounded.setText(round(cell));
    return values.code(rounded);
  }

  private boolean rounds() {
    return !holdsIds && values.size() > EXACT_VALUES;
  }

  private static String round(Cell cell) {
    try {
      double number = Numbers.of(cell);
      return Double.isFinite(number)
          ? BigDecimal.valueOf(number).round(DIGITS).stripTrailingZeros().toPlainString()
          : cell.text();
    } catch (BadValue ambiguous) {
      return cell.text();
    }
  }

  /** Once all rows are read: the value as the log will hold it; empty if it is missing. */
  String text(int code) {
    if (code == ContextColumn.MISSING) {
      return "";
    }
    return rounds() ? round(Cell.of(values.text(code))) : values.text(code);
  }

  /** The column of rows with these codes, which are renumbered in place. */
  ContextColumn column(int[] code) {
    List<String> texts = IntStream.range(0, values.size()).mapToObj(this::text).toList();
    List<String> sorted = texts.stream().distinct().sorted().toList();
    int[] rank = texts.stream().mapToInt(text -> Collections.binarySearch(sorted, text)).toArray();
    Arrays.setAll(code, row -> code[row] < 0 ? ContextColumn.MISSING : rank[code[row]]);
    return ContextColumn.compact(name, sorted, code);
  }
}
