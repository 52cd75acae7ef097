package accordion.model.parts;

import accordion.model.state.UserState;
import accordion.tensor.Loops;
import accordion.tensor.Weights;

/**
 * What one logged recommender shows: a softmax over items of their recent popularity and a network
 * over the user's bag.
 *
 * @param offsets [items] log popularity at the end of training
 * @param keep the share of its weight that an item kept, in the log, after it was shown in a visit.
 *     Only likelihoods use it: a simulated slate has no repeats
 */
public record Imitator(String source, float[] offsets, Weights network, double keep) {
  /** Turns the network's outputs into weights in proportion to the items' probabilities. */
  public void weigh(float[] outputs) {
    Loops.add(outputs, offsets, offsets.length);
    // The offsets are log shares, so the logits are in range without a search for their maximum.
    Loops.exp(outputs, 0, offsets.length);
  }

  /** The weights for one user. For many, {@link accordion.tensor.Forward} is far faster. */
  public void weights(UserState user, float[] weights) {
    float[] hidden = new float[network.hidden()];
    network.activate(user.bag, 0, user.bagSize, hidden);
    for (int item = 0; item < offsets.length; item++) {
      weights[item] = network.output(hidden, item);
    }
    weigh(weights);
  }
}
