package accordion.train;

import static accordion.InputException.require;

import accordion.Progress;
import accordion.core.Figures;
import accordion.core.Workers;
import accordion.features.FeatureTable;
import accordion.log.Log;
import accordion.log.TableSource;
import accordion.model.Simulator;
import accordion.model.parts.ModelFile;
import accordion.model.parts.Parts;
import accordion.train.common.Checkpoint;
import accordion.train.common.TrainingContext;
import accordion.train.features.SideInformation;
import accordion.train.update.NewRows;
import accordion.train.update.UpdatePipeline;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Carries a simulator over the rows after its end, with their new users and items. */
public final class Updater {
  private final Simulator simulator;
  private final TrainOptions options;
  private final Progress progress;

  private Updater(Simulator simulator, TrainOptions options, Progress progress) {
    this.simulator = simulator;
    this.options = options;
    this.progress = progress;
  }

  public static Updater of(Simulator simulator) {
    return new Updater(simulator, TrainOptions.defaults(), Progress.SILENT);
  }

  public Updater withSeed(long seed) {
    return new Updater(simulator, options.withSeed(seed), progress);
  }

  public Updater withThreads(int threads) {
    return new Updater(simulator, options.withThreads(threads), progress);
  }

  public Updater withProgress(Progress listener) {
    return new Updater(simulator, options, listener);
  }

  /** A table with the columns of the one in training. Only the rows of new items are read. */
  public Updater withItemFeatures(TableSource table) {
    return new Updater(simulator, options.withItemFeatures(table), progress);
  }

  /** The same for new users. */
  public Updater withUserFeatures(TableSource table) {
    return new Updater(simulator, options.withUserFeatures(table), progress);
  }

  /** The log may hold the earlier rows too. Read it with {@link Simulator#logOptions}. */
  public UpdateResult update(Log log) {
    Parts parts = simulator.parts();
    require(
        simulator.selfCheck().isPresent(),
        "This model has format %s, from an earlier release or with the paper's settings, and cannot"
            + " be updated. Train it afresh with the defaults.",
        ModelFile.formatVersion(parts));
    require(
        !parts.people().anonymous(),
        "This model was exported without its users. Update the one that it came from.");
    FeatureTable items = options.itemTable(log.impressions().items());
    FeatureTable users = options.userTable(log.impressions().users());
    List<String> notes = new ArrayList<>();
    NewRows rows = NewRows.of(parts, log, options.seed(), notes);
    check(items, "item", rows.log().items().subList(parts.items().size(), rows.timeline().items()));
    check(users, "user", rows.users().subList(parts.users().size(), rows.users().size()));
    notes.removeAll(parts.provenance().assumptions());
    notes.forEach(progress::warn);
    try (Workers workers = new Workers(options.threads())) {
      var job =
          new TrainingContext(
              rows.timeline(), options, workers, progress, Checkpoint.none(), SideInformation.NONE);
      UpdateResult result = UpdatePipeline.run(job, parts.noting(notes), rows, items, users);
      result.retrain().forEach(reason -> progress.warn("Train afresh. " + reason));
      return result;
    }
  }

  private void check(@Nullable FeatureTable table, String kind, List<String> newIds) {
    boolean trainedWith = simulator.provenance().trainOptions().has(kind + "_features");
    require(
        table == null || trainedWith,
        "The model was trained without --%s-features. Leave them out, or train afresh.",
        kind);
    long lacking = newIds.stream().filter(id -> table == null || table.row(id) < 0).count();
    if (trainedWith && lacking > 0) {
      progress.warn(
          "%s new %ss have no features. Give a table with their rows as --%s-features."
              .formatted(Figures.of(lacking), kind, kind));
    }
  }
}
