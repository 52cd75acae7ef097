package accordion.policy.slate;

import accordion.policy.Visitor;
import java.util.Arrays;
import java.util.List;

/** A ranker that a simulation asks for a whole round of visits in one call. */
public interface BatchRanker extends Ranker {
  /** Gives {@code answers.get(i)} for {@code visitors.get(i)}. */
  void rankAll(List<Visitor> visitors, List<RankerAnswer> answers);

  /** As {@link #score}, for several visitors in one call. */
  default void scoreAll(List<Visitor> visitors, float[][] scores) {
    List<RankerAnswer> answers =
        Arrays.stream(scores).map(own -> new RankerAnswer(own.length)).toList();
    rankAll(visitors, answers);
    for (int row = 0; row < scores.length; row++) {
      answers.get(row).writeTo(scores[row]);
      Ranks.toWeights(scores[row], visitors.get(row));
    }
  }

  @Override
  default void rank(Visitor visitor, float[] scores) {
    RankerAnswer answer = new RankerAnswer(scores.length);
    rankAll(List.of(visitor), List.of(answer));
    answer.writeTo(scores);
  }
}
