package accordion.cli;

import accordion.core.Figures;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.log.LogSummary;
import accordion.log.Role;
import accordion.log.TableSource;
import accordion.log.cell.ColumnNames;
import accordion.report.LogReport;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "inspect",
    description = "Says what a log holds and how it was understood.",
    footer = "  accordion inspect ratings.dat --columns user,item,reward,time --positive \">=8\"")
final class InspectCommand implements Runnable {
  @Parameters(
      paramLabel = "LOG",
      description = "A CSV, TSV, JSON Lines, Parquet, Arrow or .xlsx file, or a folder of them.")
  TableSource path;

  @Mixin ReportFlag report;
  @Mixin LogFlags flags;
  @Mixin CommonFlags common;

  @Override
  public void run() {
    LogOptions options = flags.over(LogOptions.defaults());
    report.check(SqlFlags.files(path, flags.transform, flags.responses));
    Log log;
    try (ConsoleProgress progress = common.progress()) {
      log = Log.read(path, options, progress);
    }
    LogSummary summary = log.summary();
    common.print(
        summary,
        () ->
            counts(summary)
                + "\n"
                + understanding(summary, log.options())
                + "\n"
                + sample(summary));
    report.write(() -> LogReport.of(SqlFlags.shortName(path), log));
  }

  private static TextTable counts(LogSummary log) {
    TextTable table =
        new TextTable()
            .row("Rows", log.rows())
            .row("Users", log.users())
            .row("Items", log.items())
            .row("Visits", log.visits())
            .row(
                "Positives",
                Figures.of(log.positives())
                    + " ("
                    + Figures.percent((double) log.positives() / log.rows())
                    + ")")
            .row("Start", log.start())
            .row("End", log.end())
            .row("Skipped rows", log.skippedRows());
    LogSummary.Join join = log.reading().join();
    if (join != null) {
      table.row("Joined responses", join.matched()).row("Unmatched responses", join.unmatched());
    }
    return log.filteredRows() == 0 ? table : table.row("Filtered rows", log.filteredRows());
  }

  private static TextTable understanding(LogSummary log, LogOptions options) {
    TextTable table = new TextTable().row("Role", "Column", "Read as");
    Map<Role, String> columns = log.reading().columns();
    columns.forEach(
        (role, name) ->
            table.row(
                role,
                name,
                switch (role) {
                  case TIME -> log.reading().times();
                  case REWARD -> reward(log.reading(), options);
                  case EVENT -> "types";
                  case COUNT -> "the impressions of a row";
                  case USER, ITEM, VISIT, REQUEST -> "text";
                  case POSITION, PROPENSITY -> "numbers";
                  case SHOWN, CLICKED -> "lists";
                  case SOURCE -> some(log.sources());
                  case CELL -> some(log.cells());
                }));
    if (!columns.containsKey(Role.VISIT)) {
      table.row(
          Role.VISIT,
          "-",
          "a new one after "
              + Figures.of(options.visitGap().toMillis() / 60_000.0)
              + " minutes of silence");
    }
    LogSummary.Join join = log.reading().join();
    if (join != null) {
      table.row("responses", "-", join.rule());
    }
    log.outcomes().forEach(outcome -> table.row("outcome", outcome.name(), outcome.toString()));
    log.context().forEach(column -> table.row("context", column.name(), column.toString()));
    List<String> unused = log.reading().unusedColumns();
    return unused.isEmpty() ? table : table.row("unused", some(unused));
  }

  private static String reward(LogSummary.Reading reading, LogOptions options) {
    if (reading.columns().containsKey(Role.COUNT)) {
      return "the positives of a row";
    }
    return reading.join() != null && !options.hasPositiveRule()
        ? "of the responses"
        : "positive if " + options.positive();
  }

  private static TextTable sample(LogSummary log) {
    TextTable table = new TextTable().row("Time", "User", "Item", "Positive");
    log.sample()
        .forEach(
            row ->
                table.row(
                    row.time(),
                    printable(row.user()),
                    printable(row.item()),
                    row.positive() ? "yes" : "no"));
    return table;
  }

  private static String printable(String id) {
    return id.isEmpty() ? "-" : ColumnNames.quote(id);
  }

  private static String some(List<String> names) {
    int shown = Math.min(names.size(), 6);
    return String.join(", ", names.subList(0, shown))
        + (shown < names.size() ? " and " + (names.size() - shown) + " more" : "");
  }
}
