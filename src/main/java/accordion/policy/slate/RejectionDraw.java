package accordion.policy.slate;

import accordion.core.ItemSet;
import accordion.model.features.Releases;
import accordion.tensor.LazyWeights;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * Draws from {@link LazyWeights} until an item is neither shown, excluded nor unreleased. The
 * weight that is left is worked out only if a probability is asked for, and asking changes no draw.
 */
final class RejectionDraw {
  private static final int MOST_TRIES = 256;
  private static final int FEWEST_AHEAD = 3;
  // Below this share of the total, what is left is summed afresh rather than found by subtraction.
  private static final double LEAST_LEFT = 1e-6;

  private final LazyWeights weights;
  private final int items;
  private final ItemSet shown;
  private final ItemSet excluded;
  private final Releases releases;
  private final double date;

  private double total = Double.NaN;
  private double offered;
  private double left;
  // How many of the shown items have been taken from left; -1 before it is known.
  private int counted = -1;
  // The item that was last asked about is usually the next to be shown.
  private int asked = -1;
  private double askedWeight;

  // Proposals are made ahead, about as many as there are draws to come.
  private final int expected;
  private final int[] ahead;
  private int made;
  private int used;
  private int proposals;

  /**
   * The caller keeps the two sets, and only {@code shown} may change, to about the expected size.
   */
  RejectionDraw(
      LazyWeights weights,
      int items,
      ItemSet shown,
      ItemSet excluded,
      KnownVisitor visitor,
      int expected) {
    this.expected = expected;
    ahead = new int[Math.min(LazyWeights.MOST_PROPOSALS, Math.max(FEWEST_AHEAD, expected))];
    this.weights = weights;
    this.items = items;
    this.shown = shown;
    this.excluded = excluded;
    releases = visitor.releases();
    date = visitor.date();
  }

  /** Call it when {@code shown} has been cleared. */
  void restart() {
    counted = -1;
    made = 0;
    used = 0;
    proposals = 0;
  }

  private boolean isOffered(int item) {
    return !excluded.contains(item) && releases.isOut(item, date);
  }

  /** {@link LazyWeights#REJECTED} if so little weight is left that a scan would be faster. */
  int draw(UniformRandomProvider random) {
    for (int tries = 0; tries < MOST_TRIES; tries++) {
      if (used == made) {
        made =
            Math.min(
                ahead.length,
                Math.max(
                    proposals == 0 ? 1 : Math.min(proposals, FEWEST_AHEAD),
                    expected - shown.size()));
        used = 0;
        weights.propose(random, made, ahead);
      }
      proposals++;
      int item = ahead[used++];
      if (item != LazyWeights.REJECTED && !shown.contains(item) && isOffered(item)) {
        return item;
      }
    }
    return LazyWeights.REJECTED;
  }

  /** The latest proposals. Do not change them. */
  int[] ahead() {
    return ahead;
  }

  /** When the latest draw came in, if the items race with their weights as rates. */
  double time() {
    return proposals / weights.proposed();
  }

  /** Of an item that is not yet shown. */
  double probability(int item) {
    if (!isOffered(item)) {
      return 0;
    }
    double rest = left();
    return weight(item) / rest;
  }

  double weight(int item) {
    if (item != asked) {
      asked = item;
      askedWeight = weights.weight(item);
    }
    return askedWeight;
  }

  /** The weight of all that may still be drawn. */
  private double left() {
    if (Double.isNaN(total)) {
      total = weights.total();
      offered = total;
      for (int place = 0; place < excluded.size(); place++) {
        offered -= weights.weight(excluded.get(place));
      }
      releases.forEachUnreleased(
          date, item -> offered -= excluded.contains(item) ? 0 : weights.weight(item));
    }
    if (counted == shown.size()) {
      return left;
    }
    left = counted < 0 ? offered : left;
    for (counted = Math.max(0, counted); counted < shown.size(); counted++) {
      left -= isOffered(shown.get(counted)) ? weight(shown.get(counted)) : 0;
    }
    if (left < LEAST_LEFT * total) {
      left = 0;
      for (int item = 0; item < items; item++) {
        left += isOffered(item) && !shown.contains(item) ? weights.weight(item) : 0;
      }
    }
    return left;
  }

  /** Writes the scores behind the weights, with zero for each item that is not offered. */
  void writeScores(float[] scores) {
    weights.writeScores(scores);
    excluded.fill(scores, 0);
    releases.hide(date, scores, 0);
  }
}
