package accordion.policy;

import java.util.random.RandomGenerator;

/** What has happened in a run so far, for a policy that learns. Accordion implements this. */
public interface Feedback {
  /** The number of users; each has a {@link Visitor#index()} below it. */
  int users();

  long impressions(int item);

  long positives(int item);

  /** The items that a user gave a positive, in order, with repeats. */
  int[] liked(int user);

  RandomGenerator random();
}
