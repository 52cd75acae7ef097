package accordion.policy.slate;

import accordion.core.FastExp;
import java.util.function.IntToDoubleFunction;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * Draws a slate from a reranker's candidates, without replacement and at a cost that follows their
 * number.
 */
final class CandidateDraw {
  // Below this sum, the weights are worked out afresh from the best that is left.
  private static final double EXHAUSTED = 1e-9;

  // The candidates that are not yet shown come first.
  private int[] items = new int[0];
  private double[] scores = new double[0];
  private double[] weights = new double[0];
  private int size;
  private int left;
  private boolean greedy;
  private double power;

  // Of the weights that are left, or the number that tie for the best. NaN until it is needed.
  private double total;
  private int best;

  /**
   * Starts a slate. An item with NaN or minus infinity is not shown.
   *
   * @param score a ranker's if {@code takesBest}, and otherwise the log of the weight before its
   *     power
   */
  void fill(int[] candidates, IntToDoubleFunction score, boolean takesBest, double ofWeights) {
    if (items.length < candidates.length) {
      items = new int[candidates.length];
      scores = new double[candidates.length];
      weights = new double[candidates.length];
    }
    greedy = takesBest;
    power = ofWeights;
    size = 0;
    for (int item : candidates) {
      items[size] = item;
      scores[size] = score.applyAsDouble(item);
      size += scores[size] > Double.NEGATIVE_INFINITY ? 1 : 0;
    }
    restart();
  }

  void restart() {
    left = size;
    total = Double.NaN;
  }

  /** Do not change them. */
  int[] items() {
    return items;
  }

  boolean isUsedUp() {
    return left == 0;
  }

  private void weigh() {
    if (!Double.isNaN(total)) {
      return;
    }
    best = 0;
    double most = scores[0];
    int tied = 1;
    for (int i = 1; i < left; i++) {
      if (scores[i] >= most) {
        tied = scores[i] == most ? tied + 1 : 1;
        most = scores[i];
        best = i;
      }
    }
    total = greedy ? tied : 0;
    for (int i = 0; i < left && !greedy; i++) {
      weights[i] = FastExp.of(power * (scores[i] - most));
      total += weights[i];
    }
  }

  private double weight(int place) {
    return !greedy ? weights[place] : scores[place] == scores[best] ? 1 : 0;
  }

  private int placeOf(int item) {
    if (best < left && items[best] == item) {
      return best;
    }
    int place = left - 1;
    while (place >= 0 && items[place] != item) {
      place--;
    }
    return place;
  }

  /** For the next slot. Some candidate must be left. */
  double probability(int item) {
    weigh();
    int place = placeOf(item);
    return place < 0 ? 0 : weight(place) / total;
  }

  int draw(UniformRandomProvider random) {
    weigh();
    // One number is always drawn, so that arms keep sharing their luck.
    double rest = random.nextDouble() * total;
    int found = best;
    for (int i = 0; i < left && rest >= 0 && !(greedy && total == 1); i++) {
      found = weight(i) > 0 ? i : found;
      rest -= weight(i);
    }
    return items[found];
  }

  /** The item need not be a candidate. */
  void take(int item) {
    int place = placeOf(item);
    if (place < 0) {
      return;
    }
    double score = scores[place];
    items[place] = items[--left];
    scores[place] = scores[left];
    weights[place] = weights[left];
    items[left] = item;
    scores[left] = score;
    double sum = 0;
    for (int i = 0; i < left && !greedy && !Double.isNaN(total); i++) {
      sum += weights[i];
    }
    total = sum > EXHAUSTED ? sum : Double.NaN;
    best = 0;
  }
}
