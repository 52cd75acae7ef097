package accordion.train.visits;

import accordion.log.visits.Impressions;
import accordion.model.state.Days;
import accordion.model.visits.Layouts;
import accordion.replay.Timeline;
import accordion.train.common.SlateExamples;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Collects the {@link Layouts} of a log. */
public final class LayoutFit {
  /** The most layouts that a user keeps. */
  public static final int OWN = 16;

  private static final int POOL = 8192;

  /** Each slate is a size for each of its sources. */
  private record Shape(List<Map<Integer, Integer>> slates, long millis) {
    Stream<Map.Entry<Integer, Integer>> parts() {
      return slates.stream().flatMap(slate -> slate.entrySet().stream());
    }

    IntStream opens() {
      return IntStream.range(0, slates.size())
          .flatMap(
              s ->
                  IntStream.range(0, slates.get(s).size()).map(part -> s > 0 && part == 0 ? 1 : 0));
    }
  }

  private final Timeline timeline;
  private final Impressions log;
  private final BitSet capped;
  private final boolean severalSlates;
  private final Map<Shape, Integer> shapes = new LinkedHashMap<>();
  private final int[][] own;

  /** Without {@code severalSlates}, a visit is taken as one slate. */
  public LayoutFit(Timeline timeline, SlateExamples runs, boolean severalSlates) {
    this.severalSlates = severalSlates;
    this.timeline = timeline;
    log = timeline.log;
    capped = runs.capped;
    own = IntStream.range(0, timeline.users()).mapToObj(this::sample).toArray(int[][]::new);
  }

  /** An even sample of the user's layouts. */
  public int[] own(int user) {
    return own[user];
  }

  private int[] sample(int user) {
    int first = timeline.first(user);
    int visits = timeline.first(user + 1) - first;
    int kept = Math.min(OWN, visits);
    return IntStream.range(0, kept)
        .map(i -> layout(first + (int) ((i + 0.5) * visits / kept)))
        .toArray();
  }

  private int size(int visit) {
    return Math.min(Layouts.MAX_SIZE, log.size(visit));
  }

  private int layout(int visit) {
    List<Map<Integer, Integer>> slates = new ArrayList<>();
    int first = log.firstRow()[visit];
    for (int row = first; row < first + size(visit); row++) {
      if (row == first || (severalSlates && log.slateStart().get(row))) {
        slates.add(new LinkedHashMap<>());
      }
      slates.get(slates.size() - 1).merge(log.sourceOf(row), 1, Integer::sum);
    }
    Shape shape = new Shape(slates, log.time()[first + size(visit) - 1] - log.startOf(visit));
    return shapes.computeIfAbsent(shape, key -> shapes.size());
  }

  public Layouts layouts() {
    double shrinkage = shrinkage();
    int[] pool = pool(shrinkage);
    List<Shape> all = List.copyOf(shapes.keySet());
    int[] first = new int[all.size() + 1];
    for (int layout = 0; layout < all.size(); layout++) {
      first[layout + 1] = first[layout] + (int) all.get(layout).parts().count();
    }
    return new Layouts(
        first,
        all.stream().flatMap(Shape::parts).mapToInt(Map.Entry::getKey).toArray(),
        all.stream().flatMap(Shape::parts).mapToInt(Map.Entry::getValue).toArray(),
        all.stream().mapToDouble(shape -> Days.of(shape.millis)).toArray(),
        pool,
        shrinkage,
        Days.of(log.gap()),
        all.stream().flatMapToInt(Shape::opens).toArray(),
        null);
  }

  /**
   * The variance within users over that between them, of visits' sizes or of their sources,
   * whichever is more personal.
   */
  private double shrinkage() {
    Variances ofSources =
        IntStream.range(0, log.sources().size())
            .mapToObj(
                source -> variances(visit -> log.sourceOf(log.firstRow()[visit]) == source ? 1 : 0))
            .reduce(new Variances(0, 0), Variances::plus);
    return Math.min(variances(this::size).ratio(), ofSources.ratio());
  }

  private record Variances(double noise, double signal) {
    Variances plus(Variances other) {
      return new Variances(noise + other.noise, signal + other.signal);
    }

    double ratio() {
      return signal > 0 ? Math.max(0.01, Math.min(1000, noise / signal)) : 1000;
    }
  }

  private Variances variances(IntToDoubleFunction ofVisit) {
    double within = 0;
    double between = 0;
    double sum = 0;
    double count = 0;
    double squaredCounts = 0;
    int users = 0;
    for (int user = capped.nextClearBit(0);
        user < timeline.users();
        user = capped.nextClearBit(user + 1)) {
      double[] sizes =
          IntStream.range(timeline.first(user), timeline.first(user + 1))
              .mapToDouble(ofVisit)
              .toArray();
      double mean = Arrays.stream(sizes).average().orElse(0);
      within += Arrays.stream(sizes).map(size -> (size - mean) * (size - mean)).sum();
      between += sizes.length * mean * mean;
      sum += sizes.length * mean;
      count += sizes.length;
      squaredCounts += (double) sizes.length * sizes.length;
      users++;
    }
    double noise = within / (count - users);
    double signal =
        (between - sum * sum / count - (users - 1) * noise) / (count - squaredCounts / count);
    return new Variances(noise, signal);
  }

  /** Each visit weighs what its user draws from the pool, so the mean size stays as logged. */
  private int[] pool(double shrinkage) {
    double[] cumulative = new double[log.visits()];
    double total = 0;
    for (int visit = 0; visit < cumulative.length; visit++) {
      int user = timeline.user[visit];
      total +=
          capped.get(user) ? 0 : 1 / (shrinkage + timeline.first(user + 1) - timeline.first(user));
      cumulative[visit] = total;
    }
    int[] pool = new int[POOL];
    for (int i = 0, visit = 0; i < POOL; i++) {
      while (cumulative[visit] < (i + 0.5) / POOL * total) {
        visit++;
      }
      pool[i] = layout(visit);
    }
    return pool;
  }
}
