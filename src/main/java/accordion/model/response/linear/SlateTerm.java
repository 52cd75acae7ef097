package accordion.model.response.linear;

import accordion.core.CountLogs;
import accordion.model.state.FeatureSink;
import accordion.model.state.Visit;
import accordion.onnx.Graph;
import java.util.Map;

/** The positives earlier in the slate: people may take one item and pass over the rest. */
record SlateTerm(TermContext context) implements Covariates {
  private static final String INPUT = "earlier_positives";

  @Override
  public String name() {
    return "slate";
  }

  @Override
  public int size() {
    return 3;
  }

  private static int justBefore(Visit visit) {
    return visit.size > visit.slateStart && visit.positive[visit.size - 1] ? 1 : 0;
  }

  @Override
  public boolean observes() {
    return false;
  }

  @Override
  public void addTo(FeatureSink features, Visit visit, int item) {
    int earlier = visit.slatePositives();
    if (earlier > 0) {
      features.add(0, 1);
      features.add(1, CountLogs.log1p(earlier - 1));
      features.add(2, justBefore(visit));
    }
  }

  @Override
  public String export(Graph graph) {
    String input = graph.optional(INPUT, 0, 0);
    String earlier = graph.slice(input, 0, 1);
    String logCount = graph.apply("Log", graph.apply("Max", earlier, graph.scalar(1)));
    return graph.reshape(
        graph.join(graph.apply("Sign", earlier), logCount, graph.slice(input, 1, 2)), 0, 1, -1);
  }

  @Override
  public void addInputs(Visit visit, Map<String, float[]> inputs) {
    inputs.put(INPUT, new float[] {visit.slatePositives(), justBefore(visit)});
  }
}
