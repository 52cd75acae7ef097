package accordion.model.response;

import accordion.model.state.UserState;
import accordion.tensor.RunningBag;
import accordion.tensor.Weights;
import java.util.stream.IntStream;

/**
 * The probability of a positive on a shown item. Its log-odds are the sum of the item's bias, the
 * slot's, the user's appetite and a network over their bag, so that an item that was rarely shown
 * falls back on what is known of the user.
 *
 * <p>With {@code choiceScale} above zero it is the paper's choice model instead: q is a softmax
 * over all items of bias and network, and the probability is 1 - exp(-choiceScale * q).
 */
public final class Selection {
  /** Later slots share the last one's bias. */
  public static final int SLOTS = 32;

  private final float[] bias;
  private final float[] slots;
  private final Appetite appetite;
  private final Weights network;
  private final float[] bagShifts;
  private final double choiceScale;
  private final double[] itemOdds;
  private final double[] slotOdds;

  public Selection(
      float[] bias,
      float[] slots,
      Appetite appetite,
      Weights network,
      float[] bagShifts,
      double choiceScale) {
    this.bagShifts = bagShifts;
    this.bias = bias;
    this.slots = slots;
    this.appetite = appetite;
    this.network = network;
    this.choiceScale = choiceScale;
    itemOdds = odds(bias);
    slotOdds = odds(slots);
  }

  private static double[] odds(float[] logits) {
    return IntStream.range(0, logits.length).mapToDouble(i -> Math.exp(logits[i])).toArray();
  }

  public static int slot(int position) {
    return Math.min(position, SLOTS - 1);
  }

  public static double sigmoid(double logit) {
    return 1 / (1 + Math.exp(-logit));
  }

  public float[] bias() {
    return bias;
  }

  public float[] slots() {
    return slots;
  }

  public Appetite appetite() {
    return appetite;
  }

  public Weights network() {
    return network;
  }

  /** What is added to the network's outputs for each size of bag, from 0. */
  public float[] bagShifts() {
    return bagShifts;
  }

  public double choiceScale() {
    return choiceScale;
  }

  /** The probability for an average user, at a position counted from 0. */
  public double average(int item, int position) {
    double odds = itemOdds[item] * slotOdds[slot(position)];
    return odds / (1 + odds);
  }

  /** Adds an impression to the user's running counts, and a positive to their bag. */
  public void record(UserState user, int item, int position, boolean positive) {
    user.impressions++;
    user.expected += average(item, position);
    if (positive) {
      user.positives++;
      user.like(item);
    }
  }

  public Taste taste() {
    return new Taste();
  }

  /** One user's responses, as they stand at the start of a visit. Reusable, by one thread. */
  public final class Taste {
    private final float[] hidden = new float[network.hidden()];
    private double shift;

    /** Reads the user's bag and counts. */
    public Taste of(UserState user) {
      network.activate(user.bag, 0, user.bagSize, hidden);
      return activated(user);
    }

    /** The same, through the user's own running bag of {@link Selection#network}. */
    public Taste of(UserState user, RunningBag running) {
      running.activate(user.bag, user.bagSize, Math.round(user.positives), hidden);
      return activated(user);
    }

    private Taste activated(UserState user) {
      if (choiceScale > 0) {
        double sum = 0;
        for (int item = 0; item < bias.length; item++) {
          sum += itemOdds[item] * Math.exp(network.output(hidden, item));
        }
        shift = Math.log(choiceScale / sum);
      }
      return recount(user);
    }

    /** Reads the counts alone, which is enough when the bag is as it was. */
    public Taste recount(UserState user) {
      if (choiceScale == 0) {
        shift =
            bagShifts[user.bagSize] + appetite.of(user.impressions, user.positives, user.expected);
      }
      return this;
    }

    /** The probability of a positive, at a position counted from 0. */
    public double probability(int item, int position) {
      double logit = bias[item] + slots[slot(position)] + shift + network.output(hidden, item);
      return choiceScale > 0 ? -Math.expm1(-Math.exp(logit)) : sigmoid(logit);
    }
  }
}
