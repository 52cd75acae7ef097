package accordion.cli;

import static accordion.cli.SearchFlags.with;

import accordion.model.Simulator;
import accordion.report.TuningReport;
import accordion.tune.Observation;
import accordion.tune.ObservationTable;
import accordion.tune.Study;
import accordion.tune.TuneOptions;
import accordion.tune.TuneResult;
import accordion.tune.Tuner;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "run",
    description =
        "Search the study's policy in a simulator. The study sets the default for --days.",
    footer = "  accordion tune run data/study.json --model models/sample.model --method sgis")
final class TuneRunCommand implements Runnable {
  @Mixin StudyFlags files;

  @Option(names = "--model", required = true, paramLabel = "MODEL", description = "The simulator.")
  Path model;

  @Option(names = "--out", paramLabel = "CSV", description = "Write all observations, old and new.")
  @Nullable Path out;

  @Option(
      names = "--settings",
      paramLabel = "N",
      description = "Settings in the grid or the first batch.")
  @Nullable Integer settings;

  @Option(
      names = "--rounds",
      paramLabel = "N",
      description = "Rounds after that (default: 10 for amis, and else 3).")
  @Nullable Integer rounds;

  @Option(
      names = "--tolerance",
      paramLabel = "SHARE",
      description = "sgis: stop when two rounds gain less (default: 0.001).")
  @Nullable Double tolerance;

  @Mixin SearchFlags search;
  @Mixin ShownRowsFlag shown;
  @Mixin RunFlags simulation;
  @Mixin CommonFlags common;

  @Override
  public void run() {
    Study study = files.study(out, search.proposal);
    if (study.policy() != null) {
      files.checkOutputs(out, shown.beside(RunFlags.inputs(model, study.policy())));
    }
    if (!common.command.commandLine().getParseResult().hasMatchedOption("--days")) {
      simulation.days = study.days();
    }
    TuneResult result;
    try (ConsoleProgress progress = common.progress()) {
      TuneOptions options = search.applyTo(StudyFlags.options(common, progress));
      options = with(options, settings, TuneOptions::withSettings);
      options = with(options, rounds, TuneOptions::withRounds);
      options = with(options, tolerance, TuneOptions::withTolerance);
      List<Observation> earlier = files.observations(study, progress);
      Simulator simulator = simulation.load(model, progress);
      Tuner tuner = new Tuner(study, options);
      result =
          tuner.run(
              simulator,
              simulation.options(common),
              spec -> shown.give(common.policy(spec)),
              earlier);
      if (out != null) {
        ObservationTable.write(study, result.observations(), out);
      }
      progress.close();
      common.print(result, () -> table(result) + search.advice());
      if (files.report != null) {
        var validations = tuner.validateIfPossible(result.observations());
        TuningReport.of(study, result, validations, options).write(files.report);
      }
    }
  }

  private static TextTable table(TuneResult result) {
    TextTable table = new TextTable().row("Best policy", String.valueOf(result.policy()));
    result.best().forEach((name, value) -> table.row("  " + name, value));
    result.metrics().forEach((metric, value) -> table.row(metric + " per user", value));
    return table
        .row("Meets the constraints", result.feasible() ? "yes" : "no")
        .row("Simulations", result.simulations());
  }
}
