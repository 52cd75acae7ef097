package accordion.cli;

import accordion.experiment.Backtest;
import accordion.log.TableSource;
import accordion.report.BacktestReport;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "backtest",
    description = "Sets past predictions beside their live tests.",
    footer = "  accordion backtest data/track-record/tests.csv --report backtest.html")
final class BacktestCommand implements Runnable {
  @Parameters(
      paramLabel = "TRACK-RECORD",
      description =
          "A table of prediction, metric, lift, se and perhaps arm. A prediction names a saved"
              + " result of compare.")
  TableSource table;

  @Mixin ReportFlag report;
  @Mixin CommonFlags common;

  @Override
  public void run() {
    report.check(SqlFlags.files(table));
    Backtest backtest = common.trackRecord(table, common.progress()).backtest();
    common.print(backtest, () -> new TextTable().rows(BacktestReport.table(backtest)));
    report.write(() -> BacktestReport.of(backtest));
  }
}
