package accordion.cli;

import static accordion.InputException.require;

import accordion.log.TableSource;
import accordion.report.SequenceReport;
import accordion.sequence.FitOptions;
import accordion.sequence.Hawkes;
import accordion.sequence.NeuralHawkes;
import accordion.sequence.SequenceModel;
import accordion.sequence.SequenceScore;
import accordion.sequence.Sequences;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "fit",
    description = "Fit a Hawkes or neural Hawkes model to sequences of typed events.",
    footer = "  accordion fit data/events.csv --model hawkes --out events.model")
final class FitCommand implements Runnable {
  @Parameters(
      paramLabel = "SEQUENCES",
      description = "JSON Lines in the EasyTPP layout, or a table of sequence,time,type.")
  TableSource file;

  @Option(
      names = "--model",
      paramLabel = "KIND",
      description = "hawkes (default) or neural-hawkes.")
  String kind = "hawkes";

  @Option(
      names = "--out",
      paramLabel = "MODEL",
      required = true,
      description = "The model file. A Hawkes model can also go to a .json file.")
  Path out;

  @Option(
      names = "--validation",
      paramLabel = "FILE",
      description = "Held-out sequences to score, and to stop neural training on.")
  @Nullable TableSource validation;

  @Option(
      names = "--hidden",
      paramLabel = "N",
      description = "Neural cells (default: ${DEFAULT-VALUE}).")
  int hidden = FitOptions.defaults().hidden();

  @Option(
      names = "--epochs",
      paramLabel = "N",
      description = "Most passes (default: ${DEFAULT-VALUE}).")
  int epochs = FitOptions.defaults().epochs();

  @Option(names = "--report", paramLabel = "FILE.html", description = "Write charts of the fit.")
  @Nullable Path report;

  @Mixin DeviceFlag device;
  @Mixin CommonFlags common;

  private record Result(
      String model, @JsonUnwrapped SequenceScore training, @Nullable SequenceScore validation) {}

  @Override
  public void run() {
    boolean neural = kind.equals("neural-hawkes");
    require(neural || kind.equals("hawkes"), "--model is hawkes or neural-hawkes, not '%s'.", kind);
    require(
        !neural || !out.toString().endsWith(".json"),
        "A neural model has no JSON form. Give --out another ending, such as .model.");
    SequenceCommands.checkOutputs(out, report, file, validation);
    Sequences training = SequenceCommands.read(file, common);
    Sequences heldOut = validation == null ? null : SequenceCommands.read(validation, common);
    SequenceModel model;
    try (ConsoleProgress progress = common.progress()) {
      if (neural) {
        device.apply(progress);
      }
      var options = new FitOptions(heldOut, hidden, epochs, common.seed, common.threads, progress);
      model = neural ? NeuralHawkes.fit(training, options) : Hawkes.fit(training, options);
    }
    model.save(out);
    model.warnings().forEach(common::warn);
    SequenceScore fitted = SequenceScore.of(model, training, common.threads);
    SequenceScore tested =
        heldOut == null ? null : SequenceScore.of(model, heldOut, common.threads);
    if (report != null) {
      (tested == null
              ? SequenceReport.of(model, fitted, "its training sequences")
              : SequenceReport.of(model, tested, "the validation sequences"))
          .write(report);
    }
    common.print(
        new Result(model.name(), fitted, tested),
        () ->
            "Training\n"
                + SequenceCommands.table(fitted)
                + (tested == null ? "" : "\nValidation\n" + SequenceCommands.table(tested))
                + "\nWrote "
                + out);
  }
}
