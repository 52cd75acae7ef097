package accordion.policy;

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
}
