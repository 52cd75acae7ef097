package accordion.tensor;

import org.apache.commons.rng.UniformRandomProvider;

/** Positive weights on all items, which are drawn from and looked up without computing them all. */
public interface LazyWeights {
  /** Below this many items it is as fast to compute them all. */
  int FEWEST_ITEMS = 2048;

  int REJECTED = -1;
  int MOST_PROPOSALS = TreeWalk.MOST_DRAWS;

  /** An item in proportion to its weight, or {@link #REJECTED}, which asks for another try. */
  int propose(UniformRandomProvider random);

  /** The next {@code count} of those, which is at most {@link #MOST_PROPOSALS}. */
  default void propose(UniformRandomProvider random, int count, int[] proposals) {
    for (int i = 0; i < count; i++) {
      proposals[i] = propose(random);
    }
  }

  /** The weight that proposals are spread over, that of the rejected ones included. */
  default double proposed() {
    return total();
  }

  double weight(int item);

  double total();

  /** Writes every item's score: its weight, before any temperature. */
  void writeScores(float[] scores);
}
