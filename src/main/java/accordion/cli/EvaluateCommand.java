package accordion.cli;

import static accordion.InputException.require;

import accordion.evaluate.Evaluation;
import accordion.evaluate.Evaluator;
import accordion.log.Log;
import accordion.log.TableSource;
import accordion.log.write.TableWriter;
import accordion.model.Simulator;
import accordion.report.EvaluationReport;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "evaluate",
    description =
        "Scores a model on data that it was not trained on, and says where not to trust it.",
    footer = "  accordion evaluate models/sample.model data/log.csv.gz --report evaluation.html")
final class EvaluateCommand implements Runnable {
  @Parameters(
      index = "0",
      paramLabel = "MODEL",
      description = "A simulator or a model of sequences.")
  Path model;

  @Parameters(
      index = "1",
      paramLabel = "LOG",
      description = "A log that goes on after the training period, or sequences.")
  TableSource path;

  @Option(
      names = "--rows",
      paramLabel = "FILE",
      description = "Write each scored impression, with its probabilities.")
  @Nullable Path rows;

  @Option(
      names = "--arrivals",
      description = "Also score the forecast of total traffic, with new users.")
  boolean arrivals;

  @Mixin ReportFlag report;
  @Mixin SaveFlag save;
  @Mixin LogFlags flags;
  @Mixin DeviceFlag device;
  @Mixin CommonFlags common;

  @Override
  public void run() {
    if (SequenceCommands.isSequenceModel(model)) {
      require(
          rows == null && !arrivals,
          "--rows and --arrivals are for simulators; %s is a model of sequences.",
          model);
      // The service asks every evaluation to save itself.
      require(
          save.file == null || common.results != null,
          "--save is for simulators; %s is a model of sequences.",
          model);
      SequenceCommands.evaluate(model, path, common, report.file);
      return;
    }
    report.check(SqlFlags.files(model, path, rows, flags.transform, flags.responses));
    save.check(SqlFlags.files(model, path, rows, flags.transform, flags.responses, report.file));
    Evaluation evaluation;
    Simulator simulator;
    try (ConsoleProgress progress = common.progress()) {
      device.apply(progress);
      simulator = Simulator.load(model);
      Evaluator evaluator =
          Evaluator.of(simulator)
              .withArrivals(arrivals)
              .withSeed(common.seed)
              .withThreads(common.threads)
              .withProgress(progress);
      if (rows != null) {
        TableWriter.checkWritable(rows, SqlFlags.files(model, path));
        evaluator = evaluator.withRows(rows);
      }
      evaluation = evaluator.evaluate(Log.read(path, flags.over(simulator.logOptions()), progress));
    }
    common.print(evaluation, () -> text(evaluation));
    report.write(() -> EvaluationReport.of(evaluation));
    save.write(evaluation, () -> EvaluationReport.of(evaluation), model, simulator, common);
  }

  private static String text(Evaluation evaluation) {
    TextTable counts =
        new TextTable()
            .row("Held-out " + evaluation.heldOut(), evaluation.start() + " to " + evaluation.end())
            .row("Visits scored", evaluation.visits().observed())
            .row("Impressions scored", evaluation.impressions().rows())
            .row("Rows of unknown users", evaluation.unknown().rowsOfUsers())
            .row("Rows of unknown items", evaluation.unknown().rowsOfItems());
    if (evaluation.selection().auc() != null) {
      counts.row("AUC", evaluation.selection().auc());
    }
    String totals = new TextTable().rows(EvaluationReport.totals(evaluation)).toString();
    TextTable verdict = new TextTable();
    evaluation
        .verdict()
        .forEach(
            finding -> verdict.row(finding.grade(), finding.finding()).row("", finding.evidence()));
    return counts
        + "\n"
        + new TextTable()
            .row("", "Model", "Baseline", "Difference")
            .rows(EvaluationReport.scores(evaluation))
        + "\n"
        + (totals.isEmpty() ? "" : totals + "\n")
        + verdict;
  }
}
