package accordion.policy.slate;

import accordion.InputException;
import accordion.core.ItemSet;
import accordion.model.parts.ImitatorBatch;
import accordion.policy.Visitor;
import accordion.tensor.LazyWeights;
import accordion.tensor.WeightedSampler;
import java.util.Arrays;
import java.util.random.RandomGenerator;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/** Applies a {@link Shortlist} to one visitor after another. For one thread. */
public final class ShortlistDraw {
  // With more of the catalogue than one item in this many, a scan is faster than rejection.
  private static final int SCAN_ONE_IN = 8;
  private static final int WEIGHED = 5;

  private final int items;
  private final ItemSet drawn;
  private final ItemSet excluded;
  private final ImitatorBatch.Imitations imitations = new ImitatorBatch.Imitations();
  private float[] kept = new float[0];
  private float[] logged = kept;
  private @Nullable WeightedSampler sampler;
  private @Nullable Candidates latest;

  public ShortlistDraw(int items) {
    this.items = items;
    drawn = new ItemSet(items);
    excluded = new ItemSet(items);
  }

  /** The scores, with {@code hidden} for each item that is excluded. Valid until the next call. */
  float[] narrow(Shortlist list, Visitor visitor, float[] scores, float hidden) {
    kept = kept.length == 0 ? new float[items] : kept;
    latest = null;
    System.arraycopy(scores, 0, kept, 0, items);
    exclude(list, visitor);
    excluded.fill(kept, hidden);
    return kept;
  }

  /** Those that the policy has asked for, or else a new draw. */
  int[] candidates(Shortlist list, Visitor visitor) {
    Candidates known = visitor instanceof KnownVisitor own ? own.drawn() : null;
    latest = known == null ? draw(list, visitor, visitor.random()) : known;
    return latest.items();
  }

  /** As {@link Candidates#loggedShare}, for the latest {@link #candidates}. */
  double loggedShare(int slate) {
    return latest == null ? 0 : latest.loggedShare(slate);
  }

  /**
   * Draws without replacement: down the imitator's tree where it has one, and else from all
   * weights.
   */
  public Candidates draw(Shortlist list, Visitor visitor, RandomGenerator random) {
    exclude(list, visitor);
    int count = Math.min(list.rerank(), items);
    if (visitor instanceof KnownVisitor known && count + excluded.size() < items / SCAN_ONE_IN) {
      LazyWeights lazy = known.loggedWeights(imitations);
      Candidates found =
          lazy == null
              ? null
              : byRejection(
                  new RejectionDraw(lazy, items, drawn, excluded, known, count),
                  count,
                  random::nextLong);
      if (found != null) {
        return found;
      }
    }
    return byScan(visitor, count, random);
  }

  /** Null if too little weight is left for that. */
  private @Nullable Candidates byRejection(
      RejectionDraw rejection, int count, UniformRandomProvider random) {
    drawn.clear();
    var found = new Candidates(new int[count], new double[count], new double[count], false);
    // Only the weights' mean effect is used, and each costs a walk down the tree.
    int stride = 1 + (count - 1) / WEIGHED;
    for (int i = 0; i < count; i++) {
      int item = rejection.draw(random);
      if (item == LazyWeights.REJECTED) {
        return null;
      }
      found.items()[i] = item;
      found.weights()[i] = i % stride == 0 ? rejection.weight(item) : found.weights()[i - 1];
      found.arrival()[i] = rejection.time();
      drawn.add(item);
    }
    return found;
  }

  private Candidates byScan(Visitor visitor, int count, RandomGenerator random) {
    logged = logged.length == 0 ? new float[items] : logged;
    sampler = sampler == null ? new WeightedSampler(items) : sampler;
    visitor.loggedScores(logged);
    excluded.fill(logged, 0);
    sampler.fill(logged);
    int[] found = new int[count];
    double[] weights = new double[count];
    double[] arrival = new double[count];
    int size = 0;
    for (double time = 0; size < count && sampler.total() > 0; size++) {
      time += 1 / sampler.total();
      found[size] = sampler.find(random.nextDouble());
      sampler.remove(found[size]);
      weights[size] = logged[found[size]];
      arrival[size] = time;
    }
    return new Candidates(Arrays.copyOf(found, size), weights, arrival, !(sampler.total() > 0));
  }

  private void exclude(Shortlist list, Visitor visitor) {
    excluded.clear();
    if (list.exclude() == Shortlist.Exclude.NONE) {
      return;
    }
    if (!(visitor instanceof KnownVisitor known)) {
      throw new InputException("exclude needs the users' histories. Give --model.");
    }
    known.forEachPastItem(list.exclude() == Shortlist.Exclude.LIKED, excluded::add);
  }
}
