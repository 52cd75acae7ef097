package accordion.log.visits;

import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A log as compact columns. Rows are ordered by user, then visit (by its start), then time, then
 * position, and the order does not depend on the order of the file. Nobody changes the arrays.
 *
 * @param users ids in sorted order; each has a visit. Empty if the log has no user column, and then
 *     {@code firstVisit} is {@code {0}}
 * @param items ids in sorted order; each has a row
 * @param sources the recommenders' names in sorted order; empty without a source column
 * @param cells the names of A/B cells in sorted order; empty without a cell column
 * @param firstVisit [users + 1] user {@code u} owns visits {@code firstVisit[u]} to {@code
 *     firstVisit[u + 1] - 1}
 * @param firstRow [visits + 1] the same for a visit's rows
 * @param time [rows] milliseconds since 1970 UTC
 * @param item [rows] index into {@code items}
 * @param positive [rows] whether the reward was positive
 * @param slateStart [rows] set at a visit's first row, and wherever the position restarts, the
 *     request changes, or another row of a log with one row per slate begins
 * @param source [rows] index into {@code sources}
 * @param cell [rows] index into {@code cells}
 * @param propensity [rows] as logged, unchecked; NaN where it is missing
 * @param position [rows] as logged, or -1 if that is not a small whole number. Kept only for
 *     off-policy estimates, that is if the user column is optional
 * @param start when observation began, in milliseconds: the first row's time
 * @param end when observation ended, exclusive: the cut if rows were cut off after it, and else one
 *     millisecond after the last row
 * @param gap the silence in milliseconds that ends a visit; 0 if a column gave the visits
 * @param outcomes the further responses, in the order that the options name them
 * @param context the context columns, in the order that the options name them
 */
public record Impressions(
    List<String> users,
    List<String> items,
    List<String> sources,
    List<String> cells,
    int[] firstVisit,
    int[] firstRow,
    long[] time,
    int[] item,
    BitSet positive,
    BitSet slateStart,
    short @Nullable [] source,
    short @Nullable [] cell,
    double @Nullable [] propensity,
    short @Nullable [] position,
    long start,
    long end,
    long gap,
    List<OutcomeColumn> outcomes,
    List<ContextColumn> context,
    ServingColumns serving) {

  /** A log with no outcomes and no context. */
  public Impressions(
      List<String> users,
      List<String> items,
      List<String> sources,
      List<String> cells,
      int[] firstVisit,
      int[] firstRow,
      long[] time,
      int[] item,
      BitSet positive,
      BitSet slateStart,
      short @Nullable [] source,
      short @Nullable [] cell,
      double @Nullable [] propensity,
      short @Nullable [] position,
      long start,
      long end,
      long gap) {
    this(
        users,
        items,
        sources,
        cells,
        firstVisit,
        firstRow,
        time,
        item,
        positive,
        slateStart,
        source,
        cell,
        propensity,
        position,
        start,
        end,
        gap,
        List.of(),
        List.of(),
        ServingColumns.NONE);
  }

  /** The same rows with these outcomes and this context. */
  public Impressions withColumns(List<OutcomeColumn> newOutcomes, List<ContextColumn> newContext) {
    return withColumns(newOutcomes, newContext, serving);
  }

  Impressions withColumns(
      List<OutcomeColumn> newOutcomes, List<ContextColumn> newContext, ServingColumns newServing) {
    return new Impressions(
        users,
        items,
        sources,
        cells,
        firstVisit,
        firstRow,
        time,
        item,
        positive,
        slateStart,
        source,
        cell,
        propensity,
        position,
        start,
        end,
        gap,
        newOutcomes,
        newContext,
        newServing);
  }

  /** These rows with the outcomes and context of {@code log}, where they are {@code rows}. */
  public Impressions withColumnsOf(Impressions log, int[] rows) {
    return withColumns(
        log.outcomes.stream().map(column -> column.select(rows)).toList(),
        log.context.stream().map(column -> column.select(rows)).toList(),
        log.serving.select(rows));
  }

  public int rows() {
    return item.length;
  }

  public int visits() {
    return firstRow.length - 1;
  }

  public int size(int visit) {
    return firstRow[visit + 1] - firstRow[visit];
  }

  /** The time of the visit's first row. */
  public long startOf(int visit) {
    return time[firstRow[visit]];
  }

  /** The time of the visit's last row. */
  public long endOf(int visit) {
    return time[firstRow[visit + 1] - 1];
  }

  /** The row's source; 0 in a log without sources. */
  public int sourceOf(int row) {
    return source == null ? 0 : source[row];
  }
}
