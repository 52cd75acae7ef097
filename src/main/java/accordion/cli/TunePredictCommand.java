package accordion.cli;

import accordion.tune.Observation;
import accordion.tune.ObservationTable;
import accordion.tune.Prediction;
import accordion.tune.Study;
import accordion.tune.Surrogate;
import accordion.tune.TuneOptions;
import accordion.tune.Tuner;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "predict",
    description = "Predict the live metrics of settings that were never tested.",
    footer =
        "  accordion tune predict data/study.json --observations data/tests.csv --at"
            + " data/settings.csv")
final class TunePredictCommand implements Runnable {
  @Mixin StudyFlags files;

  @Option(
      names = "--at",
      required = true,
      paramLabel = "CSV",
      description = "The settings, with a column for each parameter.")
  Path at;

  @Mixin CommonFlags common;

  @Override
  public void run() {
    Study study = files.study(null, at);
    List<Map<String, Double>> settings;
    List<Map<String, Prediction>> predictions;
    try (ConsoleProgress progress = common.progress()) {
      TuneOptions options = StudyFlags.options(common, progress);
      List<Observation> rows = files.requiredObservations(study, progress);
      settings = ObservationTable.readSettings(study, at, progress);
      Surrogate surrogate = new Tuner(study, options).fit(rows);
      predictions = settings.stream().map(surrogate::predict).toList();
      files.report(study, rows, options);
    }
    common.print(Map.of("predictions", predictions), () -> table(study, settings, predictions));
  }

  private static TextTable table(
      Study study, List<Map<String, Double>> settings, List<Map<String, Prediction>> predictions) {
    List<Object> header = new ArrayList<>();
    study.parameters().forEach(parameter -> header.add(parameter.name()));
    header.addAll(predictions.isEmpty() ? study.metrics() : predictions.get(0).keySet());
    TextTable table = new TextTable().row(header.toArray());
    for (int i = 0; i < settings.size(); i++) {
      List<Object> cells = new ArrayList<>(study.values(settings.get(i)));
      predictions.get(i).values().forEach(prediction -> cells.add(prediction.interval()));
      table.row(cells.toArray());
    }
    return table;
  }
}
