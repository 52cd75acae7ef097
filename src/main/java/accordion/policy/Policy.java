package accordion.policy;

/**
 * A recommender. It scores every item for a visitor, and the slate is drawn without replacement in
 * proportion to the scores. A policy is immutable: many threads call it at once.
 */
@FunctionalInterface
public interface Policy {
  /** What a policy's scores depend on. The simulator reuses scores for as long as they hold. */
  enum Scope {
    /** The same for everyone, until retraining. */
    EVERYONE,
    /** The same for one user, until retraining. */
    USER,
    /** The same until the user's next positive. */
    HISTORY,
    /** New at every visit. */
    VISIT
  }

  /**
   * Writes a finite score, zero or more, for each of {@link Catalog#items()}. An item with zero is
   * not shown.
   */
  void score(Visitor visitor, float[] scores);

  /** The policy that serves a run over these items. Called once, before any scoring. */
  default Policy prepare(Catalog catalog) {
    return this;
  }

  default Scope scope() {
    return Scope.VISIT;
  }

  /** Whether the simulation should stop for {@link #retrain} at its retraining times. */
  default boolean learns() {
    return false;
  }

  /** The policy that takes over, given all that has happened in the run. */
  default Policy retrain(Feedback feedback) {
    return this;
  }

  /** What the {@code source} column of a simulated log calls this policy. */
  default String name() {
    return "policy";
  }
}
