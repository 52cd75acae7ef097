package accordion.log;

import accordion.core.Figures;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What a log holds, and how it was understood.
 *
 * @param rows impressions; a row with a whole slate counts once for each item
 * @param skippedRows rows of the file that could not be used; {@code reading} says why
 * @param filteredRows rows left out on request: by the period, activity filters or a transform
 * @param unmatchedResponses responses that belong to no impression, and so were left out
 * @param start the first row's time
 * @param end the last row's time
 * @param sources the recommenders' names; empty without a source column
 * @param cells the names of A/B cells; empty without a cell column
 * @param sample the first few impressions, as they were understood
 * @param outcomes the further responses that were read
 * @param context the context columns that were read
 */
public record LogSummary(
    int rows,
    int users,
    int items,
    int visits,
    int positives,
    long skippedRows,
    long filteredRows,
    long unmatchedResponses,
    Instant start,
    Instant end,
    List<String> sources,
    List<String> cells,
    Reading reading,
    List<SampleRow> sample,
    List<Outcome> outcomes,
    List<Context> context) {

  /** A summary with no unmatched responses, sample, outcomes or context. */
  public LogSummary(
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
    this(
        rows,
        users,
        items,
        visits,
        positives,
        skippedRows,
        filteredRows,
        0,
        start,
        end,
        sources,
        cells,
        reading,
        List.of(),
        List.of(),
        List.of());
  }

  /**
   * A further response.
   *
   * @param binary whether it is yes or no; else it is an amount
   * @param mean over the rows that have a value; 0 if none has
   * @param missing the rows that have none
   */
  public record Outcome(String name, boolean binary, double mean, int missing) {
    /** Its kind and size, in words. */
    @Override
    public String toString() {
      return (binary
              ? "yes or no, " + Figures.percent(mean) + " yes"
              : "an amount, " + Figures.of(mean) + " on average")
          + missingIn(missing);
    }
  }

  /**
   * A context column.
   *
   * @param values how many distinct ones it has
   * @param missing the rows that have none
   */
  public record Context(String name, int values, int missing) {
    /** Its size, in words. */
    @Override
    public String toString() {
      return Figures.of(values) + (values == 1 ? " value" : " values") + missingIn(missing);
    }
  }

  private static String missingIn(int rows) {
    return rows == 0 ? "" : "; missing in " + Figures.of(rows) + (rows == 1 ? " row" : " rows");
  }

  /**
   * One impression.
   *
   * @param user empty if the log has no user column
   */
  public record SampleRow(Instant time, String user, String item, boolean positive) {}

  /**
   * How the file was understood.
   *
   * @param columns the name of the column in each role
   * @param times the kind of its times, in words
   * @param warnings everything that was skipped or assumed, in words
   * @param join how responses were joined to impressions; null if they were not
   */
  public record Reading(
      Map<Role, String> columns,
      List<String> unusedColumns,
      String times,
      List<Skipped> skipped,
      List<String> warnings,
      @Nullable Join join) {

    /** A reading with no join. */
    public Reading(
        Map<Role, String> columns,
        List<String> unusedColumns,
        String times,
        List<Skipped> skipped,
        List<String> warnings) {
      this(columns, unusedColumns, times, skipped, warnings, null);
    }
  }

  /**
   * How responses were joined to impressions.
   *
   * @param rule in words
   * @param matched the responses that were joined to an impression
   * @param unmatched those that belong to none
   */
  public record Join(String rule, long matched, long unmatched) {}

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
