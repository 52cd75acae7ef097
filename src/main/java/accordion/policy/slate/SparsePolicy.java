package accordion.policy.slate;

import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.tensor.LazyWeights;
import org.jspecify.annotations.Nullable;

/** A policy that can serve a visitor without scoring every item. Null means: not this time. */
public interface SparsePolicy extends Policy {
  /** The visitor's scores to this power. */
  default @Nullable LazyWeights weights(Visitor visitor, double power) {
    return null;
  }

  /** The order of the visitor's scores. */
  default @Nullable Ranking ranking(Visitor visitor) {
    return null;
  }
}
