package accordion.simulate.engine;

import accordion.core.Seeds;
import accordion.model.parts.ImitatorBatch;
import accordion.model.parts.Parts;
import accordion.model.response.latent.TasteTerm;
import accordion.model.state.UserState;
import accordion.policy.Visitor;
import accordion.policy.slate.BatchRanker;
import accordion.policy.slate.CandidateKnowledge;
import accordion.policy.slate.KeptScores;
import accordion.policy.slate.ScoreLines;
import accordion.policy.slate.SlateSampler;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;

/**
 * Asks a policy about users as they stood before the log, since their later history holds the
 * answers. For one thread.
 */
final class BlankScores implements AutoCloseable {
  private static final int MOST_CELLS = 1 << 20;
  private static final int MOST_USERS = 256;

  private final Parts parts;
  private final ImitatorBatch imitation;
  private final UserState blank = new UserState();
  private final List<VisitorView> views = new ArrayList<>();

  BlankScores(Parts parts) {
    this.parts = parts;
    blank.time = parts.end();
    imitation = new ImitatorBatch(parts);
    imitation.add(blank);
  }

  /** Hands over the scores of these trained users, in order. */
  void forEach(KeptScores kept, int[] users, ObjIntConsumer<float[]> action) {
    int batch = Math.max(1, Math.min(MOST_USERS, MOST_CELLS / parts.items().size()));
    for (int from = 0; from < users.length; from += batch) {
      int[] some = Arrays.copyOfRange(users, from, Math.min(users.length, from + batch));
      float[][] scores = of(kept, Arrays.stream(some).mapToObj(parts.users()::get).toList(), some);
      IntStream.range(0, some.length).forEach(i -> action.accept(scores[i], some[i]));
    }
  }

  private float[][] of(KeptScores kept, List<String> ids, int[] numbers) {
    float[][] scores = new float[numbers.length][];
    List<Visitor> asked = new ArrayList<>();
    List<float[]> answers = new ArrayList<>();
    for (int i = 0; i < scores.length; i++) {
      float[] known = kept.of(ids.get(i));
      scores[i] = known == null ? new float[parts.items().size()] : known;
      if (known == null) {
        if (views.size() == asked.size()) {
          views.add(new VisitorView(parts, imitation));
        }
        asked.add(
            views
                .get(asked.size())
                .of(ids.get(i), numbers[i], blank, 0)
                .at(0, Seeds.stream(0, numbers[i])));
        answers.add(scores[i]);
      }
    }
    if (kept.policy() instanceof BatchRanker ranker && !asked.isEmpty()) {
      ranker.scoreAll(asked, answers.toArray(float[][]::new));
    } else {
      IntStream.range(0, asked.size())
          .forEach(i -> kept.policy().score(asked.get(i), answers.get(i)));
    }
    for (int i = 0; i < asked.size(); i++) {
      SlateSampler.check(kept.policy(), answers.get(i));
      kept.offer(asked.get(i).user(), answers.get(i));
    }
    return scores;
  }

  /** What the scores say of a simulated user beyond their taste. */
  ScoreLines.OfUser news(CandidateKnowledge knowledge, TasteTerm taste, SimulatedUser user) {
    String id = user.idForPolicies();
    int origin = user.origin();
    boolean known = user.state().get(TasteTerm.BELIEF).length > 0;
    UserState state = known ? parts.states().get(origin) : blank;
    return knowledge
        .kept()
        .news(
            id,
            known ? origin : -1,
            () ->
                knowledge
                    .lines()
                    .of(
                        of(knowledge.kept(), List.of(id), new int[] {origin})[0],
                        item -> taste.preference(state, item)));
  }

  @Override
  public void close() {
    imitation.close();
  }
}
