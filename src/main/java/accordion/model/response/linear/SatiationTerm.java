package accordion.model.response.linear;

import accordion.model.state.Column;
import accordion.model.state.FeatureSink;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.onnx.Graph;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/**
 * How many positives the user gave in their last few visits, whatever the items: people can have
 * had enough. Each of three running means is a covariate, and so are its excesses over two knots.
 */
record SatiationTerm(boolean fades) implements Covariates {
  static final String NAME = "satiation";
  private static final Column RECENT = new Column(NAME);
  private static final Column EVER = new Column("satiation-control");
  private static final float[] KEPT_PER_VISIT = {0, 0.6f, 0.85f};

  // In positives per visit.
  private static final float[] KNOTS = {0, 1, 2};

  static SatiationTerm recent(TermContext context) {
    return new SatiationTerm(true);
  }

  /** The mean over all visits so far, which takes up any error in the user's fitted liking. */
  static SatiationTerm control(TermContext context) {
    return new SatiationTerm(false);
  }

  private Column column() {
    return fades ? RECENT : EVER;
  }

  @Override
  public String name() {
    return column().name();
  }

  @Override
  public int size() {
    return KEPT_PER_VISIT.length * KNOTS.length;
  }

  @Override
  public List<Column> columns() {
    return List.of(column());
  }

  @Override
  public boolean accepts(UserState user) {
    return user.get(column()).length == 0 || user.get(column()).length == KEPT_PER_VISIT.length;
  }

  private float[] recent(Visit visit) {
    float[] recent = visit.user.get(column());
    return recent.length == 0 ? new float[KEPT_PER_VISIT.length] : recent;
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
    float[] recent = visit.user.get(column());
    for (int i = 0; i < recent.length * KNOTS.length; i++) {
      features.add(i, Math.max(0, recent[i % recent.length] - KNOTS[i / recent.length]));
    }
  }

  @Override
  public void endVisit(Visit visit) {
    float[] recent = recent(visit);
    if (!fades) {
      // The mean, and the number of visits, which levels off so that it controls for starting at 0.
      float newness = 1 - recent[1];
      recent[0] += (visit.positives - recent[0]) * newness / (1 + newness);
      recent[1] = 1 - newness / (1 + newness);
    }
    for (int i = 0; fades && i < recent.length; i++) {
      float mean = KEPT_PER_VISIT[i] * recent[i] + (1 - KEPT_PER_VISIT[i]) * visit.positives;
      recent[i] = mean < 1e-6f ? 0 : mean;
    }
    visit.user.set(column(), recent);
  }

  @Override
  public String export(Graph graph) {
    String recent = graph.optional(NAME, new float[KEPT_PER_VISIT.length]);
    String[] excesses = new String[KNOTS.length];
    Arrays.setAll(
        excesses, k -> graph.apply("Relu", graph.apply("Sub", recent, graph.scalar(KNOTS[k]))));
    return graph.reshape(graph.join(excesses), 0, 1, -1);
  }

  @Override
  public void addInputs(Visit visit, Map<String, float[]> inputs) {
    inputs.put(NAME, recent(visit).clone());
  }
}
