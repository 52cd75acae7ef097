package accordion.cli;

import accordion.report.TuningReport;
import accordion.tune.Observation;
import accordion.tune.Study;
import accordion.tune.TuneOptions;
import accordion.tune.Tuner;
import accordion.tune.Validation;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "validate",
    description =
        "Check the model on live tests that it did not see, and say what data would help.",
    footer =
        "  accordion tune validate data/study.json --observations data/tests.csv --report"
            + " study.html")
final class TuneValidateCommand implements Runnable {
  @Mixin StudyFlags files;
  @Mixin CommonFlags common;

  @Override
  public void run() {
    Study study = files.study(null);
    Map<String, Validation> results;
    try (ConsoleProgress progress = common.progress()) {
      TuneOptions options = StudyFlags.options(common, progress);
      List<Observation> rows = files.requiredObservations(study, progress);
      results = new Tuner(study, options).validate(rows);
      progress.close();
      common.print(results, () -> text(results));
      if (files.report != null) {
        TuningReport.of(study, rows, results, options).write(files.report);
      }
    }
  }

  private static String text(Map<String, Validation> results) {
    TextTable errors =
        new TextTable()
            .row(
                "Metric", "Squared error", "Live tests alone", "A constant", "Squared correlation");
    TextTable advice = new TextTable();
    results.forEach(
        (metric, v) -> {
          errors.row(metric, v.mse(), v.singleTaskMse(), v.constantMse(), v.rho2());
          advice.row(metric, v.advice());
        });
    return errors + "\n" + advice;
  }
}
