package accordion.simulate.engine;

import accordion.model.parts.ImitatorBatch;
import accordion.model.parts.Parts;
import accordion.policy.BatchPolicy;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.policy.slate.ExploringPolicy;
import java.util.ArrayList;
import java.util.List;

/** The scores of a {@link BatchPolicy} for the next visit of each user in a round. */
final class BatchScores {
  private final Parts parts;
  private final ImitatorBatch imitation;
  private final List<VisitorView> views = new ArrayList<>();
  private final List<float[]> scores = new ArrayList<>();

  BatchScores(Parts parts, ImitatorBatch imitation) {
    this.parts = parts;
    this.imitation = imitation;
  }

  /** Each user's place in the round is their row of the imitation. */
  void ask(BatchPolicy policy, List<SimulatedUser> round) {
    while (views.size() < round.size()) {
      views.add(new VisitorView(parts, imitation));
      scores.add(new float[parts.items().size()]);
    }
    for (int row = 0; row < round.size(); row++) {
      SimulatedUser user = round.get(row);
      views
          .get(row)
          .of(parts.users().get(user.origin()), user.index(), user.state(), row)
          .at(user.plan().source(), user.stream(SimulatedUser.Purpose.POLICY));
    }
    policy.scoreAll(
        List.copyOf(views.subList(0, round.size())),
        scores.subList(0, round.size()).toArray(float[][]::new));
  }

  /** The same exploration, on the scores that this row was given. */
  ExploringPolicy answer(int row, ExploringPolicy asked) {
    return asked.around(new Given(asked.name(), scores.get(row), views.get(row).usedSource()));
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
