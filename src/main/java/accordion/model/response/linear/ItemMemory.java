package accordion.model.response.linear;

import accordion.core.FastExp;
import java.util.Arrays;

/**
 * A user's counts for the items that they were shown, in one column: the number of entries, and
 * then the entries in order of their item. An entry is the item, the day of its counts, and those.
 */
final class ItemMemory {
  /** Impressions at each half-life, positives at the second, and all impressions and positives. */
  static final int COUNTS = 7;

  /** The half-lives are a factor of four apart, so a mixture of them is close to any other. */
  static final int HALF_LIVES = 4;

  static final int RECENT_POSITIVES = HALF_LIVES;
  static final int IMPRESSIONS = HALF_LIVES + 1;
  static final int POSITIVES = HALF_LIVES + 2;

  private static final double SLOWEST_DECAY = Math.log(2) / 48;
  private static final int WIDTH = 2 + COUNTS;

  private ItemMemory() {}

  static int entries(float[] memory) {
    return memory.length == 0 ? 0 : (int) memory[0];
  }

  private static int start(int entry) {
    return 1 + entry * WIDTH;
  }

  static int item(float[] memory, int entry) {
    return (int) memory[start(entry)];
  }

  static boolean isValid(float[] memory) {
    int entries = entries(memory);
    if (memory.length > 0 && (entries < 0 || entries > (memory.length - 1) / WIDTH)) {
      return false;
    }
    for (int i = 0; i < entries * WIDTH; i++) {
      if (i % WIDTH != 1 && memory[1 + i] < 0) {
        return false;
      }
    }
    return true;
  }

  /** The item's entry, or else minus one less the place where it belongs. */
  static int find(float[] memory, int item) {
    int low = 0;
    // The sign bit stands in for a branch, which could not be predicted.
    for (int left = entries(memory); left > 0; left >>= 1) {
      int below = Float.floatToRawIntBits(memory[start(low + (left >> 1))] - (float) item) >> 31;
      low += (left - (left >> 1)) & below;
    }
    return low < entries(memory) && item(memory, low) == item ? low : -1 - low;
  }

  /** Writes an entry's counts as they stand on this day. */
  static void read(float[] memory, int entry, double day, float[] counts) {
    int at = start(entry);
    System.arraycopy(memory, at + 2, counts, 0, COUNTS);
    double left = FastExp.of(-SLOWEST_DECAY * Math.max(0, day - memory[at + 1]));
    for (int life = HALF_LIVES - 1; life >= 0; life--) {
      // What is this small only slows the arithmetic.
      counts[life] = left < 1e-9 ? 0 : (float) (counts[life] * left);
      if (life == 1) {
        counts[RECENT_POSITIVES] = left < 1e-9 ? 0 : (float) (counts[RECENT_POSITIVES] * left);
      }
      left *= left;
      left *= left;
    }
  }

  /**
   * Sets an item's counts, and returns the memory, which may have moved.
   *
   * @param found what {@link #find} gave
   * @param most entries; beyond it, the items that matter least are forgotten
   */
  static float[] write(float[] memory, int found, int item, double day, float[] counts, int most) {
    float[] target = memory;
    int entry = found < 0 ? -1 - found : found;
    if (found < 0) {
      if (entries(memory) >= most) {
        forgetStalest(memory);
        entry = -1 - find(memory, item);
      }
      int entries = entries(memory);
      if (start(entries + 1) > memory.length) {
        target = Arrays.copyOf(memory, start(Math.min(most, 2 * entries + 8)));
      }
      System.arraycopy(target, start(entry), target, start(entry + 1), (entries - entry) * WIDTH);
      target[0] = entries + 1f;
    }
    target[start(entry)] = (float) item;
    target[start(entry) + 1] = (float) day;
    System.arraycopy(counts, 0, target, start(entry) + 2, COUNTS);
    return target;
  }

  /**
   * Drops an eighth of the entries, so that the search for them is paid for once in many
   * impressions. They are those shown longest ago, where a positive counts as a month more recent.
   */
  private static void forgetStalest(float[] memory) {
    int entries = entries(memory);
    long[] stalest = new long[(entries - 1) / 8 + 1];
    Arrays.fill(stalest, Long.MAX_VALUE);
    for (int entry = 0; entry < entries; entry++) {
      long own = recency(memory, entry);
      int place = stalest.length - 1;
      if (own < stalest[place]) {
        for (; place > 0 && own < stalest[place - 1]; place--) {
          stalest[place] = stalest[place - 1];
        }
        stalest[place] = own;
      }
    }
    long lastDropped = stalest[stalest.length - 1];
    int kept = 0;
    for (int entry = 0; entry < entries; entry++) {
      if (recency(memory, entry) > lastDropped) {
        System.arraycopy(memory, start(entry), memory, start(kept++), WIDTH);
      }
    }
    memory[0] = (float) kept;
  }

  /** Sorts in the order of the days, and then of the entries. */
  private static long recency(float[] memory, int entry) {
    int at = start(entry);
    int day = Float.floatToRawIntBits(memory[at + 1] + (memory[at + 2 + POSITIVES] > 0 ? 30 : 0));
    return (long) (day ^ ((day >> 31) >>> 1)) << 32 | entry;
  }

  static void moveEnd(float[] memory, double days) {
    for (int entry = 0; entry < entries(memory); entry++) {
      memory[start(entry) + 1] -= (float) days;
    }
  }

  /** Without spare room. */
  static float[] trimmed(float[] memory) {
    return memory.length == 0 ? memory : Arrays.copyOf(memory, start(entries(memory)));
  }
}
