package accordion.policy.slate;

import accordion.InputException;
import accordion.core.ItemSet;
import accordion.model.features.Releases;
import accordion.model.parts.ImitatorBatch;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.tensor.LazyWeights;
import accordion.tensor.Loops;
import accordion.tensor.WeightedSampler;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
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
  private final ItemSet shown;
  private final ItemSet excluded;
  private final TopItems top;
  private final ImitatorBatch.Imitations imitations = new ImitatorBatch.Imitations();
  // It stands in for the sampler until it gives up on a slate.
  private @Nullable RejectionDraw lazy;
  private boolean gaveUp;
  private boolean leftToLogged;
  // Whether the top items stand in for the sampler.
  private boolean greedy;
  // Whether the candidates do.
  private boolean reranks;
  private final CandidateDraw candidates = new CandidateDraw();
  private final int slateSize;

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
    this(items, 1);
  }

  /** Draws are made ahead for slates of about this size. */
  public SlateSampler(int items, int slateSize) {
    this.slateSize = slateSize;
    this.items = items;
    available = items;
    given = new PolicyScores(items);
    shown = new ItemSet(items);
    excluded = new ItemSet(items);
    top = new TopItems(shown);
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

  /**
   * Starts a slate without scoring every item, if the policy and its settings allow that. Otherwise
   * it returns false, and the caller must {@link #fill} or {@link #start}.
   */
  public boolean startSparse(ExploringPolicy policy, KnownVisitor visitor) {
    if (policy.shortlist().rerank() > 0
        || (items < LazyWeights.FEWEST_ITEMS && !(policy.base() instanceof Ranker))) {
      return false;
    }
    power = policy.inverseTemperature();
    if (Policies.isLogged(policy)) {
      return power == 1 && startLazy(visitor.loggedWeights(imitations), policy, visitor);
    }
    if (!(policy.base() instanceof SparsePolicy sparse)) {
      return false;
    }
    if (!policy.isGreedy()) {
      // Scores that hold for everyone are weighed only once anyway.
      boolean reused = policy.scope() == Policy.Scope.EVERYONE && !visitor.releases().exist();
      return !reused && startLazy(sparse.weights(visitor, power), policy, visitor);
    }
    Ranking ranking = sparse.ranking(visitor);
    if (ranking == null) {
      return false;
    }
    if (ranking.top(TopItems.STEP).length == 0) {
      boolean started = startSparse(ExploringPolicy.LOGGED, visitor);
      leftToLogged = true;
      return started;
    }
    begin(policy, visitor);
    greedy = true;
    top.fill(ranking, item -> !excluded.contains(item) && releases.isOut(item, date));
    return true;
  }

  /**
   * Starts a slate of a policy with {@code rerank}, which is asked about its candidates alone.
   *
   * @param score as {@link SparsePolicy#scoreOfItem} if the policy {@link
   *     ExploringPolicy#takesBest}, and otherwise as {@link SparsePolicy#logWeightOfItem}
   */
  public void startOnCandidates(
      ExploringPolicy policy, Visitor visitor, IntToDoubleFunction score) {
    shortlist = shortlist == null ? new ShortlistDraw(items) : shortlist;
    candidates.fill(
        shortlist.candidates(policy.shortlist(), visitor),
        score,
        policy.takesBest(),
        policy.inverseTemperature());
    reset(policy, visitor);
    reranks = true;
  }

  private void reset(ExploringPolicy policy, Visitor visitor) {
    if (visitor instanceof KnownVisitor known) {
      releases = known.releases();
      date = known.date();
    }
    available = items - releases.unreleased(date);
    epsilon = policy.epsilon();
    lazy = null;
    greedy = false;
    reranks = false;
    gaveUp = false;
    leftToLogged = false;
    shown.clear();
    size = 0;
  }

  private boolean startLazy(
      @Nullable LazyWeights lazyWeights, ExploringPolicy policy, KnownVisitor visitor) {
    if (lazyWeights == null) {
      return false;
    }
    begin(policy, visitor);
    lazy = new RejectionDraw(lazyWeights, items, shown, excluded, visitor, slateSize);
    giveUpIfScarce();
    return true;
  }

  private void begin(ExploringPolicy policy, KnownVisitor visitor) {
    reset(policy, visitor);
    excluded.clear();
    Shortlist.Exclude exclude = policy.shortlist().exclude();
    if (exclude != Shortlist.Exclude.NONE) {
      visitor.forEachPastItem(exclude == Shortlist.Exclude.LIKED, excluded::add);
    }
  }

  /** The draw that stands in for the sampler at present, if any. */
  private @Nullable RejectionDraw rejection() {
    return gaveUp ? null : lazy;
  }

  /** Only the sampler can tell when no item is left. */
  private void giveUpIfScarce() {
    RejectionDraw rejection = rejection();
    if (rejection != null && size + excluded.size() >= available) {
      giveUp(rejection);
    }
  }

  private void giveUp(RejectionDraw rejection) {
    gaveUp = true;
    scores = copy();
    rejection.writeScores(scores);
    weigh();
  }

  private float[] copy() {
    released = released.length == 0 ? new float[items] : released;
    return released;
  }

  /** Starts a slate, once the policy has been asked about this visitor. */
  public void start(ExploringPolicy asked, Visitor visitor) {
    ExploringPolicy policy = given.isLeftToLogged() ? ExploringPolicy.LOGGED : asked;
    if (policy.shortlist().rerank() > 0) {
      float[] all = policy.takesBest() ? given.ranking() : given.weights();
      startOnCandidates(
          policy, visitor, policy.takesBest() ? item -> all[item] : item -> Math.log(all[item]));
      return;
    }
    reset(policy, visitor);
    leftToLogged = given.isLeftToLogged();
    greedy = policy.takesBest();
    scores = greedy ? given.ranking() : given.weights();
    hideUnreleased();
    if (!policy.shortlist().isAll()) {
      shortlist = shortlist == null ? new ShortlistDraw(items) : shortlist;
      scores = shortlist.narrow(policy.shortlist(), visitor, scores, greedy ? Float.NaN : 0);
    }
    power = policy.inverseTemperature();
    if (greedy) {
      top.fill(scores);
    } else {
      weigh();
    }
  }

  /** Whether the policy had no scores, so that the slate is logged's, with none of its settings. */
  public boolean isLeftToLogged() {
    return leftToLogged;
  }

  private void hideUnreleased() {
    if (available < items) {
      System.arraycopy(scores, 0, copy(), 0, items);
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
    shown.fill(weights, 0);
    double most = Loops.max(weights, items);
    for (int item = 0; item < items; item++) {
      double exponent = weights[item] == 0 ? 0 : power * Math.log(weights[item] / most);
      weights[item] = (float) Math.max(-Loops.EXPONENT_LIMIT, exponent);
    }
    Loops.exp(weights, 0, items);
    for (int item = 0; item < items; item++) {
      weights[item] = scores[item] == 0 ? 0 : weights[item];
    }
    shown.fill(weights, 0);
    sampler.fill(weights);
  }

  /** Starts another slate from the same scores. */
  public void restart() {
    shown.clear();
    size = 0;
    if (reranks) {
      candidates.restart();
    } else if (greedy) {
      top.restart();
    } else if (lazy != null) {
      gaveUp = false;
      lazy.restart();
      giveUpIfScarce();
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
    return reranks
        ? candidates.isUsedUp()
        : greedy ? top.tied() == 0 : rejection() == null && sampler.total() == 0;
  }

  /** The chance that the next slot shows this item. */
  public double probability(int item) {
    if (isOver() || shown.contains(item) || !releases.isOut(item, date)) {
      return 0;
    }
    double uniform = 1.0 / (available - size);
    if (reranks && !isUsedUp()) {
      return (1 - epsilon) * candidates.probability(item) + epsilon * uniform;
    }
    if (greedy && !isUsedUp()) {
      return (top.isTied(item) ? (1 - epsilon) / top.tied() : 0) + epsilon * uniform;
    }
    RejectionDraw rejection = rejection();
    if (rejection != null) {
      return (1 - epsilon) * rejection.probability(item) + epsilon * uniform;
    }
    return isUsedUp()
        ? uniform
        : (1 - epsilon) * sampler.weight(item) / (sampler.total() - lingeringWeight)
            + epsilon * uniform;
  }

  /** Draws for the next slot, which {@link #take} then fills. The slate must not be over. */
  public int draw(UniformRandomProvider random) {
    boolean byWeight = !isUsedUp() && (epsilon == 0 || random.nextDouble() >= epsilon);
    if (byWeight && reranks) {
      return candidates.draw(random);
    }
    RejectionDraw rejection = rejection();
    if (byWeight && rejection != null) {
      int accepted = rejection.draw(random);
      if (accepted != LazyWeights.REJECTED) {
        return accepted;
      }
      giveUp(rejection);
    }
    int item;
    do {
      item =
          !byWeight
              ? random.nextInt(items)
              : greedy ? top.draw(random) : sampler.find(random.nextDouble());
    } while (shown.contains(item) || !releases.isOut(item, date));
    return item;
  }

  /** After a draw: items that the next ones may well give, with any below zero for none. */
  public int[] upcoming() {
    return reranks ? candidates.items() : lazy == null ? new int[0] : lazy.ahead();
  }

  /** Fills the next slot. A slate that has shown the whole catalogue starts over. */
  public void take(int item) {
    if (shown.contains(item)) {
      return;
    }
    if (reranks || greedy || rejection() != null) {
      if (reranks) {
        candidates.take(item);
      } else if (greedy) {
        top.take(item);
      }
      shown.add(item);
      if (++size == available) {
        restart();
      }
      giveUpIfScarce();
      return;
    }
    shown.add(item);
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
