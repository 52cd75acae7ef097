package accordion.policy;

import accordion.policy.slate.JavaReranker;

/**
 * A policy that scores only a visit's {@link Visitor#candidates()}, so that with {@link
 * Policies#rerank} its cost does not grow with the catalogue. The top items are shown, best first.
 */
public interface Reranker extends Policy {
  /**
   * A score of any sign for each candidate. One with NaN is not shown, so a reranker can pick the
   * slate itself. A visitor with no score at all keeps the logged recommender.
   */
  float[] rank(Visitor visitor);

  @Override
  default void score(Visitor visitor, float[] scores) {
    new JavaReranker(this).score(visitor, scores);
  }
}
