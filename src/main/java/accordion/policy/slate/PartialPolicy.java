package accordion.policy.slate;

import accordion.policy.Policy;
import accordion.policy.Visitor;

/** A policy that has scores for some visitors only. The others keep the logged recommender. */
public interface PartialPolicy extends Policy {
  boolean hasScores(Visitor visitor);
}
