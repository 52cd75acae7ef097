package accordion.experiment.offpolicy;

import accordion.policy.slate.SlateSampler;
import java.util.HashMap;
import java.util.Map;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/**
 * A policy's probability of showing an item at a position, whatever it shows before it.
 *
 * <p>It averages over draws of the earlier slots. Each draw is made to miss the item, and weighed
 * by the chance of that, so a uniform or a deterministic policy gets its exact value from any draw.
 */
final class PositionProbabilities {
  private static final int FEWEST_DRAWS = 16;
  private static final int MOST_DRAWS = 4096;

  /** The slots that may be drawn in all, if one set of scores serves every visitor. */
  private static final long SHARED_SLOTS = 20_000_000;

  private static final double CERTAIN = 1 - 1e-6;

  /** Above this probability, drawing until the item is missed would take too long. */
  private static final double LIKELY = 0.9;

  private final SlateSampler slate;
  private final UniformRandomProvider random;
  private final int slots;
  private final int draws;

  /** [item][slot] kept only if the scores are the same for everyone. */
  private final @Nullable Map<Integer, double[]> shared;

  PositionProbabilities(
      SlateSampler slate, int items, int slots, boolean sameForAll, UniformRandomProvider random) {
    this.slate = slate;
    this.slots = slots;
    this.random = random;
    shared = sameForAll ? new HashMap<>() : null;
    draws =
        sameForAll
            ? (int) Math.max(FEWEST_DRAWS, Math.min(MOST_DRAWS, SHARED_SLOTS / items / slots))
            : FEWEST_DRAWS;
  }

  /** Slots count from 0. It leaves the sampler in the middle of a slate. */
  double of(int item, int slot) {
    return (shared == null
            ? bySlot(item, slot + 1)
            : shared.computeIfAbsent(item, i -> bySlot(i, slots)))
        [slot];
  }

  private double[] bySlot(int item, int count) {
    double[] sums = new double[count];
    int made = 0;
    boolean varies = true;
    while (varies && made < draws) {
      varies = addDraw(item, sums);
      made++;
    }
    for (int slot = 0; slot < count; slot++) {
      sums[slot] /= made;
    }
    return sums;
  }

  /** Returns whether another draw could differ. */
  private boolean addDraw(int item, double[] sums) {
    slate.restart();
    boolean varies = false;
    double missed = 1;
    for (int slot = 0; !slate.isOver(); slot++) {
      double probability = slate.probability(item);
      sums[slot] += missed * probability;
      if (slot + 1 == sums.length || probability >= CERTAIN) {
        break;
      }
      int other = slate.draw(random);
      if (probability <= LIKELY) {
        missed *= 1 - probability;
        while (other == item) {
          other = slate.draw(random);
        }
      } else if (other == item) {
        return true;
      }
      varies |= slate.probability(other) < CERTAIN;
      slate.take(other);
    }
    return varies;
  }

  /** Starts a slate, and fills the slots before this one with the policy's own draws. */
  static void advance(SlateSampler slate, int slot, UniformRandomProvider random) {
    slate.restart();
    for (int before = 0; before < slot && !slate.isOver(); before++) {
      slate.take(slate.draw(random));
    }
  }
}
