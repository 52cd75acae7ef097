package accordion.train;

import static accordion.InputException.require;

import accordion.Progress;
import accordion.core.Figures;
import accordion.core.Heap;
import accordion.core.Json;
import accordion.core.Version;
import accordion.core.Workers;
import accordion.features.FeatureTable;
import accordion.log.Log;
import accordion.log.visits.Impressions;
import accordion.log.visits.OutcomeColumn;
import accordion.model.Provenance;
import accordion.model.Simulator;
import accordion.model.parts.Parts;
import accordion.model.state.Days;
import accordion.replay.LogAdjustments;
import accordion.replay.Timeline;
import accordion.simulate.metrics.Metrics;
import accordion.tensor.Loops;
import accordion.train.common.Checkpoint;
import accordion.train.common.ClickBots;
import accordion.train.common.NumberedSteps;
import accordion.train.common.TrainingContext;
import accordion.train.features.SideInformation;
import accordion.train.outcomes.OutcomeFit;
import accordion.train.pipeline.PaperPipeline;
import accordion.train.pipeline.Pipeline;
import accordion.train.response.RowSample;
import accordion.train.targeting.PastTests;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.List;

/** Trains a simulator on a log. */
public final class Trainer {
  private static final long MAX_WEIGHTS = 1L << 28;
  private static final int MAX_SOURCES = 200;
  private static final int LONG_RUN_ROWS = 100_000;

  // Lower bounds: for a row of the log, a row of the response fit, and one item's hidden unit.
  private static final int BYTES_PER_ROW = 12;
  private static final int BYTES_PER_FITTED_ROW = 250;
  private static final int BYTES_PER_UNIT = 16;

  private Trainer() {}

  public static Simulator fit(Log log, TrainOptions options) {
    return fit(log, options, Progress.SILENT);
  }

  public static Simulator fit(Log log, TrainOptions options, Progress progress) {
    Impressions rows = log.impressions();
    FeatureTable items = options.itemTable(rows.items());
    FeatureTable users = options.userTable(rows.users());
    int newItems = items == null ? 0 : items.match(rows.items()).unmatched();
    check(rows, options, newItems);
    checkMemory(rows, options, newItems);
    boolean paper = options.isPaperModel();
    require(
        !paper
            || (items == null
                && users == null
                && rows.outcomes().isEmpty()
                && rows.context().isEmpty()),
        "The paper's model has no features, context or outcomes. Leave them out, or --paper and"
            + " --selection softmax.");
    PastTests tests =
        options.pastTests(Metrics.with(rows.outcomes().stream().map(OutcomeColumn::name).toList()));
    require(
        !paper || (tests.isEmpty() && options.randomSource() == null),
        "The paper's model has no targeting premium. Leave out --past-tests and --random-source, or"
            + " --paper and --selection softmax.");
    if (rows.rows() > LONG_RUN_ROWS) {
      Loops.startLongRun();
    }
    List<String> assumptions = new ArrayList<>();
    if (options.heldOutUsers() > 0) {
      rows = LogAdjustments.withoutHeldOut(rows, options.heldOutUsers(), options.seed());
    }
    rows = ClickBots.removeFrom(rows, assumptions);
    Impressions logged = rows;
    if (LogAdjustments.hasOnlyPositives(rows)) {
      rows = LogAdjustments.withPassedOver(rows, options.seed());
      assumptions.add(LogAdjustments.POSITIVES_ONLY);
    }
    String hash = log.hash();
    Timeline timeline =
        new Timeline(items == null ? rows : LogAdjustments.withItems(rows, items.ids()));
    SideInformation side = SideInformation.of(timeline, items, users, assumptions, progress);
    Checkpoint checkpoint =
        Checkpoint.open(
            options,
            hash + " " + options.seed() + " " + options.json() + side.identity(),
            progress);
    ObjectNode settings = options.json();
    if (items != null) {
      settings.set("item_features", side.items().summary());
    }
    if (users != null) {
      settings.set("user_features", side.users().summary());
    }
    Provenance provenance =
        new Provenance(
            Version.current(),
            hash,
            options.seed(),
            Days.instant(timeline.begin),
            Days.instant(timeline.end),
            logged.rows(),
            logged.users().size(),
            logged.visits(),
            logged.positive().cardinality(),
            Json.MAPPER.valueToTree(log.options()),
            settings,
            assumptions);
    try (Workers workers = new Workers(options.threads())) {
      var job =
          new TrainingContext(
              timeline, options, workers, new NumberedSteps(progress), checkpoint, side);
      Parts parts = paper ? PaperPipeline.fit(job, provenance) : Pipeline.fit(job, provenance);
      new Simulator(parts).failure().ifPresent(progress::warn);
      parts.provenance().assumptions().forEach(progress::warn);
      return new Simulator(tests.calibrate(parts, options.seed(), options.threads(), progress));
    }
  }

  private static void check(Impressions rows, TrainOptions options, int newItems) {
    OutcomeFit.check(rows);
    require(!rows.users().isEmpty(), "Training needs a user column. Name it with --user.");
    require(
        rows.sources().size() <= MAX_SOURCES,
        "The source column has %s values, over the limit of %s. It should name recommenders; group"
            + " them or rename it.",
        rows.sources().size(),
        MAX_SOURCES);
    require(
        2L * (rows.items().size() + newItems + 1) * options.hidden() <= MAX_WEIGHTS,
        "%s items with --hidden %s pass the limit of 268 million weights in a network. Lower"
            + " --hidden.",
        rows.items().size() + newItems,
        options.hidden());
  }

  private static void checkMemory(Impressions rows, TrainOptions options, int newItems) {
    int items = rows.items().size() + newItems;
    double ofItems = (double) BYTES_PER_UNIT * options.hidden() * items;
    double ofRows =
        (double) BYTES_PER_ROW * rows.rows()
            + (options.isPaperModel()
                ? 0
                : (double) BYTES_PER_FITTED_ROW * RowSample.roughSize(rows));
    Heap.check(
        ofItems + ofRows,
        () ->
            "Training on %s impressions of %s items"
                .formatted(Figures.of(rows.rows()), Figures.of(items)),
        ofRows > ofItems
            ? "Choose a period with --from and --until"
            : newItems > items / 2
                ? "Keep in --item-features only the items that can be shown"
                : "Lower --hidden, leave out rare items with --min-impressions");
  }
}
