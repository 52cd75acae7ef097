package accordion.simulate.engine;

import accordion.model.parts.ImitatorBatch;
import accordion.model.parts.Parts;
import accordion.policy.BatchPolicy;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.policy.slate.BatchRanker;
import accordion.policy.slate.ExploringPolicy;
import accordion.policy.slate.Ranker;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ObjIntConsumer;

/** The scores of a {@link BatchPolicy} for the next visit of each user in a round. */
public final class BatchScores {
  private final Parts parts;
  private final ImitatorBatch imitation;
  private final List<VisitorView> views = new ArrayList<>();
  private final List<float[]> scores = new ArrayList<>();

  public BatchScores(Parts parts, ImitatorBatch imitation) {
    this.parts = parts;
    this.imitation = imitation;
  }

  public static boolean takesBatches(Policy policy) {
    return policy instanceof BatchPolicy || policy instanceof BatchRanker;
  }

  /** Each user's place in the round is their row of the imitation. */
  void ask(Policy policy, List<SimulatedUser> round) {
    ask(
        policy,
        round.size(),
        (view, row) -> {
          SimulatedUser user = round.get(row);
          view.of(user.idForPolicies(), user.index(), user.state(), row)
              .at(user.plan().source(), user.stream(SimulatedUser.Purpose.POLICY));
        });
  }

  /** {@code point} points a view at the visitor of each row. */
  public void ask(Policy policy, int count, ObjIntConsumer<VisitorView> point) {
    while (views.size() < count) {
      views.add(new VisitorView(parts, imitation));
      scores.add(new float[parts.items().size()]);
    }
    for (int row = 0; row < count; row++) {
      point.accept(views.get(row), row);
    }
    List<Visitor> visitors = List.copyOf(views.subList(0, count));
    float[][] rows = scores.subList(0, count).toArray(float[][]::new);
    if (policy instanceof BatchRanker ranker) {
      ranker.rankAll(visitors, rows);
    } else {
      ((BatchPolicy) policy).scoreAll(visitors, rows);
    }
  }

  /** The same exploration, on the scores that this row was given. */
  public ExploringPolicy answer(int row, ExploringPolicy asked) {
    Given given = new Given(asked.name(), scores.get(row), views.get(row).usedSource());
    return asked.around(asked.base() instanceof Ranker ? (Ranker) given::score : given);
  }

  private record Given(String name, float[] given, boolean readLoggedScores) implements Policy {
    @Override
    public void score(Visitor visitor, float[] scores) {
      // A policy that read the logged scores may keep their premium, and this is how that is seen.
      if (readLoggedScores) {
        visitor.loggedScores(scores);
      }
      System.arraycopy(given, 0, scores, 0, given.length);
    }
  }
}
