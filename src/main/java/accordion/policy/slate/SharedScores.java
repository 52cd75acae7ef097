package accordion.policy.slate;

import accordion.tensor.LazyWeights;
import accordion.tensor.Loops;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.commons.rng.UniformRandomProvider;

/** Scores that many visitors share, with the tables that spare each a scan. Thread safe. */
public final class SharedScores {
  /** Beyond this power, a double no longer holds the weights. */
  public static final double MOST_POWER = 32;

  private static final int BLOCK = 16;
  // A tuned policy can give each user a power of their own.
  private static final int MOST_TABLES = 16;
  private static final double LEAST_WEIGHT = 1e-300;

  private final float[] scores;
  private final Ranking ranking;
  private final Map<Double, LazyWeights> tables = new ConcurrentHashMap<>();

  /** The scores must not change, and some must be above zero. */
  public SharedScores(float[] scores) {
    this.scores = scores;
    ranking = new KeptRanking(count -> BestKeys.of(scores, count, Float.MIN_VALUE));
  }

  /** Do not change them. */
  public float[] scores() {
    return scores;
  }

  /** Of the scores above zero. */
  public Ranking ranking() {
    return ranking;
  }

  /** In proportion to the scores to this power, which is at most {@link #MOST_POWER}. */
  public LazyWeights weights(double power) {
    if (tables.size() > MOST_TABLES) {
      tables.clear();
    }
    return tables.computeIfAbsent(power, Table::new);
  }

  private final class Table implements LazyWeights {
    private final double power;
    private final double scale;
    // [blocks + 1] the weight of all items before each block.
    private final double[] before;

    Table(double power) {
      this.power = power;
      scale = 1.0 / Loops.max(scores, scores.length);
      before = new double[(scores.length + BLOCK - 1) / BLOCK + 1];
      double sum = 0;
      for (int item = 0; item < scores.length; item++) {
        sum += weight(item);
        before[item / BLOCK + 1] = sum;
      }
    }

    @Override
    public int propose(UniformRandomProvider random) {
      double target = random.nextDouble() * total();
      int found = Arrays.binarySearch(before, 0, before.length - 1, target);
      int block = found >= 0 ? found : -found - 2;
      double sum = before[block];
      for (int item = block * BLOCK; item < Math.min(scores.length, (block + 1) * BLOCK); item++) {
        sum += weight(item);
        if (target < sum) {
          return item;
        }
      }
      return REJECTED;
    }

    @Override
    public double weight(int item) {
      double share = scale * scores[item];
      return power == 1 || share == 0 ? share : Math.max(LEAST_WEIGHT, Math.pow(share, power));
    }

    @Override
    public double total() {
      return before[before.length - 1];
    }

    @Override
    public void writeScores(float[] into) {
      System.arraycopy(scores, 0, into, 0, scores.length);
    }
  }
}
