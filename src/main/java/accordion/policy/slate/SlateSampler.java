package accordion.policy.slate;

import accordion.InputException;
import accordion.model.features.Releases;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.tensor.Loops;
import accordion.tensor.WeightedSampler;
import java.util.Arrays;
import java.util.BitSet;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/**
 * Draws one slate after another from a policy's scores, slot by slot and without replacement. An
 * item's propensity is its probability of being drawn in its slot, given the slots before it.
 */
public final class SlateSampler {
  // Below this share of the top weight, the fast exponential no longer tells items apart.
  private static final float EXHAUSTED = 1e-9f;
  private static final float SAFE = 1e12f;
  private static final double MOST_LINGERING = 0.3;

  private final int items;
  private final PolicyScores given;
  private @Nullable ShortlistDraw shortlist;
  private float[] scores;
  private final float[] weights;
  private final WeightedSampler sampler;
  private final BitSet shown = new BitSet();
  private final TopItems top = new TopItems(shown);
  // Whether the top items stand in for the sampler.
  private boolean greedy;
  // Shown items stay in the sampler, and are drawn again until they miss, for as long as they weigh
  // little.
  private int[] lingering = new int[32];
  private int lingerers;
  private double lingeringWeight;
  private int size;
  private double power = 1;
  private double epsilon;
  private boolean rescaled;
  private Releases releases = Releases.NONE;
  private double date;
  private int available;
  private float[] released = new float[0];

  public SlateSampler(int items) {
    this.items = items;
    available = items;
    given = new PolicyScores(items);
    scores = new float[0];
    weights = new float[items];
    sampler = new WeightedSampler(items);
  }

  /** Scores for this visitor, and starts a slate. */
  public void fill(ExploringPolicy policy, Visitor visitor) {
    given.ask(policy, visitor);
    start(policy, visitor);
  }

  /** The scores that {@link #start} takes. */
  public PolicyScores given() {
    return given;
  }

  /** Starts a slate, once the policy has been asked about this visitor. */
  public void start(ExploringPolicy policy, Visitor visitor) {
    greedy = given.isRanked() && policy.isGreedy();
    scores = greedy ? given.ranking() : given.weights();
    hideUnreleased(visitor);
    if (!policy.shortlist().isAll()) {
      shortlist = shortlist == null ? new ShortlistDraw(items) : shortlist;
      scores = shortlist.narrow(policy.shortlist(), visitor, scores, greedy ? Float.NaN : 0);
    }
    power = given.isLeftToLogged() ? 1 : policy.inverseTemperature();
    epsilon = policy.epsilon();
    shown.clear();
    size = 0;
    if (greedy) {
      top.fill(scores);
    } else {
      weigh();
    }
  }

  private void hideUnreleased(Visitor visitor) {
    if (visitor instanceof KnownVisitor known) {
      releases = known.releases();
      date = known.date();
    }
    available = items - releases.unreleased(date);
    if (available < items) {
      released = released.length == 0 ? new float[items] : released;
      System.arraycopy(scores, 0, released, 0, items);
      releases.hide(date, released, greedy ? Float.NaN : 0);
      scores = released;
    }
  }

  /**
   * How far the latest shortlist left the choice to a logged recommender with slates of this size.
   */
  public double shortlistedShare(int slate) {
    return shortlist == null ? 0 : shortlist.loggedShare(slate);
  }

  /** Refuses scores that no slate can be drawn from. */
  public static void check(Policy policy, float[] scores) {
    for (float score : scores) {
      if (!(score >= 0 && score <= Float.MAX_VALUE)) {
        throw new InputException(
            "The policy "
                + policy.name()
                + " gave the score "
                + score
                + ". Scores must be finite, and 0 or more.");
      }
    }
  }

  /** Puts the weights of the items that are not yet shown in the sampler. */
  private void weigh() {
    rescaled = size > 0;
    forgetLingering();
    if (power == 1 && size == 0) {
      sampler.fill(scores);
      if (sampler.total() < SAFE) {
        return;
      }
    }
    System.arraycopy(scores, 0, weights, 0, items);
    shown.stream().forEach(item -> weights[item] = 0);
    double most = Loops.max(weights, items);
    for (int item = 0; item < items; item++) {
      double exponent = weights[item] == 0 ? 0 : power * Math.log(weights[item] / most);
      weights[item] = (float) Math.max(-Loops.EXPONENT_LIMIT, exponent);
    }
    Loops.exp(weights, 0, items);
    for (int item = 0; item < items; item++) {
      weights[item] = scores[item] == 0 ? 0 : weights[item];
    }
    shown.stream().forEach(item -> weights[item] = 0);
    sampler.fill(weights);
  }

  /** Starts another slate from the same scores. */
  public void restart() {
    shown.clear();
    size = 0;
    if (greedy) {
      top.restart();
    } else if (rescaled) {
      weigh();
    } else {
      sampler.putBack();
      forgetLingering();
    }
  }

  private void forgetLingering() {
    lingerers = 0;
    lingeringWeight = 0;
  }

  /** Whether the policy has nothing more to show. */
  public boolean isOver() {
    return isUsedUp() && (epsilon == 0 || available == 0);
  }

  private boolean isUsedUp() {
    return greedy ? top.tied() == 0 : sampler.total() == 0;
  }

  /** The chance that the next slot shows this item. */
  public double probability(int item) {
    if (isOver() || shown.get(item) || !releases.isOut(item, date)) {
      return 0;
    }
    double uniform = 1.0 / (available - size);
    if (greedy && !isUsedUp()) {
      return (top.isTied(item) ? (1 - epsilon) / top.tied() : 0) + epsilon * uniform;
    }
    return isUsedUp()
        ? uniform
        : (1 - epsilon) * sampler.weight(item) / (sampler.total() - lingeringWeight)
            + epsilon * uniform;
  }

  /** Draws for the next slot, which {@link #take} then fills. The slate must not be over. */
  public int draw(UniformRandomProvider random) {
    boolean byWeight = !isUsedUp() && (epsilon == 0 || random.nextDouble() >= epsilon);
    int item;
    do {
      item =
          !byWeight
              ? random.nextInt(items)
              : greedy ? top.draw(random) : sampler.find(random.nextDouble());
    } while (shown.get(item) || !releases.isOut(item, date));
    return item;
  }

  /** Fills the next slot. A slate that has shown the whole catalogue starts over. */
  public void take(int item) {
    if (shown.get(item)) {
      return;
    }
    if (greedy) {
      top.take(item);
      shown.set(item);
      if (++size == available) {
        restart();
      }
      return;
    }
    shown.set(item);
    if (lingerers == lingering.length) {
      lingering = Arrays.copyOf(lingering, 2 * lingerers);
    }
    lingering[lingerers++] = item;
    lingeringWeight += sampler.weight(item);
    if (++size == available) {
      restart();
    } else if (lingeringWeight > MOST_LINGERING * sampler.total()) {
      for (int i = 0; i < lingerers; i++) {
        sampler.remove(lingering[i]);
      }
      forgetLingering();
      if (power != 1 && sampler.total() > 0 && sampler.total() < EXHAUSTED) {
        weigh();
      }
    }
  }
}
