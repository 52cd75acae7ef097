package accordion.policy.slate;

import java.util.Arrays;

/** Keeps the best of the scores that it is offered, as {@link Ranking#top} gives them. */
public final class BestKeys {
  private static final int FEW = Long.SIZE;

  private final int count;
  private long[] keys;
  private int size;
  private float floor;

  /** Scores below {@code least} are left out, and so is NaN. */
  public BestKeys(int count, float least) {
    this.count = count;
    keys = new long[FEW];
    floor = least;
  }

  static long[] of(float[] scores, int count, float least) {
    BestKeys best = new BestKeys(count, least);
    for (int item = 0; item < scores.length; item++) {
      best.offer(scores[item], item);
    }
    return best.sorted();
  }

  /** No score below this can be among the best. */
  public float floor() {
    return floor;
  }

  public void offer(float score, int item) {
    if (score >= floor) {
      if (size == keys.length) {
        prune();
        keys = 2 * size > keys.length ? Arrays.copyOf(keys, 2 * keys.length) : keys;
      }
      keys[size++] = Ranks.key(score, item);
    }
  }

  /** A few keys are put in order by counting, which has no branch to mispredict. */
  private void sort() {
    if (size > FEW) {
      Arrays.sort(keys, 0, size);
      return;
    }
    long[] sorted = new long[keys.length];
    long taken = 0;
    for (int i = 0; i < size; i++) {
      long key = keys[i];
      long place = 0;
      for (int j = 0; j < size; j++) {
        // The sign of the difference, mended where that overflows.
        long gap = keys[j] - key;
        place += (gap ^ ((keys[j] ^ key) & (gap ^ keys[j]))) >>> 63;
      }
      place += Long.numberOfTrailingZeros(~taken >>> place);
      taken |= 1L << place;
      sorted[(int) place] = key;
    }
    keys = sorted;
  }

  private void prune() {
    sort();
    if (size >= count) {
      int end = count;
      while (end < size && Ranks.tie(keys[count - 1], keys[end])) {
        end++;
      }
      size = end;
      floor = Ranks.score(keys[count - 1]);
    }
  }

  public long[] sorted() {
    prune();
    return Arrays.copyOf(keys, size);
  }
}
