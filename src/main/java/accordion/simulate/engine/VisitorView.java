package accordion.simulate.engine;

import accordion.core.Seeds;
import accordion.model.features.Releases;
import accordion.model.parts.ImitatorBatch;
import accordion.model.parts.Parts;
import accordion.model.response.Responder;
import accordion.model.state.History;
import accordion.model.state.UserState;
import accordion.policy.Visitor;
import accordion.policy.slate.KnownVisitor;
import accordion.tensor.LazyWeights;
import java.util.Arrays;
import java.util.function.IntConsumer;
import java.util.random.RandomGenerator;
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

  public VisitorView(Parts parts, ImitatorBatch imitation) {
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
    return this;
  }

  /** Points at a slate that this source served in the log. */
  public VisitorView at(int loggedSource, UniformRandomProvider stream) {
    source = loggedSource;
    random = stream;
    usedSource = false;
    return this;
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
  public void predictedRewards(float[] probabilities) {
    responder.beginVisit(state, state.time);
    responder.visit().source = source;
    for (int item = 0; item < parts.items().size(); item++) {
      probabilities[item] = (float) responder.probability(item);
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
  public int source() {
    return source;
  }
}
