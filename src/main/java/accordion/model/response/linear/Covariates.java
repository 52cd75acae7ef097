package accordion.model.response.linear;

import accordion.model.state.SparseFeatures;
import accordion.model.state.Stateful;
import accordion.model.state.Visit;
import accordion.onnx.Graph;
import java.util.Map;

/**
 * What a {@link LinearTerm} weighs. Each thread has its own, made from a {@link TermContext}.
 * Training fits the weights, and drops the term if the log gives no evidence for it.
 */
public interface Covariates extends Stateful {
  String name();

  int size();

  /** Adds the covariates of this item in the next slot. */
  void addTo(SparseFeatures features, Visit visit, int item);

  /** The same in a graph, as a value that broadcasts to [batch, items, size]. */
  String export(Graph graph);

  /** As in {@link accordion.model.response.TermScorer}. */
  default void addInputs(Visit visit, Map<String, float[]> inputs) {}

  default void beginVisit(Visit visit) {}

  default void observe(Visit visit, int item, boolean positive) {}

  default void endVisit(Visit visit) {}

  /** As in {@link accordion.model.response.ResponseTerm}. */
  default boolean looksAhead() {
    return false;
  }

  /** Whether they are computed from the items' loadings, so that those must be fitted first. */
  default boolean needsTaste() {
    return false;
  }

  /** Whether a hidden mood would pass for positive weights on them. */
  default boolean resemblesMood() {
    return false;
  }

  /** Whether tastes that the fit has missed would pass for small positive weights on them. */
  default boolean resemblesTaste() {
    return false;
  }

  /** Whether only weights that lower the log-odds are believed. */
  default boolean onlyLowers() {
    return false;
  }

  /**
   * Whether they only control for a bias in other covariates. Those are then fitted to what is left
   * beside these, which never get a weight of their own.
   */
  default boolean isControl() {
    return false;
  }

  /**
   * Whether the term stays without evidence, at zero, because a policy may go where no log went.
   */
  default boolean staysUncertain() {
    return false;
  }
}
