package accordion.policy;

import java.util.List;

/**
 * A policy that scores many visits in one call, as a network or another process does best. A
 * simulation asks it once for each visit, and every slate of that visit is drawn from those scores.
 */
@FunctionalInterface
public interface BatchPolicy extends Policy {
  /** Writes {@code scores[i]} for {@code visitors.get(i)}, as {@link Policy#score} describes. */
  void scoreAll(List<Visitor> visitors, float[][] scores);

  @Override
  default void score(Visitor visitor, float[] scores) {
    scoreAll(List.of(visitor), new float[][] {scores});
  }
}
