package accordion.policy.slate;

import accordion.core.ItemSet;
import java.util.Arrays;
import java.util.function.IntPredicate;
import org.apache.commons.rng.UniformRandomProvider;

/** Walks down a ranking, tie by tie. It sorts only as much of it as slates reach. */
final class TopItems {
  static final int STEP = 24;

  private final ItemSet shown;
  private Ranking ranking = Ranking.EMPTY;
  private IntPredicate offered = item -> true;
  // How many of the ranking's items have been looked at.
  private int read;
  // The keys of the best items so far, in order. They hold all of each tie.
  private long[] keys = new long[2 * STEP];
  private int sorted;
  // The best tie with an item that is not yet shown, and how many it has.
  private int from;
  private int to;
  private int left;

  /** {@code shown} is the slate so far, which the caller keeps. */
  TopItems(ItemSet shown) {
    this.shown = shown;
  }

  /** The array must not change while this is in use. */
  void fill(float[] scores) {
    fill(count -> BestKeys.of(scores, count, -Float.MAX_VALUE), item -> true);
  }

  /** Passes over the items that fail the test. */
  void fill(Ranking items, IntPredicate test) {
    ranking = items;
    offered = test;
    read = 0;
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
        left += shown.contains((int) keys[to]) ? 0 : 1;
      }
    }
    return left;
  }

  /** Whether an item that is not yet shown is one of those. */
  boolean isTied(int item) {
    return tied() > 0
        && Arrays.binarySearch(keys, from, to, Ranks.key(Ranks.score(keys[from]), item)) >= 0;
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
    int before = sorted;
    while (sorted == before) {
      long[] best = ranking.top(2 * read + STEP);
      if (best.length == read) {
        return false;
      }
      // A long ranking may be known already, of which slates need little.
      int end = Math.min(best.length, 2 * read + STEP);
      for (; read < end || (read < best.length && Ranks.tie(best[read - 1], best[read])); read++) {
        if (offered.test((int) best[read])) {
          keys = sorted == keys.length ? Arrays.copyOf(keys, 2 * sorted) : keys;
          keys[sorted++] = best[read];
        }
      }
    }
    return true;
  }
}
