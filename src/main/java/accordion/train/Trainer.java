package accordion.train;

import static accordion.InputException.require;

import accordion.Progress;
import accordion.core.Figures;
import accordion.core.Json;
import accordion.core.Version;
import accordion.core.Workers;
import accordion.log.Log;
import accordion.log.visits.Impressions;
import accordion.model.Provenance;
import accordion.model.Simulator;
import accordion.model.parts.Coverage;
import accordion.model.parts.Imitator;
import accordion.model.parts.Parts;
import accordion.model.response.ResponseModel;
import accordion.model.response.bag.Selection;
import accordion.model.state.Days;
import accordion.model.state.UserState;
import accordion.model.visits.VisitModel;
import accordion.replay.LogAdjustments;
import accordion.replay.Timeline;
import accordion.train.common.Checkpoint;
import accordion.train.common.EndStates;
import accordion.train.common.SlateExamples;
import accordion.train.common.TrainingContext;
import accordion.train.imitator.ImitatorFit;
import accordion.train.selection.ChoiceFit;
import accordion.train.selection.ExpectedPositives;
import accordion.train.selection.SelectionFit;
import accordion.train.visits.LayoutFit;
import accordion.train.visits.VisitFit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** Trains a simulator on a log. */
public final class Trainer {
  private static final long MAX_WEIGHTS = 1L << 28;
  private static final int MAX_SOURCES = 200;
  // From here on, one visit sets off a chain of more than six.
  private static final double NEARLY_EXPLOSIVE = 0.85;

  private final TrainingContext job;
  private final Timeline timeline;
  private final List<String> assumptions;

  private Trainer(TrainingContext job, List<String> assumptions) {
    this.job = job;
    this.assumptions = assumptions;
    timeline = job.timeline();
  }

  public static Simulator fit(Log log, TrainOptions options) {
    return fit(log, options, Progress.SILENT);
  }

  public static Simulator fit(Log log, TrainOptions options, Progress progress) {
    Impressions rows = log.impressions();
    check(rows, options);
    List<String> assumptions = new ArrayList<>();
    if (options.heldOutUsers() > 0) {
      rows = LogAdjustments.withoutHeldOut(rows, options.heldOutUsers(), options.seed());
    }
    Impressions logged = rows;
    if (LogAdjustments.hasOnlyPositives(rows)) {
      rows = LogAdjustments.withPassedOver(rows, options.seed());
      assumptions.add(LogAdjustments.POSITIVES_ONLY);
    }
    String hash = log.hash();
    Checkpoint checkpoint =
        Checkpoint.open(options, hash + " " + options.seed() + " " + options.json(), progress);
    try (Workers workers = new Workers(options.threads())) {
      Timeline timeline = new Timeline(rows);
      Trainer trainer =
          new Trainer(
              new TrainingContext(timeline, options, workers, progress, checkpoint), assumptions);
      Simulator simulator =
          trainer.fit(
              () ->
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
                      options.json(),
                      assumptions));
      assumptions.forEach(progress::warn);
      return simulator;
    }
  }

  private static void check(Impressions rows, TrainOptions options) {
    require(!rows.users().isEmpty(), "Training needs a user column. Name it with --user.");
    require(
        rows.sources().size() <= MAX_SOURCES,
        "The source column has %s values, over the limit of %s. It should name recommenders; group"
            + " them or rename it.",
        rows.sources().size(),
        MAX_SOURCES);
    require(
        2L * (rows.items().size() + 1) * options.hidden() <= MAX_WEIGHTS,
        "%s items with --hidden %s pass the limit of 268 million weights in a network. Lower"
            + " --hidden.",
        rows.items().size(),
        options.hidden());
  }

  private int[] countByItem(int[] items) {
    int[] counts = new int[timeline.items()];
    for (int item : items) {
      counts[item]++;
    }
    return counts;
  }

  private Simulator fit(Supplier<Provenance> provenance) {
    Impressions log = timeline.log;
    int[] shown = countByItem(log.item());
    int[] liked = countByItem(timeline.liked);
    SlateExamples runs = new SlateExamples(timeline);
    SelectionFit logistic = new SelectionFit(job, runs, shown);
    Selection biases = logistic.fitBiases();
    Selection selection =
        job.options().softmaxSelection()
            ? new ChoiceFit(job, runs, liked).fit()
            : logistic.fitNetwork();
    VisitFit.Result visits =
        new VisitFit(job, ExpectedPositives.of(timeline, biases).byUser(), runs.capped).fit();
    List<Imitator> imitators = ImitatorFit.fitAll(job, runs);
    EndStates ends =
        new EndStates(timeline, visits.model(), ResponseModel.of(selection), runs.capped);
    LayoutFit layouts = new LayoutFit(timeline, runs);
    List<UserState> states = new ArrayList<>();
    for (int user = 0; user < timeline.users(); user++) {
      states.add(ends.of(user, visits.posterior()));
      states.get(user).layouts = layouts.own(user);
    }
    VisitModel model = visits.model().withCeiling(2 * ends.highestExcitation());
    noteLimits(runs, model);
    return new Simulator(
        new Parts(
            provenance.get(),
            log.items(),
            model,
            imitators,
            ResponseModel.of(selection),
            layouts.layouts(),
            new Coverage(shown, liked, logistic.biasError(), visits.boostError()),
            log.users(),
            List.copyOf(states),
            false));
  }

  private void noteLimits(SlateExamples runs, VisitModel model) {
    Impressions log = timeline.log;
    if (timeline.resolution > 0) {
      assumptions.add(
          "All times are whole %s, so each visit is placed at random within its %s."
              .formatted(
                  timeline.resolution == Days.MILLIS ? "days" : "hours",
                  timeline.resolution == Days.MILLIS ? "day" : "hour"));
    }
    if (!runs.capped.isEmpty()) {
      assumptions.add(
          "%s of the users, such as '%s', have over %s rows and may be bots. They are simulated, but the visit model does not learn from them, and the rest learns from only that many of their rows."
              .formatted(
                  runs.capped.cardinality(),
                  log.users().get(runs.capped.nextSetBit(0)),
                  Figures.of(runs.cap)));
    }
    if (timeline.liked.length == 0) {
      assumptions.add(
          "The log has no positives, so no policy can make a difference. Check --positive.");
    }
    if (log.visits() == timeline.users()) {
      assumptions.add(
          "Nobody in the log visits twice, so it says next to nothing about when people return.");
    }
    int[] visits =
        IntStream.range(0, log.visits()).filter(v -> !runs.capped.get(timeline.user[v])).toArray();
    double boosts =
        Arrays.stream(visits)
            .flatMap(
                v ->
                    Arrays.stream(
                        timeline.liked, timeline.likedBefore[v], timeline.likedBefore[v + 1]))
            .mapToDouble(item -> model.boost()[item])
            .sum();
    double offspring = Arrays.stream(model.habit()).sum() + boosts / visits.length;
    if (offspring > NEARLY_EXPLOSIVE) {
      assumptions.add(
          "Each visit brings on %s more, so excitation is at or near explosive. Simulation holds it to twice the most seen in the log; do not trust long forecasts."
              .formatted(Figures.of(offspring)));
    }
  }
}
