package accordion.policy.slate;

import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.tensor.LazyWeights;
import java.util.function.IntToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** A policy that can serve a visitor without scoring every item. Null means: not this time. */
public interface SparsePolicy extends Policy {
  /** The visitor's scores to this power. */
  default @Nullable LazyWeights weights(Visitor visitor, double power) {
    return null;
  }

  /**
   * The visitor's score for any one item, as {@link Ranker#rank} would write it. It must show some.
   */
  default @Nullable IntToDoubleFunction scoreOfItem(Visitor visitor) {
    return null;
  }

  /** The log of any one item's score, as {@link #score} would write it but for a common factor. */
  default @Nullable IntToDoubleFunction logWeightOfItem(KnownVisitor visitor) {
    LazyWeights weights = weights(visitor, 1);
    return weights == null ? null : item -> Math.log(weights.weight(item));
  }

  /** The order of the visitor's scores. */
  default @Nullable Ranking ranking(Visitor visitor) {
    return null;
  }
}
