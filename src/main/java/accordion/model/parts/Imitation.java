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
  private final double[] uniforms = new double[MOST_PROPOSALS];
  private final double[] thresholds = new double[MOST_PROPOSALS];
  private final int[] places = new int[MOST_PROPOSALS];
  private final int[] found = new int[MOST_PROPOSALS];

  /**
   * What the hidden layer was last computed from, for a caller who can then skip {@link #moveTo}.
   */
  @Nullable Object origin;

  /** Room for the caller to compute a hidden layer in. */
  final float[] hidden;

  private float[] own = new float[0];
  private double rest = 1;
  private double date;

  Imitation(Imitator imitator, SoftmaxTree tree, Releases releases) {
    this.imitator = imitator;
    this.releases = releases;
    walk = new TreeWalk(tree);
    hidden = new float[tree.centre().length];
    clusters = imitator.clusters();
    seen = new ItemSet(imitator.offsets().length);
    hasFactors = imitator.again() != 1 || imitator.pickup().length > 0;
    double pickup = 1;
    for (float factor : imitator.pickup()) {
      pickup = Math.max(pickup, factor);
    }
    largestFactor = pickup * Math.max(1, imitator.again());
  }

  void moveTo(float[] layer) {
    walk.start(layer);
  }

  /** Takes the user's time, clusters and history. */
  void start(UserState user) {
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
    int[] one = new int[1];
    propose(random, 1, one);
    return one[0];
  }

  @Override
  public void propose(UniformRandomProvider random, int count, int[] proposals) {
    int fromTree = 0;
    for (int i = 0; i < count; i++) {
      proposals[i] = clusters == null ? -1 : clusters.find(own, random.nextDouble());
      if (proposals[i] < 0) {
        places[fromTree] = i;
        uniforms[fromTree++] = random.nextDouble();
      }
      thresholds[i] = hasFactors ? random.nextDouble() * largestFactor : 0;
    }
    if (fromTree > 0) {
      walk.findAll(uniforms, fromTree, found);
    }
    for (int i = 0; i < fromTree; i++) {
      proposals[places[i]] = found[i];
    }
    for (int i = 0; i < count && hasFactors; i++) {
      proposals[i] = thresholds[i] < factor(proposals[i]) ? proposals[i] : REJECTED;
    }
  }

  @Override
  public double proposed() {
    return largestFactor;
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
