package accordion.core;

import java.util.Arrays;

/** A few of many items. Unlike a {@link java.util.BitSet}, it clears in the time of those few. */
public final class ItemSet {
  private final long[] words;
  private int[] members = new int[32];
  private int size;

  public ItemSet(int items) {
    words = new long[(items + Long.SIZE - 1) / Long.SIZE];
  }

  public boolean contains(int item) {
    return (words[item >>> 6] & (1L << item)) != 0;
  }

  public void add(int item) {
    if (!contains(item)) {
      words[item >>> 6] |= 1L << item;
      members = size == members.length ? Arrays.copyOf(members, 2 * size) : members;
      members[size++] = item;
    }
  }

  public int size() {
    return size;
  }

  /** In the order in which they were added. */
  public int get(int place) {
    return members[place];
  }

  /** Writes the value at each member. */
  public void fill(float[] values, float value) {
    for (int place = 0; place < size; place++) {
      values[members[place]] = value;
    }
  }

  public void clear() {
    for (; size > 0; size--) {
      words[members[size - 1] >>> 6] = 0;
    }
  }
}
