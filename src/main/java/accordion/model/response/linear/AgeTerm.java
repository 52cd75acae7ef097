package accordion.model.response.linear;

import accordion.model.state.FeatureSink;
import accordion.model.state.Visit;
import accordion.onnx.Graph;
import java.util.Map;
import java.util.stream.IntStream;

/** How lately the item was released, at three rates of fading. Either sign. */
record AgeTerm(TermContext context) implements Covariates {
  private static final float[] FADING_DAYS = {1.5f, 6, 24};
  // Past this, even the slowest is below 0.01.
  private static final double OLD = 112;
  private static final String INPUT = "days_after_training";

  @Override
  public String name() {
    return "age";
  }

  @Override
  public int size() {
    return context.releases().exist() ? FADING_DAYS.length : 0;
  }

  @Override
  public boolean observes() {
    return false;
  }

  @Override
  public void addTo(FeatureSink features, Visit visit, int item) {
    double age = Math.max(0, visit.day - context.releases().day(item));
    for (int i = 0; age < OLD && i < FADING_DAYS.length; i++) {
      features.add(i, Math.exp(-age / FADING_DAYS[i]));
    }
  }

  @Override
  public String export(Graph graph) {
    float[] ageAtEnd = new float[context.items().bias().length];
    IntStream.range(0, ageAtEnd.length)
        .forEach(
            item ->
                ageAtEnd[item] = (float) (context.shape().end() - context.releases().day(item)));
    String sum = graph.apply("Add", graph.optional(INPUT, 0), graph.vector("item_age", ageAtEnd));
    String age = graph.reshape(graph.apply("Relu", sum), 0, -1, 1);
    String faded =
        graph.apply(
            "Exp",
            graph.apply("Neg", graph.apply("Div", age, graph.vector("age_fading", FADING_DAYS))));
    return graph.apply("Mul", faded, graph.toFloat(graph.apply("Less", age, graph.scalar(OLD))));
  }

  @Override
  public void addInputs(Visit visit, Map<String, float[]> inputs) {
    inputs.put(INPUT, new float[] {(float) (visit.day - context.shape().end())});
  }
}
