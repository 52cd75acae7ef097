package accordion.model.response.linear;

import accordion.core.Archive;
import accordion.model.response.ResponseTerm;
import accordion.model.response.TermScorer;
import accordion.model.response.latent.ItemTerm;
import accordion.model.state.CheckedArchive;
import accordion.model.state.Column;
import accordion.model.state.FeatureSink;
import accordion.model.state.GaussianWeights;
import accordion.model.state.SparseFeatures;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.onnx.Graph;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * Fitted weights on one kind of {@link Covariates}.
 *
 * @param usual [size] the magnitude that few of the log's rows pass
 * @param limit [size] the magnitude at which a covariate is held, so that no line runs on for ever
 */
public record LinearTerm(
    Function<TermContext, Covariates> kind,
    TermContext context,
    GaussianWeights weights,
    float[] usual,
    float[] limit)
    implements ResponseTerm {
  /** No covariate is ever larger, whatever a bot has done. */
  public static final float LARGEST = 30;

  /** With zero weights. */
  public static LinearTerm unfitted(Function<TermContext, Covariates> kind, TermContext context) {
    int size = kind.apply(context).size();
    float[] none = new float[size];
    Arrays.fill(none, LARGEST);
    return new LinearTerm(kind, context, GaussianWeights.exactly(new double[size]), none, none);
  }

  public static LinearTerm load(
      CheckedArchive in, Function<TermContext, Covariates> kind, TermContext context) {
    Covariates covariates = kind.apply(context);
    String folder = "response/" + covariates.name();
    return new LinearTerm(
        kind,
        context,
        GaussianWeights.load(in, folder, covariates.size()),
        in.floats(folder + "/usual.f32", covariates.size(), Float.MAX_VALUE),
        in.floats(folder + "/limit.f32", covariates.size(), Float.MAX_VALUE));
  }

  public Covariates covariates() {
    return kind.apply(context);
  }

  /** The same weights on covariates that read these items' intercepts. */
  public LinearTerm with(ItemTerm items) {
    return new LinearTerm(
        kind,
        new TermContext(
            context.shape(), items, context.taste(), context.directions(), context.releases()),
        weights,
        usual,
        limit);
  }

  public LinearTerm with(TermContext other) {
    return new LinearTerm(kind, other, weights, usual, limit);
  }

  public LinearTerm with(GaussianWeights other) {
    return new LinearTerm(kind, context, other, usual, limit);
  }

  @Override
  public boolean isInForce() {
    return Arrays.stream(weights.mean()).anyMatch(weight -> weight != 0);
  }

  @Override
  public String name() {
    return covariates().name();
  }

  @Override
  public List<Column> columns() {
    return covariates().columns();
  }

  @Override
  public boolean accepts(UserState user) {
    return covariates().accepts(user);
  }

  @Override
  public void compact(UserState user) {
    covariates().compact(user);
  }

  @Override
  public boolean looksAhead() {
    return covariates().looksAhead();
  }

  @Override
  public void save(Archive out) {
    String folder = "response/" + name();
    weights.save(out, folder);
    out.put(folder + "/usual.f32", usual);
    out.put(folder + "/limit.f32", limit);
  }

  @Override
  public String export(Graph graph) {
    String most = graph.vector(name() + "_limit", limit);
    String held =
        graph.apply(
            "Max", graph.apply("Min", covariates().export(graph), most), graph.apply("Neg", most));
    float[] values = new float[weights.size()];
    IntStream.range(0, values.length).forEach(i -> values[i] = (float) weights.mean()[i]);
    String products = graph.apply("Mul", held, graph.vector(name() + "_weights", values));
    return graph.apply("ReduceSum", "keepdims", 0, products, graph.integer(2));
  }

  @Override
  public Scorer scorer() {
    return new Scorer(this);
  }

  /** Also shows its covariates, which is what training fits the weights to. */
  public static final class Scorer implements TermScorer, FeatureSink {
    private final double[] weights;
    private final float[] usual;
    private final float[] limit;
    private final Covariates covariates;
    private final SparseFeatures features = new SparseFeatures();
    private boolean extrapolated;
    private double sum;

    private Scorer(LinearTerm term) {
      weights = term.weights.mean();
      usual = term.usual;
      limit = term.limit;
      covariates = term.covariates();
    }

    /** Valid until the next call. */
    public SparseFeatures features(Visit visit, int item) {
      covariates.addTo(features.clear(), visit, item);
      for (int i = 0; i < features.size; i++) {
        features.value[i] = held(features.index[i], features.value[i]);
      }
      return features;
    }

    private double held(int feature, double amount) {
      double magnitude = Math.abs(amount);
      if ((float) magnitude > usual[feature]) {
        extrapolated = true;
        return Math.copySign(Math.min(magnitude, limit[feature]), amount);
      }
      return amount;
    }

    @Override
    public void add(int feature, double amount) {
      sum += weights[feature] * held(feature, amount);
    }

    @Override
    public double score(Visit visit, int item) {
      sum = 0;
      extrapolated = false;
      covariates.addTo(this, visit, item);
      return sum;
    }

    @Override
    public boolean isFixedForVisit() {
      return covariates.isFixedForVisit();
    }

    @Override
    public float prefetch(int item) {
      return covariates.prefetch(item);
    }

    @Override
    public boolean observes() {
      return covariates.observes();
    }

    @Override
    public boolean extrapolated() {
      return extrapolated;
    }

    @Override
    public void beginVisit(Visit visit) {
      covariates.beginVisit(visit);
    }

    @Override
    public void observe(Visit visit, int item, boolean positive) {
      covariates.observe(visit, item, positive);
    }

    @Override
    public void endVisit(Visit visit) {
      covariates.endVisit(visit);
    }

    @Override
    public void addInputs(Visit visit, Map<String, float[]> inputs) {
      covariates.addInputs(visit, inputs);
    }
  }
}
