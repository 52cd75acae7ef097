package accordion.train.imitator;

import accordion.core.Seeds;
import accordion.log.visits.Impressions;
import accordion.model.parts.ClusterMixture;
import accordion.model.parts.Imitator;
import accordion.model.parts.Parts;
import accordion.model.posterior.Priors.Showing;
import accordion.model.state.UserState;
import accordion.replay.DeferredImitation;
import accordion.replay.Timeline;
import accordion.tensor.Loops;
import accordion.train.common.TrainingContext;
import accordion.train.imitator.ClusterShares.Counts;
import accordion.train.imitator.ClusterShares.Smoothing;
import accordion.train.imitator.MixtureLikelihood.Case;
import accordion.train.imitator.MixtureLikelihood.Choice;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Gives each imitator a {@link ClusterMixture}, if that predicts what held-out users were shown
 * late in the log from what they were shown before. They also choose its size and its smoothing.
 */
public final class ClusterMixtureFit {
  private static final int RANK = 64;
  private static final int[] SIZES = {4, 16, 64, 256};
  private static final int LEAST_ITEMS_PER_CLUSTER = 2;

  private static final int MOST_CASES = 1000;
  private static final int MOST_LATER_ROWS = 200;

  // A float's sum of chances must stay under one.
  private static final double MOST_OWN = 0.9999;

  private final TrainingContext job;
  private final Timeline timeline;
  private final Impressions log;
  private final Parts parts;
  private final List<UserState> states;
  private final Map<Boolean, ItemVectors> vectors = new HashMap<>();
  private final Map<List<Object>, int[]> clusterings = new ConcurrentHashMap<>();

  private ClusterMixtureFit(TrainingContext job, Parts parts) {
    this.job = job;
    this.parts = parts;
    timeline = job.timeline();
    log = timeline.log;
    states = new ArrayList<>(parts.states());
  }

  /** The users get their column too. {@code logShares} are each source's latest. */
  public static Parts addTo(Parts parts, TrainingContext job, List<float[]> logShares) {
    ClusterMixtureFit fit = new ClusterMixtureFit(job, parts);
    List<Imitator> imitators = new ArrayList<>(parts.imitators());
    for (int source = 0; source < imitators.size(); source++) {
      job.progress().update("Grouping the items", source, imitators.size());
      if (source != parts.response().randomSource()) {
        imitators.set(
            source, imitators.get(source).withClusters(fit.fit(source, logShares.get(source))));
      }
    }
    return parts.withImitators(imitators).withUsers(parts.users(), fit.states);
  }

  private @Nullable ClusterMixture fit(int source, float[] logShares) {
    List<Case> cases = cases(source);
    if (cases.size() < 2 || vectors(false).vectors[0].length == 0) {
      return null;
    }
    int[] sizes =
        Arrays.stream(SIZES)
            .filter(size -> size * LEAST_ITEMS_PER_CLUSTER <= timeline.items())
            .toArray();
    double again = parts.imitators().get(source).again();
    // The largest takes as long as all others, so it starts first.
    List<Trial> trials =
        job.workers()
            .map(
                sizes.length,
                i -> trial(source, sizes[sizes.length - 1 - i], logShares, cases, again));
    Trial best = null;
    for (int i = trials.size() - 1; i >= 0; i--) {
      Choice choice = trials.get(i).choice;
      if (choice.gain()
          > Math.max(
              Showing.CLUSTERS_SIGNIFICANT * choice.error(),
              best == null ? 0 : best.choice.gain())) {
        best = trials.get(i);
      }
    }
    if (best == null) {
      return null;
    }
    Smoothing smoothing = best.likelihood.refined(best.choice, job.workers()).smoothing();

    ClusterShares shares = new ClusterShares(log, source, clusters(best.size, true), logShares);
    for (int user = 0; user < timeline.users(); user++) {
      Counts counts = shares.count(firstRow(user), firstRow(user + 1));
      states.set(
          user, extended(states.get(user), source, counts, shares.chances(counts, smoothing)));
    }
    return new ClusterMixture(source, shares.cluster, shares.within);
  }

  private record Trial(int size, MixtureLikelihood likelihood, Choice choice) {}

  private Trial trial(int source, int size, float[] logShares, List<Case> cases, double again) {
    var likelihood =
        new MixtureLikelihood(
            new ClusterShares(log, source, clusters(size, false), logShares), cases, again);
    return new Trial(size, likelihood, likelihood.best());
  }

  private static UserState extended(UserState user, int source, Counts counts, double[] chances) {
    int[] kept = IntStream.range(0, chances.length).filter(i -> chances[i] > 0).toArray();
    int at = user.get(ClusterMixture.OWN).length;
    float[] own =
        Arrays.copyOf(user.get(ClusterMixture.OWN), at + ClusterMixture.ENTRY_WIDTH * kept.length);
    for (int i : kept) {
      own[at++] = (float) source;
      own[at++] = (float) counts.cluster()[i];
      own[at++] = (float) (MOST_OWN * chances[i]);
    }
    return user.with(ClusterMixture.OWN, own);
  }

  private int firstRow(int user) {
    return log.firstRow()[timeline.first(user)];
  }

  private ItemVectors vectors(boolean ofAll) {
    return vectors.computeIfAbsent(
        ofAll,
        absent ->
            new ItemVectors(
                job,
                IntStream.range(0, timeline.users())
                    .filter(user -> ofAll || !job.validates(user))
                    .toArray(),
                row -> log.sourceOf(row) != parts.response().randomSource(),
                RANK,
                Seeds.stream(job.seed("item vectors"), 0)));
  }

  private int[] clusters(int size, boolean ofAll) {
    // No two threads ask for the same one, and none should wait for another's.
    int[] found = clusterings.get(List.of(size, ofAll));
    if (found == null) {
      found =
          SphericalMeans.cluster(vectors(ofAll), size, Seeds.stream(job.seed("clusters"), size));
      clusterings.put(List.of(size, ofAll), found);
    }
    return found;
  }

  /**
   * The first row of the user's first late visit but their very first, or else of their second
   * slate.
   */
  private int split(int user) {
    double late = timeline.begin + Showing.LATE * (timeline.end - timeline.begin);
    int first = timeline.first(user);
    for (int visit = first + 1; visit < timeline.first(user + 1); visit++) {
      if (timeline.start(visit) >= late) {
        return log.firstRow()[visit];
      }
    }
    int second = log.slateStart().nextSetBit(firstRow(user) + 1);
    return timeline.start(first) >= late && second >= 0
        ? Math.min(second, firstRow(user + 1))
        : firstRow(user + 1);
  }

  /** The distinct items of each of the user's first slates from the split on. */
  private List<int[]> laterSlates(int user, int source) {
    int end = Math.min(firstRow(user + 1), split(user) + MOST_LATER_ROWS);
    List<int[]> slates = new ArrayList<>();
    for (int from = split(user); from < end; ) {
      int next = log.slateStart().nextSetBit(from + 1);
      int to = next < 0 ? end : Math.min(end, next);
      slates.add(items(from, to, source).distinct().toArray());
      from = to;
    }
    return slates.stream().filter(slate -> slate.length > 0).toList();
  }

  private IntStream items(int from, int to, int source) {
    return IntStream.range(from, to)
        .filter(row -> log.sourceOf(row) == source)
        .map(row -> log.item()[row]);
  }

  private List<Case> cases(int source) {
    int[] users =
        IntStream.range(0, timeline.users())
            .filter(user -> job.validates(user) && !laterSlates(user, source).isEmpty())
            .toArray();
    List<Case> cases = new ArrayList<>();
    float[] weights = new float[timeline.items()];
    try (DeferredImitation backlog = new DeferredImitation(parts)) {
      for (int user : TrainingContext.thin(users, MOST_CASES)) {
        backlog.add(
            RecentSlates.before(
                timeline, parts, split(user), Seeds.stream(job.seed("cluster cases"), user)),
            (then, row) -> {
              backlog.imitation().weights(row, source, then, weights);
              cases.add(caseOf(user, source, weights));
            });
      }
      backlog.finish();
    }
    return cases;
  }

  private Case caseOf(int user, int source, float[] weights) {
    Map<Integer, Integer> places = new LinkedHashMap<>();
    IntUnaryOperator place = item -> places.computeIfAbsent(item, absent -> places.size());
    Arrays.stream(log.item(), firstRow(user), split(user))
        .forEach(item -> places.putIfAbsent(item, places.size()));
    int seen = places.size();
    List<int[]> slates =
        laterSlates(user, source).stream()
            .map(slate -> Arrays.stream(slate).map(place).toArray())
            .toList();
    int[] items = places.keySet().stream().mapToInt(Integer::intValue).toArray();
    double total = Loops.sum(weights, weights.length);
    double[] probabilities =
        Arrays.stream(items)
            .mapToDouble(item -> weights[item] / total + Float.MIN_NORMAL)
            .toArray();
    return new Case(firstRow(user), split(user), items, seen, probabilities, slates);
  }
}
