package accordion.policy.slate;

import accordion.policy.Policy;
import accordion.policy.Visitor;

/**
 * A policy of which only the order counts. Its top items are shown, best first, and ties are drawn
 * by lot. A visitor with no score at all keeps the logged recommender.
 */
public interface Ranker extends Policy {
  /** Writes a score of any sign for each item. One with NaN or minus infinity is not shown. */
  void rank(Visitor visitor, float[] scores);

  /** The order as weights, for whatever needs scores in proportion to a probability. */
  @Override
  default void score(Visitor visitor, float[] scores) {
    rank(visitor, scores);
    Ranks.toWeights(scores, visitor);
  }

  @Override
  default String name() {
    return "rank";
  }
}
