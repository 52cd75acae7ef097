package accordion.model.features;

import accordion.core.Archive;
import accordion.model.response.ResponseTerm;
import accordion.model.response.TermScorer;
import accordion.model.state.CheckedArchive;
import accordion.model.state.Column;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.onnx.Graph;
import java.util.List;
import java.util.Map;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;

/**
 * What the feature network adds to the log-odds, from the user's features and latest positives, the
 * context and the item's features.
 *
 * @param factor on the network's score; 1 but in a draw from the posterior
 * @param error that factor's standard deviation
 */
public record FeatureTerm(FeatureNetwork network, double factor, double error)
    implements ResponseTerm {
  public static final String NAME = "features";

  /** The input of an exported imitator that holds {@link #exposureVector}. */
  public static final String EXPOSURE_INPUT = "feature_exposure";

  /** {@link FeatureNetwork#userPart}, in a simulation. */
  private static final Column USER_PART = new Column("features-user-part");

  private static final String WEIGHTS = "response/features/weights.f32";
  private static final String ERROR = "response/features/error.f64";

  /** {@code context} is the width of the encoded context. */
  public static FeatureTerm load(CheckedArchive in, int items, int context) {
    FeatureInputs inputs = FeatureInputs.load(in, items, context);
    return new FeatureTerm(
        new FeatureNetwork(inputs, in.logits(WEIGHTS, FeatureNetwork.size(inputs.widths()))),
        1,
        in.doubles(ERROR, 1, 0, 1)[0]);
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public List<Column> columns() {
    return List.of(FeatureInputs.USER, USER_PART);
  }

  @Override
  public boolean accepts(UserState user) {
    return SparseRows.fits(user.get(FeatureInputs.USER), network.inputs().widths().user())
        && user.get(USER_PART).length == 0;
  }

  @Override
  public void drawHidden(UserState user, UniformRandomProvider random) {
    user.set(USER_PART, userPart(user));
  }

  private float[] userPart(UserState user) {
    return user.get(USER_PART).length > 0
        ? user.get(USER_PART)
        : network.userPart(network.inputs().user(user));
  }

  private void activate(UserState user, float[] hidden) {
    network.visitor(userPart(user), user.responses.bag, 0, user.responses.bagSize, hidden);
  }

  /** What the imitator multiplies by {@link FeatureNetwork#exposureItems}. */
  public float[] exposureVector(UserState user) {
    float[] hidden = new float[FeatureNetwork.HIDDEN];
    float[] vector = new float[FeatureNetwork.EXPOSURE_RANK];
    activate(user, hidden);
    network.exposureVector(hidden, vector);
    return vector;
  }

  @Override
  public TermScorer scorer() {
    return new Scorer();
  }

  private final class Scorer implements TermScorer {
    private final float[] hidden = new float[FeatureNetwork.HIDDEN];
    private final float[] vector = new float[FeatureNetwork.RESPONSE_RANK];
    private boolean current;
    private int context;

    @Override
    public void beginVisit(Visit visit) {
      activate(visit.user, hidden);
      current = false;
    }

    private float[] vector(Visit visit) {
      if (!current || context != visit.contextChanges()) {
        network.responseVector(hidden, visit.context(), vector);
        current = true;
        context = visit.contextChanges();
      }
      return vector;
    }

    @Override
    public double score(Visit visit, int item) {
      return factor * network.response(vector(visit), item);
    }

    @Override
    public void addInputs(Visit visit, Map<String, float[]> inputs) {
      inputs.put(NAME, vector(visit).clone());
    }
  }

  @Override
  public FeatureTerm draw(UniformRandomProvider random) {
    return new FeatureTerm(
        network, factor + error * ZigguratSampler.NormalizedGaussian.of(random).sample(), error);
  }

  @Override
  public void save(Archive out) {
    network.inputs().save(out);
    out.put(WEIGHTS, network.flat());
    out.put(ERROR, new double[] {error});
  }

  /** The visitor's vector is an input, whose usual value is that of someone unknown. */
  @Override
  public String export(Graph graph) {
    Scorer scorer = new Scorer();
    Visit unknown = new Visit();
    scorer.beginVisit(unknown);
    String products =
        graph.apply(
            "Gemm",
            "transB",
            1,
            graph.optional(NAME, scorer.vector(unknown)),
            graph.matrix("feature_items", network.responseItems()));
    return graph.apply(
        "Mul",
        graph.apply("Add", products, graph.scalar(network.responseBias())),
        graph.scalar(factor));
  }
}
