package accordion.train.features;

import accordion.log.visits.ContextColumn;
import accordion.log.visits.Impressions;
import accordion.model.features.Contexts;
import accordion.model.state.UserState;
import accordion.replay.Alignment;
import accordion.replay.Timeline;
import accordion.train.common.SlateExamples;
import accordion.train.common.TrainingContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Collects the {@link Contexts} of a log. */
public final class ContextFit {
  private static final int OWN = 8;
  // Past this many distinct ones, further users keep none of their own.
  private static final int MOST = 50_000;

  private final Timeline timeline;
  private final Impressions log;
  private final Alignment known;
  private final Map<List<Integer>, Integer> numbers = new HashMap<>();
  private final List<Integer> firstRows = new ArrayList<>();

  private ContextFit(TrainingContext job) {
    timeline = job.timeline();
    log = timeline.log;
    known = job.alignment();
  }

  /** Also gives each of the log's users some of their own. */
  public static Contexts fit(TrainingContext job, SlateExamples runs, List<UserState> users) {
    if (job.side().context() == null) {
      return Contexts.NONE;
    }
    ContextFit fit = new ContextFit(job);
    int[][] pool =
        IntStream.range(0, Math.max(1, fit.log.sources().size()))
            .mapToObj(source -> fit.pool(runs, source))
            .toArray(int[][]::new);
    IntStream.range(0, users.size())
        .forEach(user -> users.get(user).set(Contexts.OWN, fit.own(user)));
    float[][] rows = new float[fit.firstRows.size()][fit.known.contextWidth()];
    IntStream.range(0, rows.length).forEach(i -> fit.known.context(fit.firstRows.get(i), rows[i]));
    Map<String, List<String>> values = new TreeMap<>();
    for (ContextColumn column : fit.log.context()) {
      values.put(
          column.name(),
          fit.firstRows.stream()
              .map(row -> column.code()[row] < 0 ? "" : column.values().get(column.code()[row]))
              .toList());
    }
    return new Contexts(
        job.side().context(),
        rows,
        fit.firstRows.stream().mapToInt(fit.log::sourceOf).toArray(),
        pool,
        values);
  }

  private int[] pool(SlateExamples runs, int source) {
    int[] starts = Arrays.stream(runs.from).filter(row -> log.sourceOf(row) == source).toArray();
    return IntStream.range(0, Contexts.POOL)
        .map(
            i ->
                number(
                    starts.length == 0
                        ? 0
                        : starts[(int) ((i + 0.5) * starts.length / Contexts.POOL)]))
        .toArray();
  }

  private float[] own(int user) {
    int first = log.firstRow()[timeline.first(user)];
    int rows = log.firstRow()[timeline.first(user + 1)] - first;
    float[] own =
        new float
            [numbers.size() >= MOST
                ? 0
                : Math.min(OWN, timeline.first(user + 1) - timeline.first(user))];
    IntStream.range(0, own.length)
        .forEach(i -> own[i] = number(first + (int) ((i + 0.5) * rows / own.length)));
    return own;
  }

  private int number(int row) {
    List<Integer> key =
        Stream.concat(
                Stream.of(log.sourceOf(row)),
                log.context().stream().map(column -> column.code()[row]))
            .toList();
    return numbers.computeIfAbsent(
        key,
        absent -> {
          firstRows.add(row);
          return firstRows.size() - 1;
        });
  }
}
