package accordion.model.parts;

import accordion.core.ItemSet;
import accordion.model.features.Releases;
import accordion.model.state.History;
import accordion.model.state.UserState;
import accordion.tensor.LazyWeights;
import accordion.tensor.SoftmaxTree;
import accordion.tensor.TreeWalk;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/**
 * The weights of an imitator that has a tree, for one user after another. Its factors for seen and
 * new items are applied by rejection. Items that are not yet out are the caller's to refuse.
 */
public final class Imitation implements LazyWeights {
  private final Imitator imitator;
  private final Releases releases;
  private final TreeWalk walk;
  private final ItemSet seen;
  private final boolean hasFactors;
  private final double largestFactor;
  private final @Nullable ClusterMixture clusters;
  private float[] own = new float[0];
  private double rest = 1;
  private double date;

  Imitation(Imitator imitator, SoftmaxTree tree, Releases releases) {
    this.imitator = imitator;
    this.releases = releases;
    walk = new TreeWalk(tree);
    clusters = imitator.clusters();
    seen = new ItemSet(imitator.offsets().length);
    hasFactors = imitator.again() != 1 || imitator.pickup().length > 0;
    double pickup = 1;
    for (float factor : imitator.pickup()) {
      pickup = Math.max(pickup, factor);
    }
    largestFactor = pickup * Math.max(1, imitator.again());
  }

  void start(float[] hidden, UserState user) {
    walk.start(hidden);
    date = user.time;
    own = user.get(ClusterMixture.OWN);
    rest = clusters == null ? 1 : clusters.rest(own);
    // A copy, because the history grows while the slate is drawn.
    seen.clear();
    if (imitator.again() != 1) {
      History.forEachShown(user, seen::add);
    }
  }

  private double factor(int item) {
    return hasFactors
        ? (seen.contains(item) ? imitator.again() : 1)
            * releases.factor(item, date, imitator.pickup())
        : 1;
  }

  @Override
  public int propose(UniformRandomProvider random) {
    int item = clusters == null ? -1 : clusters.find(own, random.nextDouble());
    item = item < 0 ? walk.find(random.nextDouble()) : item;
    return !hasFactors || random.nextDouble() * largestFactor < factor(item) ? item : REJECTED;
  }

  @Override
  public double weight(int item) {
    return probability(item) * factor(item);
  }

  private double probability(int item) {
    return rest * walk.probability(item) + (clusters == null ? 0 : clusters.probability(own, item));
  }

  @Override
  public double total() {
    double total = 1;
    for (int place = 0; place < seen.size(); place++) {
      total += excess(seen.get(place));
    }
    if (imitator.pickup().length > 0) {
      for (int item : releases.young(date)) {
        total += seen.contains(item) ? 0 : excess(item);
      }
    }
    return total;
  }

  private double excess(int item) {
    double factor = factor(item);
    return factor == 1 ? 0 : probability(item) * (factor - 1);
  }

  @Override
  public void writeScores(float[] scores) {
    walk.probabilities(scores);
    if (clusters != null) {
      clusters.mix(own, scores);
    }
    releases.weigh(date, imitator.pickup(), scores);
    for (int place = 0; place < seen.size(); place++) {
      scores[seen.get(place)] *= (float) imitator.again();
    }
  }
}
