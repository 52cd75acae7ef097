package accordion.model.response;

import accordion.core.Archive;
import accordion.model.state.Stateful;
import accordion.onnx.Graph;
import org.apache.commons.rng.UniformRandomProvider;

/** One summand of the log-odds of a positive. It holds fitted parameters, and never changes. */
public interface ResponseTerm extends Stateful {
  /** Names it in the model file and in what is reported. */
  String name();

  /** For one thread. */
  TermScorer scorer();

  /** False if its score is always zero, because the log gave no evidence for it. */
  default boolean isInForce() {
    return true;
  }

  /** Whether its score depends on the later items of a slate, which must then be chosen first. */
  default boolean looksAhead() {
    return false;
  }

  /** The same term with those of its errors drawn that it shares with no other. */
  default ResponseTerm draw(UniformRandomProvider random) {
    return this;
  }

  void save(Archive out);

  /** Adds its score to the graph, as a value that broadcasts to [batch, items]. */
  String export(Graph graph);
}
