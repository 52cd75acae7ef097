package accordion.model.response.linear;

import accordion.model.state.FeatureSink;
import accordion.model.state.Stateful;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.onnx.Graph;
import java.util.Map;

/**
 * What a {@link LinearTerm} weighs. Each thread has its own, made from a {@link TermContext}.
 * Training fits the weights.
 */
public interface Covariates extends Stateful {
  String name();

  int size();

  /** Adds the covariates of this item in the next slot. */
  void addTo(FeatureSink features, Visit visit, int item);

  /** The same in a graph, as a value that broadcasts to [batch, items, size]. */
  String export(Graph graph);

  /** As in {@link accordion.model.response.TermScorer}. */
  default void addInputs(Visit visit, Map<String, float[]> inputs) {}

  default boolean isFixedForVisit() {
    return false;
  }

  default float prefetch(int item) {
    return 0;
  }

  default boolean observes() {
    return true;
  }

  default void beginVisit(Visit visit) {}

  default void observe(Visit visit, int item, boolean positive) {}

  default void endVisit(Visit visit) {}

  /**
   * Recounts the days that the user's state holds, from an end of training that is so much later.
   */
  default void moveEnd(UserState user, double days) {}

  /** As in {@link accordion.model.response.ResponseTerm}. */
  default boolean looksAhead() {
    return false;
  }
}
