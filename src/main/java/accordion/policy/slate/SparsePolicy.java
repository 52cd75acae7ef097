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

  /** The order of the visitor's scores. */
  default @Nullable Ranking ranking(Visitor visitor) {
    return null;
  }
}
