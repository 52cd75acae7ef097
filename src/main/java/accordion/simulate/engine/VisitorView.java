package accordion.simulate.engine;

import static java.util.Objects.requireNonNull;

import accordion.core.Seeds;
import accordion.model.features.Contexts;
import accordion.model.features.Releases;
import accordion.model.parts.ImitatorBatch;
import accordion.model.parts.Parts;
import accordion.model.response.Responder;
import accordion.model.state.Days;
import accordion.model.state.History;
import accordion.model.state.UserState;
import accordion.policy.RecentImpressions;
import accordion.policy.Visitor;
import accordion.policy.slate.Candidates;
import accordion.policy.slate.KnownVisitor;
import accordion.policy.slate.Shortlist;
import accordion.policy.slate.ShortlistDraw;
import accordion.tensor.LazyWeights;
import java.time.Instant;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntConsumer;
import java.util.function.IntToDoubleFunction;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/** The {@link Visitor} that a policy sees: a view of one user, pointed anew for each slate. */
public final class VisitorView implements KnownVisitor {
  private final Parts parts;
  private final ImitatorBatch imitation;
  private final Responder responder;
  private UserState state = new UserState();
  private String user = "";
  private int index;
  private int row;
  private int source;
  private UniformRandomProvider random = Seeds.stream(0, 0);
  private boolean usedSource;
  private final ShortlistDraw draws;
  private final ImitatorBatch.Imitations imitations = new ImitatorBatch.Imitations();
  // The simulated user, or else the trained one whose logged rows they have, or -1.
  private @Nullable SimulatedUser person;
  private int trained;
  private Shortlist shortlist = Shortlist.ALL;
  private @Nullable Candidates drawn;
  private int @Nullable [] offered;
  private int[] catalogue = new int[0];

  public VisitorView(Parts parts, ImitatorBatch imitation) {
    this(parts, imitation, new ShortlistDraw(parts.items().size()));
  }

  /** Views of one thread can share {@code draws}. */
  VisitorView(Parts parts, ImitatorBatch imitation, ShortlistDraw draws) {
    this.draws = draws;
    this.parts = parts;
    this.imitation = imitation;
    responder = new Responder(parts.response(), Responder.Hidden.BELIEVED);
  }

  /** Points at a user, who stands in this row of the imitation. */
  public VisitorView of(String id, int number, UserState now, int imitationRow) {
    user = id;
    index = number;
    state = now;
    row = imitationRow;
    person = null;
    trained = -1;
    return this;
  }

  VisitorView of(SimulatedUser simulated, int imitationRow) {
    of(simulated.idForPolicies(), simulated.index(), simulated.state(), imitationRow);
    person = simulated;
    return this;
  }

  /** Gives the user the logged history of this trained one. */
  public VisitorView asTrained(int number) {
    trained = number;
    return this;
  }

  /** Points at a slate that this source served in the log. */
  public VisitorView at(int loggedSource, UniformRandomProvider stream) {
    source = loggedSource;
    random = stream;
    usedSource = false;
    shortlist = Shortlist.ALL;
    drawn = null;
    offered = null;
    return this;
  }

  /** Points at a slate of the simulated user's next visit, whose candidates follow this list. */
  VisitorView at(int loggedSource, Shortlist list) {
    at(loggedSource, requireNonNull(person).stream(SimulatedUser.Purpose.POLICY));
    shortlist = list;
    return this;
  }

  /** Makes these the candidates. */
  void offer(int[] items) {
    offered = items;
  }

  @Override
  public int[] candidates() {
    int items = parts.items().size();
    if (offered == null && shortlist.rerank() == 0) {
      catalogue = catalogue.length == 0 ? IntStream.range(0, items).toArray() : catalogue;
      offered = catalogue;
    } else if (offered == null) {
      boolean read = usedSource;
      // A stream of their own gives the same draw, whatever the policy has taken from this view's.
      drawn =
          draws.draw(
              shortlist,
              this,
              requireNonNull(person).stream(SimulatedUser.Purpose.POLICY)::nextLong);
      usedSource = read;
      offered = new int[Math.min(items, shortlist.rerank())];
      Arrays.fill(offered, -1);
      for (int i = 0; i < drawn.items().length; i++) {
        // If they are as many as the catalogue, scores for either are then read alike.
        offered[offered.length == items ? drawn.items()[i] : i] = drawn.items()[i];
      }
    }
    return offered;
  }

  @Override
  @SuppressWarnings("ReferenceEquality")
  public int shortlisted() {
    return offered == null || offered == catalogue
        ? Math.min(parts.items().size(), shortlist.rerank())
        : offered.length;
  }

  @Override
  public @Nullable Candidates drawn() {
    return drawn;
  }

  @Override
  public RecentImpressions history() {
    return person == null ? RunImpressions.after(parts, trained, null) : person.history();
  }

  @Override
  public Instant time() {
    return Days.instant(state.time);
  }

  @Override
  public String source() {
    return parts.imitators().get(source).source();
  }

  @Override
  public Map<String, String> context() {
    Contexts contexts = parts.features().contexts();
    if (contexts.values().isEmpty()) {
      return Map.of();
    }
    int context =
        person == null
            ? contexts.draw(state, source, Seeds.stream(index, source))
            : person.firstContext(source);
    Map<String, String> values = new TreeMap<>();
    contexts.values().forEach((column, all) -> values.put(column, all.get(context)));
    return values;
  }

  @Override
  public int slots() {
    return person == null
        ? (int) Math.max(1, Math.round(parts.layouts().meanImpressions()))
        : person.plan().mostSlots(source);
  }

  /** Whether the policy's scores, since {@link #at}, may differ from source to source. */
  boolean usedSource() {
    return usedSource;
  }

  @Override
  public String user() {
    return user;
  }

  @Override
  public int index() {
    return index;
  }

  @Override
  public double day() {
    return state.time - parts.end();
  }

  @Override
  public int[] liked() {
    return Arrays.copyOf(state.responses.bag, state.responses.bagSize);
  }

  @Override
  public void loggedScores(float[] scores) {
    usedSource = true;
    imitation.weights(row, source, state, scores);
  }

  @Override
  public @Nullable LazyWeights loggedWeights(ImitatorBatch.Imitations reused) {
    usedSource = true;
    return imitation.lazyWeights(row, source, state, reused);
  }

  @Override
  public @Nullable IntToDoubleFunction loggedScoreOfItem() {
    LazyWeights weights = loggedWeights(imitations);
    return weights == null
        ? null
        : item -> releases().isOut(item, state.time) ? weights.weight(item) : 0;
  }

  @Override
  public IntToDoubleFunction rewardOfItem() {
    responder.beginVisit(state, state.time);
    responder.visit().source = source;
    return responder::probability;
  }

  @Override
  public void predictedRewards(float[] probabilities) {
    IntToDoubleFunction reward = rewardOfItem();
    for (int item = 0; item < parts.items().size(); item++) {
      probabilities[item] = (float) reward.applyAsDouble(item);
    }
  }

  @Override
  public RandomGenerator random() {
    return random::nextLong;
  }

  @Override
  public Releases releases() {
    return parts.releases();
  }

  @Override
  public double date() {
    return state.time;
  }

  @Override
  public void forEachPastItem(boolean onlyLiked, IntConsumer action) {
    History.forEach(state, onlyLiked, action);
  }

  @Override
  public int sourceNumber() {
    return source;
  }
}
