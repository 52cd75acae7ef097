package accordion.model.response.linear;

import accordion.model.state.Column;
import accordion.model.state.FeatureSink;
import accordion.model.state.FloatTables;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.onnx.Graph;
import accordion.tensor.Loops;
import java.util.List;
import java.util.Map;

/**
 * How much the user has lately had of items like this one, by the items' directions. Four running
 * sums hold that: of impressions and of positives, each fading by the visit and by the day. Each
 * gives its product with the item, and the square of that where it is above zero.
 */
public final class TopicTerm implements Covariates {
  public static final String NAME = "topic";

  /** The day of the sums, and then the sums. */
  private static final Column RECENT = new Column(NAME);

  private static final Column EVER = new Column("topic-control");

  private static final int SUMS = 4;
  private static final float KEPT_PER_VISIT = 0.75f;
  private static final double DECAY_PER_DAY = Math.log(2) / 10;

  // What an impression and a positive add to their sums, which keeps the products near one.
  private static final float IMPRESSION = 0.15f;
  private static final float POSITIVE = 0.4f;

  private final TermContext context;
  private final boolean fades;
  private final Column column;
  private final int width;
  // Impressions by visit, impressions by day, positives by visit, positives by day.
  private final float[][] sums;

  static TopicTerm recent(TermContext context) {
    return new TopicTerm(context, true);
  }

  /**
   * The same sums without fading. The loadings were fitted to these very rows, so any two positives
   * of a user look alike, however far apart. Only what recency adds to that is a topic's effect.
   */
  static TopicTerm control(TermContext context) {
    return new TopicTerm(context, false);
  }

  private TopicTerm(TermContext context, boolean fades) {
    this.fades = fades;
    column = fades ? RECENT : EVER;
    this.context = context;
    width = context.directions()[0].length;
    sums = new float[SUMS][width];
  }

  @Override
  public String name() {
    return column.name();
  }

  @Override
  public int size() {
    return width == 0 ? 0 : 2 * SUMS;
  }

  @Override
  public List<Column> columns() {
    return List.of(column);
  }

  @Override
  public boolean accepts(UserState user) {
    return user.get(column).length == 0 || user.get(column).length == 1 + SUMS * width;
  }

  @Override
  public void moveEnd(UserState user, double days) {
    if (user.get(column).length > 0) {
      user.get(column)[0] -= (float) days;
    }
  }

  @Override
  public void beginVisit(Visit visit) {
    float[] stored = visit.user.get(column);
    double days = stored.length == 0 ? 0 : visit.day - context.shape().end() - stored[0];
    float keptByDays = (float) Math.exp(-DECAY_PER_DAY * Math.max(0, days));
    for (int sum = 0; sum < SUMS; sum++) {
      for (int k = 0; k < width; k++) {
        float was = stored.length == 0 ? 0 : stored[1 + sum * width + k];
        // What is this small only slows the arithmetic.
        sums[sum][k] =
            Math.abs(was) < 1e-9f
                ? 0
                : was * (!fades ? 1 : sum % 2 == 0 ? KEPT_PER_VISIT : keptByDays);
      }
    }
  }

  @Override
  public float prefetch(int item) {
    return width == 0 ? 0 : context.directions()[item][width - 1];
  }

  @Override
  public void addTo(FeatureSink features, Visit visit, int item) {
    float[] direction = context.directions()[item];
    float[] shownByVisit = sums[0];
    float[] shownByDay = sums[1];
    float[] likedByVisit = sums[2];
    float[] likedByDay = sums[3];
    float a = 0;
    float b = 0;
    float c = 0;
    float d = 0;
    for (int k = 0; k < width; k++) {
      a += shownByVisit[k] * direction[k];
      b += shownByDay[k] * direction[k];
      c += likedByVisit[k] * direction[k];
      d += likedByDay[k] * direction[k];
    }
    // Without fading the two sums of a kind are equal, so one is scaled by its length instead.
    add(features, 0, a);
    add(features, 1, fades ? b : b / length(shownByDay));
    add(features, 2, c);
    add(features, 3, fades ? d : d / length(likedByDay));
  }

  private double length(float[] sum) {
    return Math.sqrt(1 + Loops.dot(sum, sum, width));
  }

  private static void add(FeatureSink features, int sum, double similar) {
    double above = (similar + Math.abs(similar)) / 2;
    features.add(sum, similar);
    features.add(SUMS + sum, above * above);
  }

  @Override
  public void observe(Visit visit, int item, boolean positive) {
    addToBoth(sums[0], sums[1], IMPRESSION, context.directions()[item]);
    if (positive) {
      addToBoth(sums[2], sums[3], POSITIVE, context.directions()[item]);
    }
  }

  private static void addToBoth(float[] byVisit, float[] byDay, float factor, float[] direction) {
    for (int k = 0; k < direction.length; k++) {
      byVisit[k] += factor * direction[k];
      byDay[k] += factor * direction[k];
    }
  }

  @Override
  public void endVisit(Visit visit) {
    float[] stored =
        visit.user.get(column).length == 0 ? new float[1 + SUMS * width] : visit.user.get(column);
    stored[0] = (float) (visit.day - context.shape().end());
    for (int sum = 0; sum < SUMS; sum++) {
      System.arraycopy(sums[sum], 0, stored, 1 + sum * width, width);
    }
    visit.user.set(column, stored);
  }

  @Override
  public String export(Graph graph) {
    String input = graph.reshape(graph.optional(NAME, new float[SUMS * width]), 0, SUMS, width);
    String similar =
        graph.apply(
            "MatMul", graph.matrix("directions", context.directions()), graph.swapLastAxes(input));
    String above = graph.apply("Relu", similar);
    return graph.join(similar, graph.apply("Mul", above, above));
  }

  @Override
  public void addInputs(Visit visit, Map<String, float[]> inputs) {
    inputs.put(NAME, FloatTables.flat(sums));
  }
}
