package accordion.cli;

import static accordion.InputException.require;

import accordion.core.AtomicFile;
import accordion.core.Figures;
import accordion.log.Log;
import accordion.log.TableSource;
import accordion.model.SelfCheck;
import accordion.model.Simulator;
import accordion.model.parts.Description;
import accordion.model.parts.ModelFile;
import accordion.train.UpdateResult;
import accordion.train.Updater;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "update",
    description = "Carries a model over the rows after its end, and says when to train afresh.",
    footer = "  accordion update week6.model log.parquet --out week7.model")
final class UpdateCommand implements Runnable {
  @Parameters(index = "0", paramLabel = "MODEL", description = "A simulator.")
  Path model;

  @Parameters(
      index = "1",
      paramLabel = "LOG",
      description = "A log that goes on after the model's end. Earlier rows are not needed.")
  TableSource path;

  @Option(
      names = "--out",
      required = true,
      paramLabel = "NEW",
      description = "The model file to write. It may be MODEL itself.")
  Path out;

  @Option(
      names = "--item-features",
      paramLabel = "FILE",
      description = "A table with the new items, if training had one.")
  @Nullable TableSource itemFeatures;

  @Option(
      names = "--user-features",
      paramLabel = "FILE",
      description = "A table with the new users, if training had one.")
  @Nullable TableSource userFeatures;

  @Mixin LogFlags flags;
  @Mixin DeviceFlag device;
  @Mixin CommonFlags common;

  @Override
  public void run() {
    AtomicFile.checkWritable(
        out, SqlFlags.files(path, itemFeatures, userFeatures, flags.transform, flags.responses));
    require(
        !SequenceCommands.isSequenceModel(model),
        "%s is a model of sequences, which cannot be updated. Fit it afresh.",
        model);
    UpdateResult result;
    try (ConsoleProgress progress = common.progress()) {
      device.apply(progress);
      Simulator simulator = Simulator.load(model);
      Updater updater =
          Updater.of(simulator)
              .withSeed(common.seed)
              .withThreads(common.threads)
              .withProgress(progress);
      updater = itemFeatures == null ? updater : updater.withItemFeatures(itemFeatures);
      updater = userFeatures == null ? updater : updater.withUserFeatures(userFeatures);
      result = updater.update(Log.read(path, flags.over(simulator.logOptions()), progress));
    }
    result.simulator().save(out);
    Description description = Description.of(result.simulator(), ModelFile.FORMAT_VERSION);
    common.print(
        new Printed(
            description,
            new Added(
                result.rows(),
                result.newUsers(),
                result.newItems(),
                result.forecast(),
                result.retrain())),
        () -> text(description, result));
  }

  private record Added(
      long rows, int newUsers, int newItems, SelfCheck forecast, List<String> retrain) {}

  private record Printed(@JsonUnwrapped Description description, Added update) {}

  private TextTable text(Description description, UpdateResult result) {
    TextTable table =
        DescribeCommand.table(description)
            .row(
                "Added",
                "%s rows, %s users and %s items"
                    .formatted(
                        Figures.of(result.rows()),
                        Figures.of(result.newUsers()),
                        Figures.of(result.newItems())));
    DescribeCommand.addCheck(table, "Its forecast", result.forecast());
    return table
        .row(
            "Train afresh",
            result.retrain().isEmpty() ? "no need" : String.join(" ", result.retrain()))
        .row("Saved to", out);
  }
}
