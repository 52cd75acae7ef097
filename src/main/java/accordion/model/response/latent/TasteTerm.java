package accordion.model.response.latent;

import accordion.core.Archive;
import accordion.model.response.ResponseTerm;
import accordion.model.response.TermScorer;
import accordion.model.state.CheckedArchive;
import accordion.model.state.Column;
import accordion.model.state.FloatTables;
import accordion.model.state.GaussianWeights;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.onnx.Graph;
import accordion.tensor.Loops;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;

/**
 * A user's lasting taste: the product of their factors and the item's loadings. The first loading
 * is always one, so the first factor is how readily they like anything.
 *
 * <p>The factors are never a point. A policy fitted to the same log has learned the same noise as a
 * point would have, and would be flattered by it.
 *
 * @param loadings [items, rank]
 * @param errors [items, rank] their posterior standard deviations
 * @param prior a {@link #BELIEF} about someone who has seen nothing
 */
public record TasteTerm(float[][] loadings, float[][] errors, float[] prior)
    implements ResponseTerm, TermScorer {
  public static final String NAME = "taste";

  /** The factors' mean [rank], and then a square root of their covariance [rank, rank] by rows. */
  public static final Column BELIEF = Column.lasting("taste");

  /** [rank] in a simulation. */
  private static final Column DRAWN = new Column("taste-drawn");

  private static final int MOST_RANK = 256;
  // In log-odds.
  private static final double LEAST_SPREAD = 0.02;

  public static TasteTerm load(CheckedArchive in, int items) {
    float[] loadings = in.logits("response/taste/loadings.f32", CheckedArchive.ANY);
    int rank = loadings.length / items;
    in.range("the taste's rank", 1, MOST_RANK, rank);
    return new TasteTerm(
        FloatTables.rows(in.logits("response/taste/loadings.f32", items * rank), items),
        FloatTables.rows(in.logits("response/taste/errors.f32", items * rank), items),
        in.logits("response/taste/prior.f32", rank * (rank + 1)));
  }

  /** Starts with the drawn factors, or else their mean. Empty if nothing is known. */
  public static float[] factors(UserState user) {
    return user.get(DRAWN).length > 0 ? user.get(DRAWN) : user.get(BELIEF);
  }

  public int rank() {
    return loadings[0].length;
  }

  /** Whether people differ in which items they like. The factors may serve exposure alone. */
  public boolean isPersonal() {
    double square =
        Arrays.stream(loadings)
            .mapToDouble(row -> Loops.dot(row, row, rank()) - 1)
            .average()
            .orElse(0);
    return square > LEAST_SPREAD * LEAST_SPREAD;
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public List<Column> columns() {
    return List.of(BELIEF, DRAWN);
  }

  @Override
  public boolean accepts(UserState user) {
    int length = user.get(BELIEF).length;
    return (length == 0 || length == prior.length) && user.get(DRAWN).length == 0;
  }

  private float[] belief(UserState user) {
    return user.get(BELIEF).length == 0 ? prior : user.get(BELIEF);
  }

  /** Makes the user one who surely likes things as readily as the average, with their own taste. */
  public void forgetLiking(UserState user) {
    float[] belief = belief(user).clone();
    belief[0] = 0;
    Arrays.fill(belief, rank(), 2 * rank(), 0);
    user.set(BELIEF, belief);
  }

  @Override
  public void drawHidden(UserState user, UniformRandomProvider random) {
    int rank = rank();
    float[] belief = belief(user);
    float[] drawn = Arrays.copyOf(belief, rank);
    var normal = ZigguratSampler.NormalizedGaussian.of(random);
    for (int j = 0; j < rank; j++) {
      float noise = (float) normal.sample();
      for (int i = 0; i < rank; i++) {
        drawn[i] += belief[rank * (i + 1) + j] * noise;
      }
    }
    user.set(DRAWN, drawn);
    user.responses.liking = drawn[0];
  }

  @Override
  public TermScorer scorer() {
    return this;
  }

  private float[] factors(Visit visit) {
    return visit.drawn ? visit.user.get(DRAWN) : belief(visit.user);
  }

  @Override
  public boolean observes() {
    return false;
  }

  @Override
  public float prefetch(int item) {
    return loadings[item][loadings[item].length - 1];
  }

  @Override
  public double score(Visit visit, int item) {
    return Loops.dot(factors(visit), loadings[item], rank());
  }

  /** How much more than other items the log says that the user likes this one. */
  public double preference(UserState user, int item) {
    float[] belief = belief(user);
    return Loops.dot(belief, loadings[item], rank()) - belief[0];
  }

  /** The variance of {@link #preference}. */
  public double preferenceVariance(UserState user, int item) {
    float[] belief = belief(user);
    double[] spread = spread(belief, item);
    return IntStream.range(0, spread.length)
        .mapToDouble(j -> Math.pow(spread[j] - belief[rank() + j], 2))
        .sum();
  }

  /** The loadings times the square root of the covariance. */
  private double[] spread(float[] belief, int item) {
    int rank = rank();
    double[] spread = new double[rank];
    float[] own = loadings[item];
    for (int j = 0; j < rank; j++) {
      double sum = 0;
      for (int i = 0; i < rank; i++) {
        sum += own[i] * belief[rank * (i + 1) + j];
      }
      spread[j] = sum;
    }
    return spread;
  }

  @Override
  public double variance(Visit visit, int item) {
    float[] belief = belief(visit.user);
    double[] spread = spread(belief, item);
    double variance = 0;
    for (int k = 0; k < spread.length; k++) {
      // Factors have a variance of one over all users.
      variance += spread[k] * spread[k] + errors[item][k] * errors[item][k];
    }
    return variance;
  }

  /** Potter's update of the square root, which keeps the covariance positive. */
  @Override
  public void learn(Visit visit, int item, double gradient, double information) {
    if (visit.user.get(BELIEF).length == 0) {
      visit.user.set(BELIEF, prior.clone());
    }
    int rank = rank();
    float[] belief = visit.user.get(BELIEF);
    double[] spread = spread(belief, item);
    double variance = Double.MIN_NORMAL;
    for (double part : spread) {
      variance += part * part;
    }
    double shrink = (1 - Math.sqrt(Math.max(0.01, 1 - information * variance))) / variance;
    for (int i = 0; i < rank; i++) {
      double covariance = 0;
      for (int j = 0; j < rank; j++) {
        covariance += belief[rank * (i + 1) + j] * spread[j];
      }
      belief[i] += (float) (covariance * gradient);
      for (int j = 0; j < rank; j++) {
        belief[rank * (i + 1) + j] -= (float) (shrink * covariance * spread[j]);
      }
    }
    visit.user.responses.liking = belief[0];
  }

  @Override
  public TasteTerm draw(UniformRandomProvider random) {
    float[][] drawn = new float[loadings.length][];
    Arrays.setAll(drawn, item -> GaussianWeights.perturbed(loadings[item], errors[item], random));
    return new TasteTerm(drawn, errors, prior);
  }

  @Override
  public void save(Archive out) {
    out.put("response/taste/loadings.f32", FloatTables.flat(loadings));
    out.put("response/taste/errors.f32", FloatTables.flat(errors));
    out.put("response/taste/prior.f32", prior);
  }

  @Override
  public String export(Graph graph) {
    return export(graph, "taste_loadings", loadings);
  }

  /** [batch, items]: the input {@code taste} times any loadings. */
  public static String export(Graph graph, String name, float[][] loadings) {
    String factors = graph.optional(NAME, new float[loadings[0].length]);
    return graph.apply("Gemm", "transB", 1, factors, graph.matrix(name, loadings));
  }

  @Override
  public void addInputs(Visit visit, Map<String, float[]> inputs) {
    inputs.put(NAME, Arrays.copyOf(factors(visit), rank()));
  }
}
