package accordion.policy.builtin;

import accordion.policy.Catalog;
import accordion.policy.Feedback;
import accordion.policy.Policy;
import accordion.policy.Visitor;

/** Scores by positives, in the log and in the run. */
@SuppressWarnings("ArrayRecordComponent")
public record Popular(float[] logged, float[] scores) implements Policy {
  public static final Popular UNPREPARED = new Popular(new float[0], new float[0]);

  // Lets items with no positive fill a slate that the others cannot.
  private static final float FLOOR = 1e-3f;

  @Override
  public Policy prepare(Catalog catalog) {
    float[] counts = new float[catalog.items().size()];
    for (int item = 0; item < counts.length; item++) {
      counts[item] = FLOOR + catalog.positives(item);
    }
    return new Popular(counts, counts);
  }

  @Override
  public Policy retrain(Feedback feedback) {
    float[] counts = logged.clone();
    for (int item = 0; item < counts.length; item++) {
      counts[item] += (float) feedback.positives(item);
    }
    return new Popular(logged, counts);
  }

  @Override
  public void score(Visitor visitor, float[] into) {
    System.arraycopy(scores, 0, into, 0, scores.length);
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
