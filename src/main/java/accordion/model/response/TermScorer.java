package accordion.model.response;

import accordion.model.state.Visit;
import java.util.Map;

/** A term at work on one visit after another. Only a {@link Responder} calls it. */
public interface TermScorer {
  /** Reads the user's state, and leaves it as it is. */
  default void beginVisit(Visit visit) {}

  /** The term's log-odds for this item in the next slot. */
  double score(Visit visit, int item);

  /** Whether the score is the same for every item and slot of a visit, with no variance. */
  default boolean isFixedForVisit() {
    return false;
  }

  /** False spares it the calls of {@link #observe}. */
  default boolean observes() {
    return true;
  }

  /** Reads what scoring this item will, and returns any of it. */
  default float prefetch(int item) {
    return 0;
  }

  /** Whether the latest {@link #score} was for a case that the log hardly holds. */
  default boolean extrapolated() {
    return false;
  }

  /** How unsure that score is, while the user's hidden state is a belief. */
  default double variance(Visit visit, int item) {
    return 0;
  }

  /**
   * Updates a belief by the response to the next slot.
   *
   * @param gradient of the response's log-probability by the log-odds
   * @param information the expected square of that gradient
   */
  default void learn(Visit visit, int item, double gradient, double information) {}

  /** Takes in the response to the next slot, before the visit does. */
  default void observe(Visit visit, int item, boolean positive) {}

  default void endVisit(Visit visit) {}

  /** Adds, by name, what the term's exported graph needs to score the next slot. */
  default void addInputs(Visit visit, Map<String, float[]> inputs) {}
}
