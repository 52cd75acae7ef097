package accordion.policy.slate;

import accordion.policy.Policy;

/** A policy that learns from the rows of its run, as a production ranker does from its log. */
public interface RowLearner extends Policy {
  /**
   * The policy that takes over. {@code rows} are those since the last retraining, as an Arrow
   * stream.
   */
  RowLearner retrain(byte[] rows);

  /** A copy for one run, which no other run changes. */
  RowLearner beginRun();

  /** Lets go of what that run has taught it. */
  void endRun();
}
