package accordion.model.response.linear;

import accordion.model.state.FeatureSink;
import accordion.model.state.Visit;
import accordion.onnx.Graph;
import java.util.Map;
import java.util.stream.IntStream;

/** The source of the slot, such as a page or a row of it, beside the main source. */
public record SourceTerm(TermContext context) implements Covariates {
  public static final String NAME = "source";

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public int size() {
    return context.shape().sources();
  }

  /** What sets the random source apart is the targeting premium, which is another term's. */
  private int differs(int source) {
    return source == context.shape().mainSource() || source == context.shape().randomSource()
        ? 0
        : 1;
  }

  @Override
  public boolean observes() {
    return false;
  }

  @Override
  public void addTo(FeatureSink features, Visit visit, int item) {
    features.add(visit.source, differs(visit.source));
  }

  @Override
  public String export(Graph graph) {

    float[] others = new float[size()];
    IntStream.range(0, size()).forEach(source -> others[source] = differs(source));
    String source = graph.oneHot(graph.optional(NAME, context.shape().mainSource()), size());
    return graph.reshape(
        graph.apply("Mul", source, graph.vector("other_sources", others)), 0, 1, -1);
  }

  @Override
  public void addInputs(Visit visit, Map<String, float[]> inputs) {
    inputs.put(NAME, new float[] {visit.source});
  }
}
