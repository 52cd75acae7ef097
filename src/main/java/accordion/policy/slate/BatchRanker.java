package accordion.policy.slate;

import accordion.policy.Visitor;
import java.util.List;

/** A ranker that a simulation asks for a whole round of visits in one call. */
public interface BatchRanker extends Ranker {
  /** Writes {@code scores[i]} for {@code visitors.get(i)}, as {@link #rank} describes. */
  void rankAll(List<Visitor> visitors, float[][] scores);

  @Override
  default void rank(Visitor visitor, float[] scores) {
    rankAll(List.of(visitor), new float[][] {scores});
  }
}
