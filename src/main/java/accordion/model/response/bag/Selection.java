package accordion.model.response.bag;

import accordion.core.Archive;
import accordion.model.response.ResponseTerm;
import accordion.model.response.TermScorer;
import accordion.model.state.BagSums;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.onnx.Graph;
import accordion.tensor.Weights;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The probability of a positive on a shown item. Its log-odds are the sum of the item's bias, the
 * slot's, the user's appetite and a network over their bag, so that an item that was rarely shown
 * falls back on what is known of the user.
 *
 * <p>With {@code choiceScale} above zero it is the paper's choice model instead: q is a softmax
 * over all items of bias and network, and the probability is 1 - exp(-choiceScale * q).
 */
public final class Selection implements ResponseTerm {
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

  @Override
  public String name() {
    return "selection";
  }

  @Override
  public TermScorer scorer() {
    return new Scorer();
  }

  /** Its scalars are in {@code model.json}. */
  @Override
  public void save(Archive out) {
    out.put("selection/slots.f32", slots);
    out.put("selection/bag-shifts.f32", bagShifts);
    out.put("selection/network.f32", network.flat());
  }

  @Override
  public String export(Graph graph) {
    return SelectionGraph.add(graph, this);
  }

  private final class Scorer implements TermScorer {
    private final float[] hidden = new float[network.hidden()];
    private double shift;
    // Whose running bag the hidden layer was computed from, and after how many positives.
    private @Nullable BagSums activated;
    private double positives;

    @Override
    @SuppressWarnings("ReferenceEquality")
    public void beginVisit(Visit visit) {
      UserState user = visit.user;
      if (user.responses.bagSums == null
          || user.responses.bagSums != activated
          || user.responses.positives != positives) {
        activate(user);
      }
      if (choiceScale == 0) {
        shift =
            bagShifts[user.responses.bagSize]
                + appetite.of(
                    user.responses.impressions, user.responses.positives, user.responses.expected);
      }
    }

    private void activate(UserState user) {
      activated = user.responses.bagSums;
      positives = user.responses.positives;
      if (activated == null) {
        network.activate(user.responses.bag, 0, user.responses.bagSize, hidden);
      } else {
        activated
            .of(network)
            .activate(user.responses.bag, user.responses.bagSize, Math.round(positives), hidden);
      }
      if (choiceScale > 0) {
        double sum = 0;
        for (int item = 0; item < bias.length; item++) {
          sum += itemOdds[item] * Math.exp(network.output(hidden, item));
        }
        shift = Math.log(choiceScale / sum);
      }
    }

    @Override
    public double score(Visit visit, int item) {
      double logit = bias[item] + slots[slot(visit.size)] + shift + network.output(hidden, item);
      return choiceScale > 0 ? Math.log(Math.expm1(Math.exp(logit))) : logit;
    }

    @Override
    public void endVisit(Visit visit) {
      for (int slot = 0; slot < visit.size; slot++) {
        if (visit.items[slot] != Visit.UNKNOWN) {
          visit.user.responses.expected += average(visit.items[slot], slot);
        }
      }
    }
  }
}
