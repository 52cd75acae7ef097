package accordion.log;

import accordion.core.Figures;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * What a log holds, and how it was understood.
 *
 * @param rows impressions; a row with a whole slate counts once for each item
 * @param skippedRows rows of the file that could not be used; {@code reading} says why
 * @param filteredRows rows left out on request: by the period, activity filters or a transform
 * @param start the first row's time
 * @param end the last row's time
 * @param sources the recommenders' names; empty without a source column
 * @param cells the names of A/B cells; empty without a cell column
 */
public record LogSummary(
    int rows,
    int users,
    int items,
    int visits,
    int positives,
    long skippedRows,
    long filteredRows,
    Instant start,
    Instant end,
    List<String> sources,
    List<String> cells,
    Reading reading) {

  /**
   * How the file was understood.
   *
   * @param columns the name of the column in each role
   * @param times the kind of its times, in words
   * @param warnings everything that was skipped or assumed, in words
   */
  public record Reading(
      Map<Role, String> columns,
      List<String> unusedColumns,
      String times,
      List<Skipped> skipped,
      List<String> warnings) {}

  /**
   * The rows that were skipped for one reason.
   *
   * @param file the first file that has any
   * @param lines up to ten of their lines in that file
   */
  public record Skipped(String reason, long rows, String file, List<Long> lines) {
    @Override
    public String toString() {
      String where = lines.stream().map(String::valueOf).collect(Collectors.joining(", "));
      return Figures.of(rows)
          + (rows == 1 ? " row with " : " rows with ")
          + reason
          + ": "
          + file
          + (rows == 1 ? ", line " : ", lines ")
          + where
          + (rows > lines.size() ? " and others" : "");
    }
  }
}
