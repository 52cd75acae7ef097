package accordion.policy.builtin;

import static accordion.InputException.require;

import accordion.policy.Catalog;
import accordion.policy.Feedback;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.policy.slate.SharedScores;
import accordion.policy.slate.SparsePolicy;
import accordion.tensor.LazyWeights;
import accordion.tensor.Loops;
import java.util.Arrays;
import java.util.List;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/**
 * Non-negative factorisation of the users-by-items counts of positives, under the Kullback-Leibler
 * divergence. Its multiplicative updates touch only the counts that are not zero. A user's scores
 * are a mixture of {@code rank} distributions over items.
 */
public final class Nmf implements SparsePolicy {
  private static final int MAX_RANK = 512;
  private static final int ITERATIONS = 40;
  // The mass spread over all items, so that a temperature can reach those that nobody has liked.
  private static final float FLOOR = 0.01f;

  private final int rank;
  private final int items;
  private final float[][] mixtures; // [users, rank], rows summing to one
  private final float[][] topics; // [rank, items], rows summing to one; empty before training

  private final List<LazyWeights> tables;

  private Nmf(int rank, int items, float[][] mixtures, float[][] topics) {
    this.rank = rank;
    this.items = items;
    this.mixtures = mixtures;
    this.topics = topics;
    tables =
        items < LazyWeights.FEWEST_ITEMS
            ? List.of()
            : Arrays.stream(topics).map(topic -> new SharedScores(topic).weights(1)).toList();
  }

  public static Nmf untrained(int rank) {
    require(rank >= 1 && rank <= MAX_RANK, "rank must be from 1 to %s, not %s.", MAX_RANK, rank);
    return new Nmf(rank, 0, new float[0][], new float[0][]);
  }

  @Override
  public Policy prepare(Catalog catalog) {
    return new Nmf(rank, catalog.items().size(), new float[0][], new float[0][]);
  }

  @Override
  public Policy retrain(Feedback feedback) {
    int[][] liked =
        IntStream.range(0, feedback.users()).mapToObj(feedback::liked).toArray(int[][]::new);
    int[] active = IntStream.range(0, items).filter(item -> feedback.positives(item) > 0).toArray();
    if (active.length == 0) {
      return this;
    }
    int[][] places = new int[liked.length][];
    Arrays.setAll(
        places, u -> Arrays.stream(liked[u]).map(i -> Arrays.binarySearch(active, i)).toArray());
    RandomGenerator random = feedback.random();
    float[][] users = start(liked.length, random);
    float[][] loadings = start(active.length, random);
    for (int i = 0; i < ITERATIONS; i++) {
      loadings = update(places, users, loadings);
    }
    float[][] learned = new float[rank][items];
    for (int place = 0; place < active.length; place++) {
      for (int k = 0; k < rank; k++) {
        learned[k][active[place]] = loadings[place][k];
      }
    }
    return new Nmf(rank, items, normalised(users), learned);
  }

  private float[][] start(int rows, RandomGenerator random) {
    float[][] factors = new float[rows][rank];
    for (float[] row : factors) {
      for (int k = 0; k < rank; k++) {
        row[k] = 0.5f + random.nextFloat();
      }
    }
    return factors;
  }

  /**
   * Shares each positive among the topics. Updates the users in place; returns the new loadings.
   */
  private float[][] update(int[][] liked, float[][] users, float[][] loadings) {
    float[][] next = new float[loadings.length][rank];
    float[] totals = new float[rank];
    for (int user = 0; user < liked.length; user++) {
      float[] mixture = users[user];
      float[] counts = new float[rank];
      for (int item : liked[user]) {
        float inverse = 1 / (Loops.dot(mixture, loadings[item], rank) + 1e-20f);
        for (int k = 0; k < rank; k++) {
          // The small constant keeps dying factors out of the slow denormal range.
          float share = mixture[k] * loadings[item][k] * inverse + 1e-9f;
          counts[k] += share;
          next[item][k] += share;
        }
      }
      users[user] = counts;
      Loops.add(totals, counts, rank);
    }
    for (float[] row : next) {
      for (int k = 0; k < rank; k++) {
        row[k] /= totals[k];
      }
    }
    return next;
  }

  /** A user with no positive gets the population's mixture. */
  private float[][] normalised(float[][] users) {
    float[] population = new float[rank];
    for (float[] user : users) {
      Loops.add(population, user, rank);
    }
    for (float[] user : users) {
      if (Loops.sum(user, rank) == 0) {
        System.arraycopy(population, 0, user, 0, rank);
      }
      Loops.scale(user, (float) (1 / Loops.sum(user, rank)), rank);
    }
    return users;
  }

  @Override
  public void score(Visitor visitor, float[] scores) {
    mixtureOf(visitor).writeScores(scores);
  }

  /** A power of a mixture is no mixture, unless it is uniform. */
  @Override
  public @Nullable LazyWeights weights(Visitor visitor, double power) {
    return topics.length == 0 || (power == 1 && !tables.isEmpty()) ? mixtureOf(visitor) : null;
  }

  private Mixture mixtureOf(Visitor visitor) {
    return new Mixture(topics.length == 0 ? new float[0] : mixtures[visitor.index()]);
  }

  /** Draws a topic, and then an item of it. */
  private final class Mixture implements LazyWeights {
    private final float[] shares;
    private final double total;

    Mixture(float[] shares) {
      this.shares = shares;
      total = FLOOR + Loops.sum(shares, shares.length);
    }

    @Override
    public int propose(UniformRandomProvider random) {
      double rest = random.nextDouble() * total;
      for (int k = 0; k < shares.length; k++) {
        rest -= shares[k];
        if (rest < 0) {
          return tables.get(k).propose(random);
        }
      }
      return random.nextInt(items);
    }

    @Override
    public double weight(int item) {
      double weight = (double) FLOOR / items;
      for (int k = 0; k < shares.length; k++) {
        weight += shares[k] * tables.get(k).weight(item) / tables.get(k).total();
      }
      return weight;
    }

    @Override
    public double total() {
      return total;
    }

    @Override
    public void writeScores(float[] scores) {
      Arrays.fill(scores, FLOOR / items);
      for (int k = 0; k < shares.length; k++) {
        Loops.add(scores, shares[k], topics[k], items);
      }
    }
  }

  @Override
  public Scope scope() {
    return topics.length == 0 ? Scope.EVERYONE : Scope.USER;
  }

  @Override
  public boolean learns() {
    return true;
  }

  @Override
  public String name() {
    return "nmf";
  }
}
