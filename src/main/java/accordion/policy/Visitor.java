package accordion.policy;

import accordion.InputException;
import java.time.Instant;
import java.util.Map;
import java.util.random.RandomGenerator;

/** The user whom a policy is serving. Valid only during the call. Accordion implements this. */
public interface Visitor {
  /** The id of the logged user whom this one continues, or was drawn from. */
  String user();

  /** The user's number in this run, as in {@link Feedback}. */
  int index();

  /** Days since the run began. */
  double day();

  /** The latest items that the user gave a positive, oldest first. */
  int[] liked();

  /** Writes weights in proportion to what the logged recommender would show. */
  void loggedScores(float[] scores);

  /** Writes the model's probability of a positive for each item, in the first slot. */
  void predictedRewards(float[] probabilities);

  /** The only source of randomness that keeps a run repeatable. */
  RandomGenerator random();

  /**
   * The items to choose among: with {@code rerank}, those that the logged recommender drew, and
   * else the whole catalogue. An entry of -1 holds no item. Do not change them.
   */
  default int[] candidates() {
    throw needsModel();
  }

  /** Up to the start of this visit. A model of format 1 or 2 knows only those of the run. */
  default RecentImpressions history() {
    throw needsModel();
  }

  /** When the visit starts. */
  default Instant time() {
    throw needsModel();
  }

  /** The source that served this slate in the log. */
  default String source() {
    throw needsModel();
  }

  /** The context columns, as the log wrote them. Empty in a model of format 1 or 2. */
  default Map<String, String> context() {
    throw needsModel();
  }

  /** The most items that the slate can hold. */
  default int slots() {
    throw needsModel();
  }

  private static InputException needsModel() {
    return new InputException(
        "This policy reads what only a simulator knows of a visit. Give --model.");
  }
}
