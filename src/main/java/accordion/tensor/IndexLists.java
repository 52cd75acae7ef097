package accordion.tensor;

import java.util.Arrays;
import java.util.BitSet;

/** Lists of indices, end to end in one growing array. */
public final class IndexLists {
  private int[] first = new int[64];
  private int[] values = new int[256];
  private int count;
  private int size;

  public void clear() {
    count = 0;
    size = 0;
  }

  /** Appends to the list that the next {@link #end} closes. */
  public void add(int value) {
    if (size == values.length) {
      values = Arrays.copyOf(values, 2 * size);
    }
    values[size++] = value;
  }

  public void add(int[] source, int from, int to) {
    for (int i = from; i < to; i++) {
      add(source[i]);
    }
  }

  public void end() {
    if (++count == first.length) {
      first = Arrays.copyOf(first, 2 * count);
    }
    first[count] = size;
  }

  public int count() {
    return count;
  }

  /** The length of all lists together. */
  public int size() {
    return size;
  }

  /** Where a list starts; it ends where the next one starts. */
  public int first(int list) {
    return first[list];
  }

  public int get(int entry) {
    return values[entry];
  }

  /** The values that occur, ascending. */
  int[] distinct() {
    BitSet seen = new BitSet();
    for (int entry = 0; entry < size; entry++) {
      seen.set(values[entry]);
    }
    return seen.stream().toArray();
  }

  /** The same lists, each value replaced by its place in {@code sorted}. */
  IndexLists placesIn(int[] sorted) {
    IndexLists places = new IndexLists();
    for (int list = 0; list < count; list++) {
      for (int entry = first[list]; entry < first[list + 1]; entry++) {
        places.add(Arrays.binarySearch(sorted, values[entry]));
      }
      places.end();
    }
    return places;
  }
}
