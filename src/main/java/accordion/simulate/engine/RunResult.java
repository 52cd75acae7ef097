package accordion.simulate.engine;

import accordion.core.Figures;
import accordion.core.Heap;
import accordion.model.parts.Parts;
import accordion.model.state.Visit;
import accordion.policy.Feedback;
import accordion.policy.slate.CandidateKnowledge;
import accordion.policy.slate.ExploringPolicy;
import accordion.simulate.Totals;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import accordion.simulate.requests.RequestArm;
import accordion.simulate.requests.RequestSummary;
import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/**
 * What a run, or a range of its users in one stage, came to: by metric, by item and by day. Users
 * are numbered as in the population.
 */
public final class RunResult implements Serializable {
  private static final long serialVersionUID = 1;

  private final int firstUser;
  private final int users;
  private final String[] outcomes;
  private final double[] totals;
  // [metrics, users], or [metrics, 0] if users are not kept.
  private final float[][] values;
  private final float[][] expected;
  private final float[][] weights;
  private final long[] shown;
  private final long[] liked;
  private final long[] dailyVisits;
  private final WeeklySums weekly;
  private final TermUse termUse = new TermUse();
  private final PairSketch pairsShown = new PairSketch();
  // Counted from the first user.
  private final BitSet unscored = new BitSet();
  // The user and the item of each positive, if a policy will learn from them.
  private int[] pairs = new int[0];
  private int paired;
  private long cutShort;
  private @Nullable RequestSummary requests;

  private final LinkedHashSet<String> notes = new LinkedHashSet<>();

  /** Without {@code keepUsers}, memory does not grow with the population. */
  public RunResult(int firstUser, int users, boolean keepUsers, Parts parts, double days) {
    int items = parts.items().size();
    outcomes = parts.outcomes().names().toArray(String[]::new);
    totals = new double[Metrics.ALL.size() + outcomes.length];
    this.firstUser = firstUser;
    this.users = users;
    checkMemory(keepUsers ? users : 0, totals.length);
    values = new float[totals.length][keepUsers ? users : 0];
    expected = new float[totals.length][keepUsers ? users : 0];
    weights = new float[totals.length][keepUsers ? users : 0];
    shown = new long[items];
    liked = new long[items];
    dailyVisits = new long[(int) Math.ceil(days)];
    weekly = new WeeklySums(days, totals.length);
  }

  /** For keeping these users' metrics. */
  public static void checkMemory(int users, int metrics) {
    Heap.check(
        3.0 * Float.BYTES * metrics * users,
        () -> "Measuring " + Figures.of(users) + " users",
        "Lower --users");
  }

  void add(SimulatedUser user, Visit visit, boolean keepPairs) {
    dailyVisits[Math.min(dailyVisits.length - 1, (int) user.day())]++;
    for (int slot = 0; slot < visit.size; slot++) {
      shown[visit.items[slot]]++;
      if (values[0].length > 0) {
        pairsShown.add(user.index(), visit.items[slot]);
      }
      if (visit.positive[slot]) {
        liked[visit.items[slot]]++;
        if (keepPairs) {
          addPairs(new int[] {user.index(), visit.items[slot]}, 2);
        }
      }
    }
  }

  private void addPairs(int[] more, int length) {
    if (paired + length > pairs.length) {
      pairs = Arrays.copyOf(pairs, Math.max(paired + length, 2 * paired));
    }
    System.arraycopy(more, 0, pairs, paired, length);
    paired += length;
  }

  /** Takes a user's metrics at the end of the run. */
  void add(SimulatedUser user) {
    for (int m = 0; m < totals.length; m++) {
      Metric metric = user.metrics().get(m);
      totals[m] += metric.value(user.observed(m));
      if (values[m].length > 0) {
        values[m][user.index() - firstUser] = (float) metric.value(user.observed(m));
        expected[m][user.index() - firstUser] = (float) metric.expected(user.observed(m));
        weights[m][user.index() - firstUser] = (float) metric.weight(user.observed(m));
      }
    }
  }

  /** Takes what some of its users did in one stage. */
  public void add(RunResult some) {
    Arrays.setAll(shown, item -> shown[item] + some.shown[item]);
    Arrays.setAll(liked, item -> liked[item] + some.liked[item]);
    Arrays.setAll(dailyVisits, day -> dailyVisits[day] + some.dailyVisits[day]);
    addPairs(some.pairs, some.paired);
    termUse.add(some.termUse);
    cutShort += some.cutShort;
    pairsShown.add(some.pairsShown);
    notes.addAll(some.notes);
    some.unscored.stream().forEach(user -> unscored.set(some.firstUser - firstUser + user));
    weekly.add(some.weekly);
    for (int m = 0; m < totals.length; m++) {
      totals[m] += some.totals[m];
      if (some.values[m].length > 0) {
        System.arraycopy(some.values[m], 0, values[m], some.firstUser - firstUser, some.users);
        System.arraycopy(some.expected[m], 0, expected[m], some.firstUser - firstUser, some.users);
        System.arraycopy(some.weights[m], 0, weights[m], some.firstUser - firstUser, some.users);
      }
    }
  }

  /** Empty unless users are kept. */
  public TermUse termUse() {
    return termUse;
  }

  /** Empty unless users are kept. */
  public WeeklySums weekly() {
    return weekly;
  }

  /** Empty unless users are kept. */
  public PairSketch pairsShown() {
    return pairsShown;
  }

  /** What preparing the policy found that results should repeat. */
  public Set<String> notes() {
    return notes;
  }

  /** Null unless the policy played logged requests. */
  public @Nullable RequestSummary requests() {
    return requests;
  }

  void note(ExploringPolicy policy) {
    if (policy.base() instanceof RequestArm arm) {
      requests = arm.summary();
      notes.addAll(requests.notes());
    }
    CandidateKnowledge knowledge = policy.knowledge();
    if (knowledge != null && knowledge.leak() != null) {
      notes.add(knowledge.leak());
    }
  }

  void addCutShort(int visits) {
    cutShort += visits;
  }

  /** The share of the visits in which a slate ended for want of items. */
  public double shareCutShort() {
    return cutShort / Math.max(1, total(Metrics.VISITS));
  }

  /** A sentence on such a share, unless it is too small to matter. */
  public static Optional<String> cutShortNote(String policy, double share) {
    return share < 0.001
        ? Optional.empty()
        : Optional.of(
            "%s had too few items for a slate in %s of the visits, which then showed less. Its exclude or rerank left none, or it scores too few."
                .formatted(policy, Figures.percent(share)));
  }

  void markUnscored(SimulatedUser user) {
    unscored.set(user.index() - firstUser);
  }

  /** Those for whom the policy had no scores at some visit. Zero unless users are kept. */
  public int unscoredUsers() {
    return unscored.cardinality();
  }

  public int users() {
    return users;
  }

  public List<Metric> metrics() {
    return Metrics.with(List.of(outcomes));
  }

  public Totals totals() {
    Map<String, Double> sums = new TreeMap<>();
    IntStream.range(0, outcomes.length)
        .forEach(k -> sums.put(outcomes[k], totals[Metrics.ALL.size() + k]));
    return new Totals(
        users,
        Math.round(total(Metrics.VISITS)),
        Math.round(total(Metrics.IMPRESSIONS)),
        Math.round(total(Metrics.POSITIVES)),
        Collections.unmodifiableMap(sums));
  }

  /** The sum of the users' values. */
  public double total(Metric metric) {
    return totals[metrics().indexOf(metric)];
  }

  /** [users] of {@link Metric#value}. */
  public float[] values(Metric metric) {
    return values[metrics().indexOf(metric)];
  }

  /** [users] of {@link Metric#expected}. */
  public float[] expected(Metric metric) {
    return expected[metrics().indexOf(metric)];
  }

  /** [users] of {@link Metric#weight}. */
  public float[] weights(Metric metric) {
    return weights[metrics().indexOf(metric)];
  }

  public long shown(int item) {
    return shown[item];
  }

  public long liked(int item) {
    return liked[item];
  }

  public long[] dailyVisits() {
    return dailyVisits.clone();
  }

  /** What a policy may learn from at this point of the run. */
  public Feedback feedback(UniformRandomProvider random) {
    int[] first = new int[users + 1];
    for (int i = 0; i < paired; i += 2) {
      first[pairs[i] + 1]++;
    }
    Arrays.parallelPrefix(first, Integer::sum);
    int[] next = first.clone();
    int[] items = new int[first[users]];
    for (int i = 0; i < paired; i += 2) {
      items[next[pairs[i]]++] = pairs[i + 1];
    }
    return new SoFar(users, shown.clone(), liked.clone(), first, items, random::nextLong);
  }

  private record SoFar(
      int users, long[] shown, long[] liked, int[] first, int[] items, RandomGenerator random)
      implements Feedback {
    @Override
    public long impressions(int item) {
      return shown[item];
    }

    @Override
    public long positives(int item) {
      return liked[item];
    }

    @Override
    public int[] liked(int user) {
      return Arrays.copyOfRange(items, first[user], first[user + 1]);
    }
  }
}
