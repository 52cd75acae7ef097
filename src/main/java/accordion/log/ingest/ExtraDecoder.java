package accordion.log.ingest;

import accordion.InputException;
import accordion.log.cell.BadValue;
import accordion.log.cell.Cell;
import accordion.log.cell.ColumnNames;
import accordion.log.cell.Numbers;
import accordion.log.cell.PositiveRule;
import accordion.log.table.InputLimits;
import accordion.log.table.Records;
import accordion.log.visits.ExtraColumns;
import accordion.log.visits.UnsortedRows.Row;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;

/** Reads the outcomes and the context of the rows of one table. */
final class ExtraDecoder {
  private final ExtraSources sources;
  private final ExtraColumns columns;
  private final ExtraSources.Positions positions;
  private final Records records;
  private final SlateRow slate;

  /** The value of an outcome that is neither a column of this table nor the row's type. */
  private final float otherwise;

  private final boolean needsType;
  private final Map<String, Integer> outcomeOfType = new HashMap<>();

  ExtraDecoder(
      ExtraSources sources,
      ExtraSources.Positions positions,
      Records records,
      SlateRow slate,
      ColumnRoles.Content content) {
    this.sources = sources;
    this.positions = positions;
    this.records = records;
    this.slate = slate;
    columns = sources.columns;
    otherwise = content == ColumnRoles.Content.LOG ? 0 : Float.NaN;
    needsType = Arrays.stream(positions.outcomes()).anyMatch(column -> column < 0);
  }

  /** {@code index} is the row's place in its slate, or negative for a row of one item. */
  void decodeOutcomes(Row row, Cell type, int index) {
    int named = needsType && !type.isMissing() ? outcomeNamed(type.text()) : -1;
    for (int k = 0; k < positions.outcomes().length; k++) {
      int column = positions.outcomes()[k];
      if (column >= 0) {
        Cell cell = records.cell(column);
        row.outcomes[k] = outcome(k, index < 0 ? cell : slate.entry(cell, index, "|;, "));
      } else {
        row.outcomes[k] = k == named ? 1 : otherwise;
      }
    }
  }

  void decodeScores(Row row, int index) {
    for (int k = 0; k < positions.scores().length; k++) {
      Cell whole = positions.scores()[k] < 0 ? null : records.cell(positions.scores()[k]);
      row.outcomes[positions.outcomes().length + k] =
          whole == null
              ? Float.NaN
              : (float) Numbers.score(index < 0 ? whole : slate.entry(whole, index, "|;, "));
    }
  }

  void decodeContext(Row row, int index) {
    for (int k = 0; k < positions.context().length; k++) {
      Cell cell = records.cell(positions.context()[k]);
      row.context[k] =
          columns.context.get(k).code(index < 0 ? cell : slate.entry(cell, index, "|"));
    }
  }

  private int outcomeNamed(String type) {
    if (outcomeOfType.size() > InputLimits.EVENT_TYPES) {
      outcomeOfType.clear();
    }
    return outcomeOfType.computeIfAbsent(type, this::findOutcome);
  }

  /** In any spelling, singular or plural: the rows of likes.csv are the outcome like. */
  private int findOutcome(String type) {
    String key = singular(type);
    int outcome =
        IntStream.range(0, columns.outcomes.size())
            .filter(k -> positions.outcomes()[k] < 0)
            .filter(k -> singular(columns.outcomes.get(k)).equals(key))
            .findFirst()
            .orElse(-1);
    if (outcome >= 0) {
      sources.markType(outcome);
    }
    return outcome;
  }

  private static String singular(String word) {
    return ColumnNames.key(word).replaceFirst("s$", "");
  }

  private float outcome(int k, Cell cell) {
    if (cell.isMissing()) {
      return Float.NaN;
    }
    double value = PositiveRule.value(cell);
    if (!Float.isFinite((float) value)) {
      throw new BadValue(
          cell.text(),
          "is not a yes, a no or an amount, as the outcome "
              + ColumnNames.quote(columns.outcomes.get(k))
              + " must be. Correct it, or leave the cell empty.");
    }
    if (value < 0) {
      throw new InputException(
          records.locate(
              new BadValue(
                  cell.text(),
                  "is negative, but the outcome "
                      + ColumnNames.quote(columns.outcomes.get(k))
                      + " is an amount, which must be 0 or more. Leave the cell empty if it is"
                      + " unknown, and give losses such as refunds a column of their own.")));
    }
    if (value != 0 && value != 1) {
      columns.markAmount(k);
    }
    // A minus zero would hash apart from zero.
    return (float) Math.abs(value);
  }
}
