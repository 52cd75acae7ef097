package accordion.evaluate.scoring;

import accordion.log.visits.Impressions;
import accordion.model.parts.Parts;
import accordion.model.state.Days;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.replay.DeferredImitation;
import accordion.replay.Replay;
import accordion.replay.Timeline;
import accordion.replay.VisitFilter;
import accordion.tensor.Loops;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Scores users' visits and impressions, each given all that came before it. For one thread. */
public final class HeldOutScorer implements AutoCloseable {
  private static final float UNFORESEEN = 1e-9f;

  private final HeldOut data;
  private final Impressions log;
  private final Timeline timeline;
  private final Parts parts;
  private final DeferredImitation backlog;
  private final Replay replay;
  private final float[] weights;
  private final OutcomeScores outcomes;

  public HeldOutScorer(HeldOut data) {
    this.data = data;
    timeline = data.timeline();
    log = timeline.log();
    parts = data.parts();
    backlog = new DeferredImitation(parts);
    replay = data.replay();
    outcomes = new OutcomeScores(data);
    weights = new float[parts.items().size()];
  }

  /**
   * Scores a user up to the day {@code until}.
   *
   * @param user in the log; -1 for a trained user who is not in it
   * @param trained where they stood after training; without it, scoring starts at their first visit
   */
  public void score(int user, @Nullable UserState trained, double until, Scores scores) {
    int first = user < 0 ? 0 : log.firstVisit()[user];
    int last = user < 0 ? 0 : log.firstVisit()[user + 1];
    double from = trained == null ? timeline.start(first) : parts.end();
    VisitFilter tracker =
        data.tracker(trained == null ? VisitFilter.newcomer(parts, from) : trained.copy());
    double rate = data.baselines().rate(trained);
    double constant = data.baselines().constantRate;
    int scoredBefore = scores.rows.size();
    scores.silence(0, until - from, rate, constant);
    for (int v = first; v < last && timeline.start(v) < until; v++) {
      int firstRow = trained == null ? log.firstRow()[v] : data.firstNewRow(v);
      if (firstRow == log.firstRow()[v + 1]) {
        continue;
      }
      boolean whole = firstRow == log.firstRow()[v] && !data.continues(v, tracker.state);
      if (whole && (trained != null || v > first)) {
        double silence = tracker.logSilence(timeline.start(v));
        // Only waits that end within the period are seen, so the quantile is among those.
        double uniform =
            silence == 0 ? Double.NaN : Math.expm1(silence) / Math.expm1(tracker.logSilence(until));
        tracker.waitUntil(timeline.start(v));
        double[] rates = tracker.rates();
        scores.silence(silence, 0, rate, constant);
        scores.visit(rates, uniform, rate, constant);
        tracker.arrive(rates);
      }
      List<ScoredRow> rows = new ArrayList<>();
      UserState before = tracker.state.copy();
      before.time = Days.of(log.time()[firstRow]);
      Replay.Listener listener =
          (row, item, responder) -> {
            if (item != Visit.UNKNOWN) {
              ScoredRow scored = new ScoredRow(row, user, log.positive().get(row), item, responder);
              scored.baselineShown = data.baselines().itemProbability(item);
              scored.baselineReward = data.baselines().rewardProbability(trained, item);
              if (parts.outcomes().size() > 0) {
                outcomes.predict(scored, responder.visit());
              }
              rows.add(scored);
            }
          };
      Visit played =
          replay.rows(tracker.state, log.firstRow()[v], firstRow, log.firstRow()[v + 1], listener);
      tracker.leave(played, timeline.close(v), whole);
      backlog.add(before, (then, place) -> scoreShown(rows, then, place));
      scores.rows.addAll(rows);
    }
    countRepeats(log.firstRow()[first], scores.rows.subList(scoredBefore, scores.rows.size()));
    scores.silence(tracker.logSilence(until), 0, rate, constant);
  }

  private void scoreShown(List<ScoredRow> rows, UserState then, int place) {
    Set<Integer> shown = new HashSet<>();
    int source = -1;
    double total = 0;
    double left = 0;
    for (ScoredRow row : rows) {
      // Format 1 takes a visit as one slate.
      boolean opens = log.slateStart().get(row.row) && !parts.isFirstFormat();
      if (source != data.known().source(row.row) || opens) {
        if (source != data.known().source(row.row)) {
          source = data.known().source(row.row);
          backlog.imitation().weights(place, source, then, weights);
          total = Loops.sum(weights, weights.length);
        }
        left = total;
        shown.clear();
      }
      double keep = parts.imitators().get(source).keep();
      boolean fresh = shown.add(row.item);
      row.shown =
          (float)
              Math.min(1, weights[row.item] * (fresh ? 1 : keep) / Math.max(left, keep * total));
      // An item that came before its date of release had no weight.
      row.shown = row.shown == 0 ? UNFORESEEN : row.shown;
      left -= fresh ? (1 - keep) * weights[row.item] : 0;
    }
  }

  /** Counts, for each of the user's scored rows, their earlier impressions of its item. */
  private void countRepeats(int firstRow, List<ScoredRow> rows) {
    Map<Integer, Integer> counts = new HashMap<>();
    int next = firstRow;
    for (ScoredRow row : rows) {
      for (; next < row.row; next++) {
        counts.merge(log.item()[next], 1, Integer::sum);
      }
      row.repeats = counts.getOrDefault(log.item()[row.row], 0);
    }
  }

  /** Completes the scores. */
  public void finish() {
    backlog.finish();
  }

  @Override
  public void close() {
    backlog.close();
  }
}
