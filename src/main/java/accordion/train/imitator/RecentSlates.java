package accordion.train.imitator;

import accordion.core.Seeds;
import accordion.log.visits.Impressions;
import accordion.model.parts.Parts;
import accordion.model.posterior.Priors.Showing;
import accordion.model.state.Days;
import accordion.model.state.History;
import accordion.model.state.UserState;
import accordion.replay.DeferredImitation;
import accordion.replay.Timeline;
import accordion.tensor.Loops;
import accordion.train.common.SlateExamples;
import accordion.train.common.TrainingContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;

/** A sample of one source's latest slates, each with what the imitator would have made of it. */
final class RecentSlates {

  private static final int FEWEST = 500;
  private static final int MOST = 10_000;
  private static final int MOST_ENTRIES = 20_000_000;

  /**
   * @param weights [items] before any factor for seen items
   * @param seen the items that the user had been shown before this slate
   * @param shown its distinct items, in order
   */
  record Slate(int user, double day, float[] weights, BitSet seen, int[] shown) {}

  private RecentSlates() {}

  static List<Slate> of(TrainingContext job, Parts parts, SlateExamples runs, int source) {
    Timeline timeline = job.timeline();
    Impressions log = timeline.log;
    int[] own =
        Arrays.stream(runs.all())
            .filter(run -> log.sourceOf(runs.from[run]) == source)
            .flatMap(
                run ->
                    IntStream.range(runs.from[run], runs.to[run])
                        .filter(row -> row == runs.from[run] || log.slateStart().get(row)))
            .toArray();
    long[] times = Arrays.stream(own).mapToLong(row -> log.time()[row]).sorted().toArray();
    int earliest =
        (int) Math.max(0, Math.min(own.length - FEWEST, (1 - Showing.LATEST_SHARE) * own.length));
    int[] starts =
        TrainingContext.thin(
            Arrays.stream(own).filter(row -> log.time()[row] >= times[earliest]).toArray(),
            (int) Math.min(MOST, MOST_ENTRIES / timeline.items() + 1));
    List<Slate> slates = new ArrayList<>();
    try (DeferredImitation backlog = new DeferredImitation(parts)) {
      for (int start : starts) {

        backlog.add(
            before(timeline, parts, start, Seeds.stream(job.seed("recent slates"), start)),
            (state, row) -> {
              float[] weights = new float[timeline.items()];
              backlog.imitation().weights(row, source, state, weights);
              parts.releases().hide(state.time, weights, 0);
              Loops.scale(
                  weights,
                  (float) (1 / (Loops.sum(weights, weights.length) + Float.MIN_NORMAL)),
                  weights.length);
              slates.add(slate(timeline, start, weights));
            });
      }
      backlog.finish();
    }
    return slates;
  }

  private static int visitOf(Impressions log, int row) {
    int found = Arrays.binarySearch(log.firstRow(), row);
    return found >= 0 ? found : -found - 2;
  }

  /** The row's user, with a drawn taste, the bag of that time and no history. */
  static UserState before(Timeline timeline, Parts parts, int row, UniformRandomProvider random) {
    int visit = visitOf(timeline.log, row);
    UserState state = parts.states().get(timeline.user[visit]).copy();
    state.set(History.COLUMN, new float[0]);
    state.time = Days.of(timeline.log.startOf(visit));
    state.responses.bagSize = 0;
    int to = timeline.likedBefore[visit];
    Arrays.stream(timeline.liked, timeline.bagStart(visit, to), to).forEach(state.responses::like);
    parts.response().drawHidden(state, random);
    return state;
  }

  private static Slate slate(Timeline timeline, int start, float[] weights) {
    Impressions log = timeline.log;
    int visit = visitOf(log, start);
    int user = timeline.user[visit];
    BitSet seen = new BitSet();
    Arrays.stream(log.item(), log.firstRow()[timeline.first(user)], start).forEach(seen::set);
    int[] shown =
        IntStream.range(start, Math.min(start + SlateExamples.LONGEST, log.firstRow()[visit + 1]))
            .takeWhile(
                row ->
                    row == start
                        || (!log.slateStart().get(row) && log.sourceOf(row) == log.sourceOf(start)))
            .map(row -> log.item()[row])
            .distinct()
            .toArray();
    return new Slate(user, timeline.start(visit), weights, seen, shown);
  }
}
