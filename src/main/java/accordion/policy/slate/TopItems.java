package accordion.policy.slate;

import java.util.Arrays;
import java.util.BitSet;
import org.apache.commons.rng.UniformRandomProvider;

/** Walks down a ranking, tie by tie. It sorts only as much of it as slates reach. */
final class TopItems {
  private static final int STEP = 24;

  private final BitSet shown;
  private final float[] best = new float[STEP];
  private float[] scores = new float[0];
  // The keys of the best items so far, in order. They hold all of each tie.
  private long[] keys = new long[2 * STEP];
  private int sorted;
  // The best tie with an item that is not yet shown, and how many it has.
  private int from;
  private int to;
  private int left;

  /** {@code shown} is the slate so far, which the caller keeps. */
  TopItems(BitSet shown) {
    this.shown = shown;
  }

  /** The array must not change while this is in use. */
  void fill(float[] ranking) {
    scores = ranking;
    sorted = 0;
    restart();
  }

  void restart() {
    to = 0;
    left = 0;
  }

  /** How many items tie for the next slot; 0 if the ranking is used up. */
  int tied() {
    while (left == 0 && (to < sorted || sortMore())) {
      for (from = to; to < sorted && Ranks.tie(keys[from], keys[to]); to++) {
        left += shown.get((int) keys[to]) ? 0 : 1;
      }
    }
    return left;
  }

  /** Whether an item that is not yet shown is one of those. */
  boolean isTied(int item) {
    return tied() > 0 && scores[item] == scores[(int) keys[from]];
  }

  /** One of the present tie, which may already be shown. */
  int draw(UniformRandomProvider random) {
    return (int) keys[from + random.nextInt(to - from)];
  }

  /** Call it before the item is marked as shown. */
  void take(int item) {
    if (isTied(item)) {
      left--;
    }
  }

  private boolean sortMore() {
    // Nothing compares as at or above NaN.
    float ceiling = sorted == 0 ? Float.NaN : scores[(int) keys[sorted - 1]];
    Arrays.fill(best, -Float.MAX_VALUE);
    float floor = -Float.MAX_VALUE;
    for (float score : scores) {
      if (score > floor && !(score >= ceiling)) {
        int at = STEP - 1;
        for (; at > 0 && best[at - 1] < score; at--) {
          best[at] = best[at - 1];
        }
        best[at] = score;
        floor = best[STEP - 1];
      }
    }
    int before = sorted;
    for (int item = 0; item < scores.length; item++) {
      if (scores[item] >= floor && !(scores[item] >= ceiling)) {
        keys = sorted == keys.length ? Arrays.copyOf(keys, 2 * sorted) : keys;
        keys[sorted++] = Ranks.key(scores[item], item);
      }
    }
    Arrays.sort(keys, before, sorted);
    return sorted > before;
  }
}
