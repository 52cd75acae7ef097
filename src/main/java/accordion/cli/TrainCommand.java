package accordion.cli;

import accordion.core.AtomicFile;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.log.TableSource;
import accordion.model.Simulator;
import accordion.model.Term;
import accordion.model.parts.Description;
import accordion.model.parts.ModelFile;
import accordion.train.TrainOptions;
import accordion.train.Trainer;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "train",
    description = "Trains a simulator on a log.",
    footer =
        "  accordion train log.csv.gz --format kuairand --until 2022-05-05 --out kuairand.model")
final class TrainCommand implements Runnable {
  enum SelectionKind {
    LOGISTIC,
    SOFTMAX
  }

  @Parameters(paramLabel = "LOG", description = "A log file, or a folder of them.")
  TableSource path;

  @Option(
      names = "--out",
      required = true,
      paramLabel = "MODEL",
      description = "The model file to write.")
  Path out;

  @Option(
      names = "--loss",
      paramLabel = "L",
      description = "event (default), event-rectangle or uniform.")
  TrainOptions.@Nullable Loss loss;

  @Option(
      names = "--terms",
      paramLabel = "LIST",
      split = ",",
      hideParamSyntax = true,
      description =
          "Terms of the visit rate to keep (default: global,state,hawkes,clock,habit,activity).")
  @Nullable List<Term> terms;

  @Option(
      names = "--paper",
      description =
          "The paper's model: its rectangle loss, its three terms and a selection network.")
  boolean paper;

  @Option(names = "--hidden", paramLabel = "N", description = "Hidden units (default: 64).")
  @Nullable Integer hidden;

  @Option(
      names = "--epochs",
      paramLabel = "N",
      description = "The most passes a network makes (default: until it stops improving).")
  @Nullable Integer epochs;

  @Option(
      names = "--selection",
      paramLabel = "logistic|softmax",
      description = "softmax is the paper's choice model.")
  SelectionKind selection = SelectionKind.LOGISTIC;

  @Option(
      names = "--hold-out-users",
      paramLabel = "SHARE",
      description = "Leave this share of the users out, for evaluate to score.")
  double heldOutUsers;

  @Option(
      names = "--random-source",
      paramLabel = "NAME",
      description = "The source that showed items at random (default: one named random).")
  @Nullable String randomSource;

  @Option(
      names = "--past-tests",
      paramLabel = "FILE",
      description = "Live tests against the logged recommender: policy,days,metric,lift,se.")
  @Nullable TableSource pastTests;

  @Option(
      names = "--item-features",
      paramLabel = "FILE",
      description = "A table of items. A column named released says when each can first be shown.")
  @Nullable TableSource itemFeatures;

  @Option(names = "--user-features", paramLabel = "FILE", description = "A table of users.")
  @Nullable TableSource userFeatures;

  @Option(
      names = "--resume",
      description = "Continue from MODEL.checkpoint, which a killed run leaves.")
  boolean resume;

  @Mixin LogFlags flags;
  @Mixin DeviceFlag device;
  @Mixin CommonFlags common;

  @Override
  public void run() {
    Path checkpoint = Path.of(out + ".checkpoint");
    TrainOptions options = options().withCheckpoint(checkpoint, resume);
    for (Path output : List.of(out, checkpoint)) {
      AtomicFile.checkWritable(
          output,
          SqlFlags.files(
              path, pastTests, itemFeatures, userFeatures, flags.transform, flags.responses));
    }
    Simulator simulator;
    try (ConsoleProgress progress = common.progress()) {
      device.apply(progress);
      simulator =
          Trainer.fit(
              Log.read(path, flags.over(LogOptions.defaults()), progress), options, progress);
    }
    simulator.save(out);
    checkpoint.toFile().delete();
    Description description = Description.of(simulator, ModelFile.formatVersion(simulator.parts()));
    common.print(description, () -> DescribeCommand.table(description).row("Saved to", out));
  }

  private TrainOptions options() {
    TrainOptions options =
        (paper ? TrainOptions.paper() : TrainOptions.defaults())
            .withSoftmaxSelection(selection == SelectionKind.SOFTMAX)
            .withHeldOutUsers(heldOutUsers)
            .withSeed(common.seed)
            .withThreads(common.threads);
    options = loss == null ? options : options.withLoss(loss);
    options = terms == null ? options : options.withTerms(Set.copyOf(terms));
    options = hidden == null ? options : options.withHidden(hidden);
    options = randomSource == null ? options : options.withRandomSource(randomSource);
    options = pastTests == null ? options : options.withPastTests(pastTests);
    options = itemFeatures == null ? options : options.withItemFeatures(itemFeatures);
    options = userFeatures == null ? options : options.withUserFeatures(userFeatures);
    // A service decides which files a policy may read.
    options =
        common.ownBackend == null ? options : options.withPastPolicies(common.ownBackend::policy);
    return epochs == null ? options : options.withEpochs(epochs);
  }
}
