package accordion.tensor;

import org.apache.commons.rng.UniformRandomProvider;

/** Positive weights on all items, which are drawn from and looked up without computing them all. */
public interface LazyWeights {
  /** Below this many items it is as fast to compute them all. */
  int FEWEST_ITEMS = 2048;

  int REJECTED = -1;

  /** An item in proportion to its weight, or {@link #REJECTED}, which asks for another try. */
  int propose(UniformRandomProvider random);

  double weight(int item);

  double total();

  /** Writes every item's score: its weight, before any temperature. */
  void writeScores(float[] scores);
}
