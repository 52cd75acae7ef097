package accordion.policy.slate;

import accordion.model.features.Releases;
import accordion.policy.Visitor;
import java.util.function.IntConsumer;

/** A visitor whose whole history is known. */
public interface KnownVisitor extends Visitor {
  /** The items that they have been shown, or only those that they liked. One may come twice. */
  void forEachPastItem(boolean onlyLiked, IntConsumer action);

  /** Which items exist, at {@link #date}. */
  Releases releases();

  /** The time of the visit, in days since 1970. */
  double date();
}
