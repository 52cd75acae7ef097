package accordion.simulate.engine;

import accordion.policy.Feedback;
import accordion.simulate.Totals;
import accordion.tensor.IndexLists;
import java.util.Arrays;
import java.util.random.RandomGenerator;
import org.apache.commons.rng.UniformRandomProvider;

/** The counts of one run: by user, by item and by day. Users are numbered as in the population. */
public final class RunResult {
  /** What is counted for each user. */
  public enum Metric {
    VISITS,
    IMPRESSIONS,
    POSITIVES
  }

  private final int users;
  private final long[] totals = new long[Metric.values().length];
  private final float[][] byUser;
  private final long[] shown;
  private final long[] liked;
  private final long[] dailyVisits;
  private final IndexLists pairs = new IndexLists();

  /** Without {@code keepUsers}, memory does not grow with the population. */
  public RunResult(int users, boolean keepUsers, int items, double days) {
    this.users = users;
    byUser = new float[totals.length][keepUsers ? users : 0];
    shown = new long[items];
    liked = new long[items];
    dailyVisits = new long[(int) Math.ceil(days)];
  }

  public void add(BlockCounts tally) {
    Arrays.setAll(shown, item -> shown[item] + tally.shown[item]);
    Arrays.setAll(liked, item -> liked[item] + tally.liked[item]);
    Arrays.setAll(dailyVisits, day -> dailyVisits[day] + tally.dailyVisits[day]);
    for (int i = 0; tally.pairs != null && i < tally.pairs.size(); i++) {
      pairs.add(tally.pairs.get(i));
    }
  }

  /** Takes a user's counts at the end of the run. */
  public void add(SimulatedUser person) {
    long[] counts = {person.visits(), person.impressions(), person.positives()};
    for (int metric = 0; metric < counts.length; metric++) {
      totals[metric] += counts[metric];
      if (byUser[metric].length > 0) {
        byUser[metric][person.index()] = (float) counts[metric];
      }
    }
  }

  /** Takes what some blocks did in one stage, elsewhere. */
  public void add(Shard.Counts counts) {
    Arrays.setAll(shown, item -> shown[item] + counts.shown()[item]);
    Arrays.setAll(liked, item -> liked[item] + counts.liked()[item]);
    Arrays.setAll(dailyVisits, day -> dailyVisits[day] + counts.dailyVisits()[day]);
    pairs.add(counts.pairs(), 0, counts.pairs().length);
    for (int metric = 0; metric < totals.length; metric++) {
      totals[metric] += counts.totals()[metric];
      float[] some = counts.byUser()[metric];
      if (some.length > 0) {
        System.arraycopy(some, 0, byUser[metric], counts.firstUser(), some.length);
      }
    }
  }

  public int users() {
    return users;
  }

  public Totals totals() {
    return new Totals(
        users, total(Metric.VISITS), total(Metric.IMPRESSIONS), total(Metric.POSITIVES));
  }

  public long total(Metric metric) {
    return totals[metric.ordinal()];
  }

  public double of(Metric metric, int user) {
    return byUser[metric.ordinal()][user];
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
    for (int i = 0; i < pairs.size(); i += 2) {
      first[pairs.get(i) + 1]++;
    }
    Arrays.parallelPrefix(first, Integer::sum);
    int[] next = first.clone();
    int[] items = new int[first[users]];
    for (int i = 0; i < pairs.size(); i += 2) {
      items[next[pairs.get(i)]++] = pairs.get(i + 1);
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
