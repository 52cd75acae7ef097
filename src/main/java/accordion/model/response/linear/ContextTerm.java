package accordion.model.response.linear;

import accordion.model.state.FeatureSink;
import accordion.model.state.Visit;
import accordion.onnx.Graph;
import java.util.Arrays;
import java.util.Map;

/** The encoded context of the slot, such as the device. */
record ContextTerm(TermContext context) implements Covariates {
  private static final String NAME = "context";

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public int size() {
    return context.shape().context();
  }

  @Override
  public boolean observes() {
    return false;
  }

  @Override
  public void addTo(FeatureSink features, Visit visit, int item) {
    float[] encoded = visit.context();
    for (int i = 0; i < encoded.length; i++) {
      features.add(i, encoded[i]);
    }
  }

  @Override
  public String export(Graph graph) {
    return graph.reshape(graph.optional(NAME, new float[size()]), 0, 1, -1);
  }

  @Override
  public void addInputs(Visit visit, Map<String, float[]> inputs) {
    inputs.put(NAME, Arrays.copyOf(visit.context(), size()));
  }
}
