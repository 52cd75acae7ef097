package accordion.simulate.engine;

import java.util.Arrays;
import java.util.BitSet;
import java.util.function.IntPredicate;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * An agent's list of items, best first. Empty places, repeats and items that are not yet out are
 * passed over.
 */
public final class GivenSlate implements SlateSource {
  private final int[] items;
  private final int[] entries;
  private int taken;

  /** A negative number is an empty place. */
  public GivenSlate(int[] items, IntPredicate isOut) {
    this.items = items;
    BitSet listed = new BitSet();
    int[] kept = new int[items.length];
    int count = 0;
    for (int entry = 0; entry < items.length; entry++) {
      if (items[entry] >= 0 && !listed.get(items[entry]) && isOut.test(items[entry])) {
        listed.set(items[entry]);
        kept[count++] = entry;
      }
    }
    entries = Arrays.copyOf(kept, count);
  }

  /** The place in the list of what this slot showed. */
  public int entry(int slot) {
    return entries[slot];
  }

  @Override
  public void start(int source, UniformRandomProvider routing) {}

  @Override
  public boolean isOver() {
    return taken == entries.length;
  }

  @Override
  public int draw(UniformRandomProvider random) {
    return items[entries[taken]];
  }

  @Override
  public double probability(int item) {
    return item == items[entries[taken]] ? 1 : 0;
  }

  @Override
  public void take(int item) {
    taken++;
  }
}
