package accordion.model.response.linear;

import accordion.model.state.FeatureSink;
import accordion.model.state.Visit;
import accordion.onnx.Graph;

/**
 * The part of the log's period, beside the last. Counts of repeats grow with time, so without this
 * any drift would pass for their effect. The future is at the last part's level.
 */
record TrendTerm(TermContext context) implements Covariates {
  private static final int PARTS = 6;

  @Override
  public String name() {
    return "trend";
  }

  @Override
  public int size() {
    return PARTS - 1;
  }

  @Override
  public boolean observes() {
    return false;
  }

  @Override
  public boolean isFixedForVisit() {
    return true;
  }

  @Override
  public void addTo(FeatureSink features, Visit visit, int item) {
    TermContext.Shape shape = context.shape();
    double part = PARTS * (visit.day - shape.start()) / (shape.end() - shape.start());
    if (part < PARTS - 1) {
      features.add((int) Math.max(0, part), 1);
    }
  }

  /** An export is for the future. */
  @Override
  public String export(Graph graph) {
    return graph.reshape(graph.vector("past_periods", new float[size()]), 1, 1, -1);
  }
}
