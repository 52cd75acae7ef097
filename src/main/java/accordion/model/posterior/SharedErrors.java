package accordion.model.posterior;

import accordion.core.Archive;
import accordion.model.response.LogisticNormal;
import accordion.model.response.ResponseModel;
import accordion.model.response.latent.ItemTerm;
import accordion.model.response.latent.TasteTerm;
import accordion.model.state.CheckedArchive;
import accordion.model.state.FloatTables;
import accordion.tensor.Loops;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;

/**
 * The errors that all items share, because their prior was fitted too. They do not average out over
 * a slate as the items' own errors do.
 *
 * @param directions [directions, items * rank] how each item's bias, and then its loadings after
 *     the first, move with one standard error
 * @param toMean [items] the log-odds from an item's rate at its fitted values to its mean rate over
 *     the posterior. Empty in a model of format 2
 */
public record SharedErrors(float[][] directions, float[] toMean) {
  public static final SharedErrors NONE = new SharedErrors(new float[0][], new float[0]);

  private static final String DIRECTIONS = "posterior/shared-errors.f32";
  private static final String TO_MEAN = "posterior/to-mean.f32";

  public static SharedErrors of(float[][] directions, ItemTerm items, TasteTerm taste) {
    float[] toMean = new float[items.bias().length];
    LogisticNormal link = new LogisticNormal();
    for (int item = 0; item < toMean.length; item++) {
      // Factors have a variance of one over all users.
      float[] errors = taste.errors()[item];
      double variance = Math.pow(items.error()[item], 2) + Loops.dot(errors, errors, taste.rank());
      toMean[item] =
          (float) (variance * (0.5 - link.at(items.bias()[item], variance / 2).probability));
    }
    return new SharedErrors(directions, toMean);
  }

  static SharedErrors load(CheckedArchive in, int items, int rank) {

    float[] flat = in.logits(DIRECTIONS, CheckedArchive.ANY);
    in.archive()
        .check(
            flat.length > 0 && flat.length % (items * rank) == 0,
            DIRECTIONS + " has the wrong size");
    return new SharedErrors(
        FloatTables.rows(flat, flat.length / (items * rank)), in.logits(TO_MEAN, items));
  }

  void save(Archive out) {
    out.put(DIRECTIONS, FloatTables.flat(directions));
    out.put(TO_MEAN, toMean);
  }

  /** The model for a run that draws no parameters, with the rates of one that does. */
  ResponseModel averaged(ResponseModel response) {
    if (toMean.length == 0) {
      return response;
    }
    ItemTerm items = response.find(ItemTerm.class).orElseThrow();
    float[] bias = items.bias().clone();
    Loops.add(bias, toMean, bias.length);
    return response.with(new ItemTerm(bias, items.error()));
  }

  /** The model with one draw of these errors. */
  ResponseModel draw(ResponseModel response, UniformRandomProvider random) {
    if (directions.length == 0) {
      return response;
    }
    float[] sum = new float[directions[0].length];
    var normal = ZigguratSampler.NormalizedGaussian.of(random);
    for (float[] direction : directions) {
      Loops.add(sum, (float) normal.sample(), direction, sum.length);
    }
    ItemTerm items = response.find(ItemTerm.class).orElseThrow();
    TasteTerm taste = response.find(TasteTerm.class).orElseThrow();
    float[] bias = items.bias().clone();
    float[][] loadings = new float[bias.length][];
    for (int item = 0; item < bias.length; item++) {
      bias[item] += sum[item * taste.rank()];
      loadings[item] = taste.loadings()[item].clone();
      for (int k = 1; k < taste.rank(); k++) {
        loadings[item][k] += sum[item * taste.rank() + k];
      }
    }
    return response
        .with(new ItemTerm(bias, items.error()))
        .with(new TasteTerm(loadings, taste.errors(), taste.prior()));
  }
}
