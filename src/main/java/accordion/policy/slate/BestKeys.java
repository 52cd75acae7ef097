package accordion.policy.slate;

import java.util.Arrays;

/** Keeps the best of the scores that it is offered, as {@link Ranking#top} gives them. */
public final class BestKeys {
  private final int count;
  private long[] keys;
  private int size;
  private float floor;

  /** Scores below {@code least} are left out, and so is NaN. */
  public BestKeys(int count, float least) {
    this.count = count;
    keys = new long[64];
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

  private void prune() {
    Arrays.sort(keys, 0, size);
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
