package accordion.policy.builtin;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A number for some items of a catalogue, and NaN for the others.
 *
 * @param items in order; empty if there is a value for every item
 */
@SuppressWarnings("ArrayRecordComponent")
record ItemValues(int[] items, float[] values) implements IntToDoubleFunction {
  // From this share of the catalogue, a value for every item takes little more room.
  private static final int DENSE_ONE_IN = 4;

  static ItemValues of(int[] items, float[] values, int catalogue) {
    if (items.length > catalogue / DENSE_ONE_IN) {
      float[] all = new float[catalogue];
      Arrays.fill(all, Float.NaN);
      IntStream.range(0, items.length).forEach(i -> all[items[i]] = values[i]);
      return new ItemValues(new int[0], all);
    }
    int[] sorted = Arrays.stream(items).sorted().toArray();
    float[] theirs = new float[items.length];
    IntStream.range(0, items.length)
        .forEach(i -> theirs[Arrays.binarySearch(sorted, items[i])] = values[i]);
    return new ItemValues(sorted, theirs);
  }

  /** Null if no item has a value. */
  @Nullable ItemValues orNull() {
    return values.length == 0 ? null : this;
  }

  @Override
  public double applyAsDouble(int item) {
    int place = items.length == 0 ? item : Arrays.binarySearch(items, item);
    return place < 0 ? Float.NaN : values[place];
  }
}
