package accordion.policy.builtin;

import accordion.policy.Catalog;
import accordion.policy.Feedback;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.policy.slate.Ranking;
import accordion.policy.slate.SharedScores;
import accordion.policy.slate.SparsePolicy;
import accordion.tensor.LazyWeights;
import org.jspecify.annotations.Nullable;

/** Scores by positives, in the log and in the run. */
@SuppressWarnings("ArrayRecordComponent")
public record Popular(float[] logged, SharedScores scores) implements SparsePolicy {
  public static final Popular UNPREPARED =
      new Popular(new float[0], new SharedScores(new float[0]));

  // Lets items with no positive fill a slate that the others cannot.
  private static final float FLOOR = 1e-3f;

  @Override
  public Policy prepare(Catalog catalog) {
    float[] counts = new float[catalog.items().size()];
    for (int item = 0; item < counts.length; item++) {
      counts[item] = FLOOR + catalog.positives(item);
    }
    return new Popular(counts, new SharedScores(counts));
  }

  @Override
  public Policy retrain(Feedback feedback) {
    float[] counts = logged.clone();
    for (int item = 0; item < counts.length; item++) {
      counts[item] += (float) feedback.positives(item);
    }
    return new Popular(logged, new SharedScores(counts));
  }

  @Override
  public void score(Visitor visitor, float[] into) {
    System.arraycopy(scores.scores(), 0, into, 0, logged.length);
  }

  @Override
  public @Nullable LazyWeights weights(Visitor visitor, double power) {
    return power > SharedScores.MOST_POWER ? null : scores.weights(power);
  }

  @Override
  public Ranking ranking(Visitor visitor) {
    return scores.ranking();
  }

  @Override
  public Scope scope() {
    return Scope.EVERYONE;
  }

  @Override
  public boolean learns() {
    return true;
  }

  @Override
  public String name() {
    return "popular";
  }
}
