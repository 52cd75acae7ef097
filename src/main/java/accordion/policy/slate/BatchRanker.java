package accordion.policy.slate;

import accordion.policy.Visitor;
import java.util.List;

/** A ranker that a simulation asks for a whole round of visits in one call. */
public interface BatchRanker extends Ranker {
  /** Gives {@code answers.get(i)} for {@code visitors.get(i)}. */
  void rankAll(List<Visitor> visitors, List<RankerAnswer> answers);

  @Override
  default void rank(Visitor visitor, float[] scores) {
    RankerAnswer answer = new RankerAnswer(scores.length);
    rankAll(List.of(visitor), List.of(answer));
    answer.writeTo(scores);
  }
}
