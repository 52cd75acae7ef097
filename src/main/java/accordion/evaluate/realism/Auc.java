package accordion.evaluate.realism;

import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.hipparchus.stat.ranking.NaturalRanking;

/** The chance that a positive outranks a negative; a tie counts half. */
public final class Auc {
  private Auc() {}

  /** NaN unless there are both. */
  public static double of(double[] scores, IntPredicate positive) {
    double[] ranks = new NaturalRanking().rank(scores);
    double positives = IntStream.range(0, scores.length).filter(positive).count();
    double sum =
        IntStream.range(0, scores.length).filter(positive).mapToDouble(i -> ranks[i]).sum();
    return (sum - positives * (positives + 1) / 2) / (positives * (scores.length - positives));
  }
}
