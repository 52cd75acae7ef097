package accordion.evaluate;

import static accordion.InputException.require;

import accordion.Progress;
import accordion.core.Seeds;
import accordion.core.Workers;
import accordion.evaluate.scoring.ChartSeries;
import accordion.evaluate.scoring.Forecast;
import accordion.evaluate.scoring.HeldOut;
import accordion.evaluate.scoring.HeldOutScorer;
import accordion.evaluate.scoring.OutcomeScores;
import accordion.evaluate.scoring.RateCurve;
import accordion.evaluate.scoring.RunningLevels;
import accordion.evaluate.scoring.ScoredRow;
import accordion.evaluate.scoring.Scores;
import accordion.evaluate.scoring.Traffic;
import accordion.evaluate.scoring.Verdict;
import accordion.log.Log;
import accordion.log.visits.Impressions;
import accordion.log.write.TableWriter;
import accordion.model.Provenance;
import accordion.model.Simulator;
import accordion.model.state.Days;
import accordion.replay.LogAdjustments;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Scores a simulator on the part of a log that it was not trained on. */
public final class Evaluator {
  private static final int TASKS = 16;

  private final Simulator simulator;
  private long seed = Seeds.DEFAULT;
  private int threads = Workers.allCores();
  private Progress progress = Progress.SILENT;
  private @Nullable Path rowsFile;
  private boolean arrivals;

  private Evaluator(Simulator simulator) {
    this.simulator = simulator;
  }

  private Evaluator with(Consumer<Evaluator> change) {
    Evaluator copy = new Evaluator(simulator);
    copy.seed = seed;
    copy.threads = threads;
    copy.progress = progress;
    copy.rowsFile = rowsFile;
    copy.arrivals = arrivals;
    change.accept(copy);
    return copy;
  }

  public static Evaluator of(Simulator simulator) {
    return new Evaluator(simulator);
  }

  public Evaluator withSeed(long value) {
    return with(copy -> copy.seed = value);
  }

  public Evaluator withThreads(int count) {
    return with(copy -> copy.threads = Workers.checkThreads(count));
  }

  public Evaluator withProgress(Progress listener) {
    return with(copy -> copy.progress = listener);
  }

  /** Also writes each scored impression, to a .parquet, .arrow, .csv or .csv.gz file. */
  public Evaluator withRows(Path file) {
    return with(copy -> copy.rowsFile = file);
  }

  /** Whether it also scores the forecast of total traffic, with new users. */
  public Evaluator withArrivals(boolean value) {
    return with(copy -> copy.arrivals = value);
  }

  public Evaluation evaluate(Log log) {
    Provenance made = simulator.provenance();
    Impressions rows = log.impressions();
    require(!rows.users().isEmpty(), "Evaluation needs a user column. Name it with --user.");
    if (made.assumptions().contains(LogAdjustments.POSITIVES_ONLY)
        && LogAdjustments.hasOnlyPositives(rows)) {
      rows = LogAdjustments.withPassedOver(rows, seed);
    }
    HeldOut data = HeldOut.of(simulator, rows);
    double cut = data.parts().end();
    double end = data.timeline().end();
    double share = made.trainOptions().path("hold_out_users").asDouble();
    int[] strangers =
        IntStream.range(0, rows.users().size())
            .filter(user -> data.known().user(user) < 0)
            .toArray();
    IntPredicate early = user -> data.timeline().start(data.log().firstVisit()[user]) < cut;
    IntPredicate heldOut =
        u -> LogAdjustments.isHeldOut(data.log().users().get(u), share, made.seed());
    int[] leftOut = Arrays.stream(strangers).filter(early).filter(heldOut).toArray();
    require(
        !arrivals || end > cut,
        "--arrivals needs a log that goes on after %s, where training ended.",
        made.end());
    try (Workers workers = new Workers(threads)) {
      Scores weeks =
          score(
              data,
              workers,
              end > cut ? data.inLog().length : 0,
              (replay, i, scores) ->
                  replay.score(data.inLog()[i], data.parts().states().get(i), end, scores));
      Scores users =
          score(
              data,
              workers,
              leftOut.length,
              (replay, i, scores) -> replay.score(leftOut[i], null, Math.min(cut, end), scores));
      require(
          !weeks.isEmpty() || !users.isEmpty(),
          "The log has no visit after %s, where training ended, by a user and to an item that the"
              + " model knows. Train with --until or --hold-out-users, and evaluate on the whole"
              + " log.",
          made.end());
      int[] late = Arrays.stream(strangers).filter(early.negate()).toArray();
      Scores newcomers =
          score(
              data,
              workers,
              late.length,
              (replay, i, scores) -> replay.score(late[i], null, end, scores));
      RunningLevels.apply(data, weeks, newcomers);
      RunningLevels.apply(data, users);
      Forecast forecast = weeks.isEmpty() ? null : new Forecast(data, seed, workers, progress);
      return conclude(
          data,
          forecast == null ? users : weeks,
          forecast,
          forecast == null ? null : users.group(data.log()),
          newcomers.group(data.log()),
          arrivals ? Traffic.of(data, heldOut.negate(), seed, workers, progress) : null);
    }
  }

  private interface Scoring {
    void score(HeldOutScorer replay, int index, Scores scores);
  }

  private Scores score(HeldOut data, Workers workers, int count, Scoring scoring) {
    Scores all = new Scores();
    AtomicInteger done = new AtomicInteger();
    int tasks = Math.min(TASKS, count);
    workers.stream(
        tasks,
        task -> {
          Scores scores = new Scores();
          try (HeldOutScorer replay = new HeldOutScorer(data)) {
            for (long i = (long) count * task / tasks; i < (long) count * (task + 1) / tasks; i++) {
              scores.begin((int) i);
              scoring.score(replay, (int) i, scores);
            }
            replay.finish();
          }
          return scores;
        },
        scores -> {
          all.add(scores);
          progress.update("Scoring", done.incrementAndGet(), tasks);
        });
    return all;
  }

  private Evaluation conclude(
      HeldOut data,
      Scores scores,
      @Nullable Forecast forecast,
      Evaluation.@Nullable Group leftOut,
      Evaluation.@Nullable Group newcomers,
      Evaluation.@Nullable Traffic traffic) {
    List<ScoredRow> everyRow = List.copyOf(scores.rows);
    Evaluation.NewItems newItems = scores.splitOffNewItems(data);
    Provenance made = simulator.provenance();
    Evaluation.Visits visits = scores.visits(forecast);
    Evaluation.Shown shown = scores.shown(forecast);
    Evaluation.Chosen chosen = scores.chosen(forecast, data.log());
    Evaluation.Unknown unknown = unknown(data);
    Verdict verdict = new Verdict();
    verdict.judge(visits);
    verdict.judge(shown, chosen, scores.rows.size());
    Map<String, Evaluation.OutcomeScore> outcomes = OutcomeScores.of(data, scores.rows);
    outcomes.forEach(verdict::judge);
    Map<String, Evaluation.Total> totals = forecast == null ? Map.of() : forecast.totals();
    totals.forEach(verdict::judge);
    Evaluation.Realism realism = forecast == null ? null : forecast.realism();
    Optional.ofNullable(realism).ifPresent(verdict::judge);
    Optional.ofNullable(traffic).ifPresent(verdict::judge);
    verdict.judge(unknown, everyRow.size());
    verdict.judge(simulator.targeting());
    simulator
        .cautions()
        .forEach(
            assumption ->
                verdict.caution("Training had to assume or limit something.", assumption));
    if (Days.of(data.log().start()) > data.parts().end() + 1) {
      verdict.caution(
          "The log starts more than a day after training ended.",
          "The time between counts as silence, which lowers the visit scores.");
    }
    if (data.known().hasUnknownSource()) {
      verdict.caution(
          "The log has sources that the model does not know.",
          "The first imitator scored their impressions.");
    }
    if (rowsFile != null) {
      write(rowsFile, data.log(), everyRow);
    }
    boolean weeks = forecast != null;
    return new Evaluation(
        weeks ? "weeks" : "users",
        weeks ? made.end() : made.start(),
        weeks ? Days.instant(data.timeline().end()) : made.end(),
        visits,
        shown,
        chosen,
        leftOut,
        newcomers,
        unknown,
        verdict.findings(),
        outcomes,
        newItems,
        traffic,
        realism,
        new ChartSeries(
            scores.rescaledQuantiles(),
            weeks ? RateCurve.of(data) : null,
            forecast == null ? null : forecast.pictures()),
        totals);
  }

  private static Evaluation.Unknown unknown(HeldOut data) {
    Impressions log = data.log();
    BitSet users = new BitSet();
    BitSet items = new BitSet();
    long ofUsers = 0;
    long ofItems = 0;
    for (int user = 0; user < log.users().size(); user++) {
      for (int visit = log.firstVisit()[user]; visit < log.firstVisit()[user + 1]; visit++) {
        for (int row = data.firstNewRow(visit); row < log.firstRow()[visit + 1]; row++) {
          if (data.known().item(row) < 0) {
            items.set(log.item()[row]);
          }
          if (data.known().user(user) < 0) {
            users.set(user);
            ofUsers++;
          } else if (data.known().item(row) < 0) {
            ofItems++;
          }
        }
      }
    }
    return new Evaluation.Unknown(users.cardinality(), items.cardinality(), ofUsers, ofItems);
  }

  private static void write(Path file, Impressions log, List<ScoredRow> rows) {
    try (TableWriter out =
        TableWriter.open(
            file,
            new TableWriter.Field("time", TableWriter.Type.TIME),
            new TableWriter.Field("user", TableWriter.Type.TEXT),
            new TableWriter.Field("item", TableWriter.Type.TEXT),
            new TableWriter.Field("reward", TableWriter.Type.INT),
            new TableWriter.Field("p_reward", TableWriter.Type.DOUBLE),
            new TableWriter.Field("p_item", TableWriter.Type.DOUBLE))) {
      for (ScoredRow row : rows) {
        out.row(
            Instant.ofEpochMilli(log.time()[row.row]),
            log.users().get(row.user),
            log.items().get(log.item()[row.row]),
            row.positive,
            (double) row.reward,
            (double) row.shown);
      }
      out.commit();
    }
  }
}
