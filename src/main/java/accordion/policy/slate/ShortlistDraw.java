package accordion.policy.slate;

import accordion.InputException;
import accordion.policy.Visitor;
import accordion.tensor.WeightedSampler;
import java.util.Arrays;
import java.util.random.RandomGenerator;

/** Applies a {@link Shortlist} to one visitor's scores after another. For one thread. */
final class ShortlistDraw {
  private final float[] kept;
  private final float[] logged;
  private final WeightedSampler sampler;
  // Of each candidate, as if they raced with their weights as rates: when it is expected in.
  private final float[] arrival;
  private final int[] candidates;
  private int drawn;

  ShortlistDraw(int items) {
    kept = new float[items];
    logged = new float[items];
    arrival = new float[items];
    candidates = new int[items];
    sampler = new WeightedSampler(items);
  }

  /**
   * The scores, with {@code hidden} for each item that is off the list. Valid until the next call.
   */
  float[] narrow(Shortlist list, Visitor visitor, float[] scores, float hidden) {
    drawn = 0;
    if (list.rerank() == 0) {
      System.arraycopy(scores, 0, kept, 0, kept.length);
      exclude(list, visitor, kept, hidden);
      return kept;
    }
    visitor.loggedScores(logged);
    exclude(list, visitor, logged, 0);
    sampler.fill(logged);
    Arrays.fill(kept, hidden);
    RandomGenerator random = visitor.random();
    for (double time = 0;
        drawn < Math.min(list.rerank(), kept.length) && sampler.total() > 0;
        drawn++) {
      time += 1 / sampler.total();
      int item = sampler.find(random.nextDouble());
      sampler.remove(item);
      kept[item] = scores[item];
      candidates[drawn] = item;
      arrival[drawn] = (float) time;
    }
    drawn = sampler.total() > 0 ? drawn : 0;
    return kept;
  }

  private static void exclude(Shortlist list, Visitor visitor, float[] scores, float hidden) {
    if (list.exclude() == Shortlist.Exclude.NONE) {
      return;
    }
    if (!(visitor instanceof KnownVisitor known)) {
      throw new InputException("exclude needs the users' histories. Give --model.");
    }
    known.forEachPastItem(list.exclude() == Shortlist.Exclude.LIKED, item -> scores[item] = hidden);
  }

  /**
   * How far the candidates are the logged recommender's choice: 1 if they are as few as its own
   * slate, and 0 if they are all that there is.
   */
  double loggedShare(int slate) {
    return drawn == 0
        ? 0
        : Math.min(1, elasticity(drawn) / elasticity(Math.min(drawn, Math.max(1, slate))));
  }

  /**
   * Of an item's chance of being among the first {@code count}, by its weight. By Stein's lemma,
   * what the weights know raises the candidates' mean in proportion to this.
   */
  private double elasticity(int count) {
    double sum = Double.MIN_NORMAL;
    for (int i = 0; i < count; i++) {
      double rate = Math.max(1e-9, Math.min(50, logged[candidates[i]] * arrival[count - 1]));
      sum += rate / Math.expm1(rate);
    }
    return sum / count;
  }
}
