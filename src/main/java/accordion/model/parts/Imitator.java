package accordion.model.parts;

import accordion.model.response.latent.TasteTerm;
import accordion.model.state.FloatTables;
import accordion.model.state.UserState;
import accordion.tensor.Loops;
import accordion.tensor.SoftmaxTree;
import accordion.tensor.Weights;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * What one logged recommender shows: a softmax over items of their recent popularity, a network
 * over the user's bag, and the user's taste, which that recommender may know better than the bag.
 *
 * @param offsets [items] log popularity at the end of training
 * @param keep the share of its weight that an item kept, in the log, after it was shown in a visit.
 *     Only likelihoods use it: a simulated slate has no repeats
 * @param loadings [items, rank] on the factors of {@link TasteTerm}; empty if they do not matter
 * @param again the factor on the weight of an item that the user has been shown before
 * @param pickup the factors on the weight of a new item, by its class of age; empty if there are
 *     none
 * @param tree over a large catalogue, the hierarchical softmax that is simulated in its place
 * @param clusters null unless what a user was shown before says more than all of these
 */
public record Imitator(
    String source,
    float[] offsets,
    Weights network,
    double keep,
    float[][] loadings,
    double again,
    float[] pickup,
    @Nullable SoftmaxTree tree,
    @Nullable ClusterMixture clusters) {
  public Imitator(
      String source, float[] offsets, Weights network, double keep, float[][] loadings) {
    this(source, offsets, network, keep, loadings, 1, new float[0], null, null);
  }

  public Imitator withClusters(@Nullable ClusterMixture other) {
    return new Imitator(source, offsets, network, keep, loadings, again, pickup, tree, other);
  }

  public Imitator withOffsets(float[] other) {
    return new Imitator(source, other, network, keep, loadings, again, pickup, tree, clusters);
  }

  public Imitator with(double otherAgain, float[] otherPickup) {
    return new Imitator(
        source, offsets, network, keep, loadings, otherAgain, otherPickup, tree, clusters);
  }

  public Imitator with(@Nullable SoftmaxTree otherTree) {
    return new Imitator(
        source, offsets, network, keep, loadings, again, pickup, otherTree, clusters);
  }

  public Imitator(String source, float[] offsets, Weights network, double keep) {
    this(source, offsets, network, keep, new float[0][]);
  }

  public int rank() {
    return loadings.length == 0 ? 0 : loadings[0].length;
  }

  /** [items, hidden + rank + more]: the network's output table, and the loadings beside it. */
  float[][] outputTable(float[][] more) {
    return rank() == 0 && more.length == 0
        ? network.output()
        : FloatTables.beside(
            offsets.length, network.isNone() ? new float[0][] : network.output(), loadings, more);
  }

  /** Turns the outputs into weights in proportion to the items' probabilities. */
  public void weigh(float[] outputs) {
    Loops.add(outputs, offsets, offsets.length);
    // The offsets are log shares, so the logits are in range without a search for their maximum.
    Loops.exp(outputs, 0, offsets.length);
  }

  /**
   * The weights for one user, by popularity, the bag and taste. {@link ImitatorBatch} has the rest.
   */
  public void weights(UserState user, float[] weights) {
    float[] hidden = new float[network.hidden()];
    network.activate(user.responses.bag, 0, user.responses.bagSize, hidden);
    float[] factors = Arrays.copyOf(TasteTerm.factors(user), rank());
    for (int item = 0; item < offsets.length; item++) {
      weights[item] =
          network.output(hidden, item)
              + (rank() == 0 ? 0 : Loops.dot(factors, loadings[item], rank()));
    }
    weigh(weights);
  }
}
