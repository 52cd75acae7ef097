package accordion.regimes;

import java.util.Arrays;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * A policy inside a {@link RegimeWorld}. For one thread.
 *
 * @param weights by taste, those from which it draws candidates without replacement
 * @param candidates how many it draws for a visit
 * @param ranking by item, the scores that pick the slate, or null to show the candidates as drawn
 */
record Recommender(SumTree[] weights, int candidates, double @Nullable [] ranking) {
  static Recommender personal(IntFunction<double[]> weightsByTaste, int slate) {
    SumTree[] trees = new SumTree[RegimeCatalogue.TASTES];
    Arrays.setAll(trees, taste -> new SumTree(weightsByTaste.apply(taste)));
    return new Recommender(trees, slate, null);
  }

  static Recommender table(double[] weights, int slate) {
    SumTree[] trees = new SumTree[RegimeCatalogue.TASTES];
    Arrays.fill(trees, new SumTree(weights));
    return new Recommender(trees, slate, null);
  }

  Recommender reranked(double[] scores, int count) {
    return new Recommender(weights, count, scores);
  }

  /** Puts the first {@code count} items in the order in which they are shown. */
  void order(int[] items, int count) {
    for (int i = 1; ranking != null && i < count; i++) {
      int item = items[i];
      int place = i;
      for (; place > 0 && ranking[items[place - 1]] < ranking[item]; place--) {
        items[place] = items[place - 1];
      }
      items[place] = item;
    }
  }
}
