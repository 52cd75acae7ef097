package accordion.simulate.engine;

import accordion.core.Seeds;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;

/**
 * A count sketch (Charikar et al. 2002) of how often each user was shown each item. Inner products
 * of sketches estimate those of the counts, to about 2% of their norms.
 */
public final class PairSketch implements Serializable {
  private static final long serialVersionUID = 1;
  private static final int BUCKETS = 4096;

  // Empty until something is added.
  private int[] sums = new int[0];

  private void makeRoom() {
    if (sums.length == 0) {
      sums = new int[BUCKETS];
    }
  }

  void add(int user, int item) {
    makeRoom();
    long hash = Seeds.derive(user, item);
    sums[(int) (hash & (BUCKETS - 1))] += hash < 0 ? -1 : 1;
  }

  void add(PairSketch some) {
    if (some.sums.length > 0) {
      makeRoom();
      Arrays.setAll(sums, i -> sums[i] + some.sums[i]);
    }
  }

  private double at(int bucket) {
    return sums.length == 0 ? 0 : sums[bucket];
  }

  /**
   * The share of two policies' impressions that go to different pairs of user and item, in every
   * replicate alike. Products across replicates leave out what differs only by chance. One
   * replicate gives zero.
   */
  public static double shareApart(List<PairSketch> first, List<PairSketch> second) {
    int count = Math.min(first.size(), second.size());
    double across = 0;
    double norms = Double.MIN_NORMAL;
    for (int bucket = 0; bucket < BUCKETS; bucket++) {
      double earlier = 0;
      for (int replicate = 0; replicate < count; replicate++) {
        double one = first.get(replicate).at(bucket);
        double other = second.get(replicate).at(bucket);
        across += 2 * earlier * (one - other);
        earlier += one - other;
        norms += one * one + other * other;
      }
    }
    return Math.max(0, across) / Math.max(1, count - 1) / norms;
  }
}
