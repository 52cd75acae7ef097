package accordion.model.response.linear;

import accordion.core.CountLogs;
import accordion.model.state.FeatureSink;
import accordion.model.state.Visit;
import accordion.onnx.Graph;
import java.util.Map;

/** The place in the slate, beside the first, and how far into the visit the slate began. */
record SlotTerm(TermContext context) implements Covariates {
  /** Later places share the last one's weight. */
  private static final int PLACES = 32;

  private static final String INPUT = "slate_start";

  @Override
  public String name() {
    return "slot";
  }

  @Override
  public int size() {
    return PLACES + 1;
  }

  @Override
  public boolean observes() {
    return false;
  }

  @Override
  public void addTo(FeatureSink features, Visit visit, int item) {
    if (visit.size > visit.slateStart) {
      features.add(Math.min(visit.size - visit.slateStart, PLACES - 1) - 1, 1);
    }
    if (visit.slateStart > 0) {
      features.add(PLACES - 1, 1);
      features.add(PLACES, CountLogs.log1p(visit.slateStart));
    }
  }

  @Override
  public String export(Graph graph) {
    String start = graph.optional(INPUT, 0);
    String position = graph.toFloat(graph.position());
    String place = graph.apply("Min", graph.apply("Sub", position, start), graph.scalar(PLACES));
    String places = graph.oneHot(graph.apply("Sub", place, graph.scalar(2)), PLACES - 1);
    String starts = graph.apply("Add", start, graph.apply("Mul", position, graph.scalar(0)));
    return graph.reshape(
        graph.join(places, graph.apply("Sign", starts), graph.log1p(starts)), 0, 1, -1);
  }

  @Override
  public void addInputs(Visit visit, Map<String, float[]> inputs) {
    inputs.put(INPUT, new float[] {visit.slateStart});
  }
}
