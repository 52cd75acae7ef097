package accordion.model.response.linear;

import accordion.model.state.FeatureSink;
import accordion.model.state.Visit;
import accordion.onnx.Graph;
import java.util.Arrays;
import java.util.Map;

/**
 * The pull of the slate's other items: the log of one plus their odds for this user, less the
 * liking whose fit has seen the row, apart for those before the slot and those after it. A choice
 * of one item by a multinomial logit has the weights 0 and -1.
 */
final class CompetitionTerm implements Covariates {
  private static final String INPUT = "other_odds";

  // Items further off than this are not on the screen together.
  private static final int REACH = 32;
  private static final double MOST_LOG_ODDS = 3;

  private final TermContext context;
  // [slots] known for those before `weighed`.
  private double[] odds = new double[REACH];
  private int weighed;

  CompetitionTerm(TermContext context) {
    this.context = context;
  }

  @Override
  public String name() {
    return "competition";
  }

  @Override
  public int size() {
    return 2;
  }

  @Override
  public boolean looksAhead() {
    return true;
  }

  @Override
  public void beginVisit(Visit visit) {
    weighed = 0;
  }

  private double odds(Visit visit, int from, int to) {
    if (odds.length < visit.planned) {
      odds = Arrays.copyOf(odds, 2 * visit.planned);
    }
    for (; weighed < visit.planned; weighed++) {
      int item = visit.items[weighed];
      odds[weighed] =
          item == Visit.UNKNOWN
              ? 0
              : Math.exp(
                  Math.min(
                      MOST_LOG_ODDS,
                      context.items().score(visit, item)
                          + context.taste().score(visit, item)
                          - visit.user.responses.liking));
    }
    double sum = 0;
    for (int slot = from; slot < to; slot++) {
      sum += odds[slot];
    }
    return sum;
  }

  private double earlier(Visit visit) {
    return odds(visit, Math.max(visit.slateStart, visit.size - REACH), visit.size);
  }

  private double later(Visit visit) {
    return odds(visit, visit.size + 1, Math.min(visit.planned, visit.size + 1 + REACH));
  }

  @Override
  public boolean observes() {
    return false;
  }

  @Override
  public void addTo(FeatureSink features, Visit visit, int item) {
    features.add(0, Math.log(1 + earlier(visit)));
    features.add(1, Math.log(1 + later(visit)));
  }

  @Override
  public String export(Graph graph) {
    return graph.reshape(graph.log1p(graph.optional(INPUT, 0, 0)), 0, 1, -1);
  }

  @Override
  public void addInputs(Visit visit, Map<String, float[]> inputs) {
    inputs.put(INPUT, new float[] {(float) earlier(visit), (float) later(visit)});
  }
}
