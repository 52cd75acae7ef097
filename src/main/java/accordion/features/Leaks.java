package accordion.features;

import accordion.log.cell.ColumnNames;
import accordion.log.visits.Impressions;
import java.util.List;

/**
 * Names the columns that are likely known only after the response. A model that is given one scores
 * well on the log and says nothing of another policy. Each method gives one sentence a column.
 */
public final class Leaks {
  private Leaks() {}

  /** Among the context columns of the log. */
  public static List<String> inContext(Impressions log) {
    return log.context().stream()
        .flatMap(
            column ->
                new ContextLeak(log, CodedColumn.of(column))
                        .sign()
                        .map(
                            sign ->
                                "The context column %s is likely known only after the response: %s. Take it out of --context, or give it in --outcomes."
                                    .formatted(ColumnNames.quote(column.name()), sign))
                        .stream())
        .toList();
  }

  /** Among the numbers of a table of the log's items or users. */
  public static List<String> inTable(FeatureTable table, Impressions log) {
    var leak = new TableLeak(table, log);
    return table.features().stream()
        .flatMap(
            column ->
                leak
                    .matched(column)
                    .map(
                        what ->
                            "The column %s of %s was likely computed from this log: it follows each %s's %s more closely than chance allows. Remove it, or compute it from an earlier period."
                                .formatted(
                                    ColumnNames.quote(column.name()),
                                    table.name(),
                                    table.kind(),
                                    what))
                    .stream())
        .toList();
  }
}
