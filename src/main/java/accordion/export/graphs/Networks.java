package accordion.export.graphs;

import accordion.model.features.FeatureTerm;
import accordion.model.parts.Imitator;
import accordion.model.response.ResponseModel;
import accordion.model.response.ResponseTerm;
import accordion.model.response.latent.TasteTerm;
import accordion.model.state.UserState;
import accordion.model.visits.VisitModel;
import accordion.onnx.BagNetwork;
import accordion.onnx.Graph;
import org.jspecify.annotations.Nullable;

/** The three learned parts as ONNX graphs. Each gives its network's output and what it means. */
public final class Networks {

  private Networks() {}

  /** {@link VisitModel#rateOfBag}. */
  public static Graph state(VisitModel visits, int items) {
    Graph graph = new Graph("state");
    String output = BagNetwork.add(graph, visits.state(), items, 1);
    double limit = VisitModel.STATE_LIMIT;
    String factor =
        graph.apply("Exp", graph.apply("Clip", output, graph.scalar(-limit), graph.scalar(limit)));
    String scaled = graph.apply("Mul", factor, graph.scalar(visits.base() * visits.stateShare()));
    String global = graph.scalar(visits.base() * (1 - visits.stateShare()));
    graph.output("base_rate", graph.apply("Add", scaled, global), Graph.BATCH, 1);
    return graph;
  }

  /** {@link Imitator#weights}, normalised. */
  public static Graph imitator(Imitator imitator, @Nullable FeatureTerm features, boolean full) {
    Graph graph = new Graph("imitator", full);
    int items = imitator.offsets().length;
    String output = BagNetwork.add(graph, imitator.network(), items, items);
    String logits = graph.apply("Add", output, graph.vector("offsets", imitator.offsets()));
    if (imitator.rank() > 0) {
      logits = graph.apply("Add", logits, TasteTerm.export(graph, "exposure", imitator.loadings()));
    }
    if (features != null) {
      String vector =
          graph.optional(FeatureTerm.EXPOSURE_INPUT, features.exposureVector(new UserState()));
      logits =
          graph.apply(
              "Add",
              logits,
              graph.apply(
                  "Gemm",
                  "transB",
                  1,
                  vector,
                  graph.matrix("feature_items", features.network().exposureItems())));
    }
    graph.output("probability", graph.apply("Softmax", logits), Graph.BATCH, items);
    return graph;
  }

  /** The probability of a positive, for every item. */
  public static Graph selection(ResponseModel response, int items, boolean full) {
    Graph graph = new Graph("selection", full);
    // Every export takes these three, whether or not its terms read them.
    BagNetwork.bag(graph);
    graph.counts();
    String position = graph.toFloat(graph.position());
    String sum = graph.apply("Mul", position, graph.vector("zeros", new float[items]));
    for (ResponseTerm term : response.terms()) {
      sum = graph.apply("Add", sum, term.export(graph));
    }
    if (!graph.hasOutput("output")) {
      graph.output("output", sum, Graph.BATCH, items);
    }
    graph.output("probability", graph.apply("Sigmoid", sum), Graph.BATCH, items);
    return graph;
  }
}
