package accordion.policy.slate;

import accordion.model.features.Releases;
import accordion.model.parts.ImitatorBatch;
import accordion.policy.Visitor;
import accordion.tensor.LazyWeights;
import java.util.function.IntConsumer;
import java.util.function.IntToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** A visitor whose whole history is known. */
public interface KnownVisitor extends Visitor {
  /** The items that they have been shown, or only those that they liked. One may come twice. */
  void forEachPastItem(boolean onlyLiked, IntConsumer action);

  /** Which items exist, at {@link #date}. */
  Releases releases();

  /** The time of the visit, in days since 1970. */
  double date();

  /** {@link #loggedScores}, as {@link ImitatorBatch#lazyWeights} gives them. */
  @Nullable LazyWeights loggedWeights(ImitatorBatch.Imitations reused);

  /** {@link #loggedScores} item by item, or null if it would cost as much as all of them. */
  @Nullable IntToDoubleFunction loggedScoreOfItem();

  /** {@link #predictedRewards} item by item. */
  IntToDoubleFunction rewardOfItem();

  /** The number of the source that served this slate in the log. */
  int sourceNumber();

  /** How many {@link #candidates} there are, with no draw; 0 if they are the whole catalogue. */
  int shortlisted();

  /** The candidates, if the policy has asked for them. */
  @Nullable Candidates drawn();
}
