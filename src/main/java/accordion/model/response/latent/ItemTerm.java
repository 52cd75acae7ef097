package accordion.model.response.latent;

import accordion.core.Archive;
import accordion.model.response.ResponseTerm;
import accordion.model.response.TermScorer;
import accordion.model.state.CheckedArchive;
import accordion.model.state.GaussianWeights;
import accordion.model.state.Visit;
import accordion.onnx.Graph;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * How readily an item gets a positive from an average user.
 *
 * @param bias [items] log-odds
 * @param error [items] their posterior standard deviations
 */
public record ItemTerm(float[] bias, float[] error) implements ResponseTerm, TermScorer {
  public static final String NAME = "item";

  public static ItemTerm load(CheckedArchive in, int items) {
    return new ItemTerm(
        in.logits("response/item/bias.f32", items), in.logits("response/item/error.f32", items));
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public TermScorer scorer() {
    return this;
  }

  @Override
  public boolean observes() {
    return false;
  }

  @Override
  public float prefetch(int item) {
    return bias[item];
  }

  @Override
  public double score(Visit visit, int item) {
    return bias[item];
  }

  @Override
  public double variance(Visit visit, int item) {
    return error[item] * error[item];
  }

  @Override
  public ItemTerm draw(UniformRandomProvider random) {
    return new ItemTerm(GaussianWeights.perturbed(bias, error, random), error);
  }

  /** The same items, each with these log-odds more. */
  public ItemTerm shifted(double more) {
    float[] raised = new float[bias.length];
    for (int item = 0; item < raised.length; item++) {
      raised[item] = (float) (bias[item] + more);
    }
    return new ItemTerm(raised, error);
  }

  @Override
  public void save(Archive out) {
    out.put("response/item/bias.f32", bias);
    out.put("response/item/error.f32", error);
  }

  @Override
  public String export(Graph graph) {
    return graph.vector("item_bias", bias);
  }

  /** After one Newton step on further rows, with this gradient and information for each item. */
  public ItemTerm refined(double[] gradient, double[] information) {
    ItemTerm refined = new ItemTerm(bias.clone(), error.clone());
    for (int item = 0; item < bias.length; item++) {
      if (information[item] > 0) {
        double precision = information[item] + 1 / Math.max(1e-12, error[item] * error[item]);
        refined.bias[item] += (float) Math.max(-2, Math.min(2, gradient[item] / precision));
        refined.error[item] = (float) (1 / Math.sqrt(precision));
      }
    }
    return refined;
  }
}
