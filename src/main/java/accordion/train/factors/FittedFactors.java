package accordion.train.factors;

import accordion.model.parts.Imitator;
import accordion.model.posterior.SharedErrors;
import accordion.model.response.latent.ItemTerm;
import accordion.model.response.latent.TasteTerm;
import accordion.tensor.Loops;
import accordion.tensor.Weights;
import accordion.train.regression.Quadratic;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.hipparchus.stat.StatUtils;

/**
 * {@link LatentFactors} as terms of the model. The loadings are centred on the items that were
 * shown, so a user's first factor is how readily they like those. Valid until the fit moves on.
 */
public final class FittedFactors {
  private final LatentFactors fit;
  private final int rank;

  /** [rank, 1 + rank] from a user's vector in the fit to their factors here. */
  private final DMatrixRMaj map;

  private final ItemTerm items;
  private final TasteTerm taste;

  /** {@code intercept} is added to every item's bias. */
  public FittedFactors(LatentFactors fit, double intercept) {
    this.fit = fit;
    FactorSide side = fit.responseItems;
    rank = side.size - 1;
    map = new DMatrixRMaj(rank, side.size);
    IntStream.range(0, rank).forEach(k -> map.set(k, k + 1, 1));
    for (int item = 0; item < side.entities(); item++) {
      for (int k = 2; k < side.size; k++) {
        map.add(
            0,
            k,
            (double) side.mean[item][k] * fit.responses.count(item) / fit.responses.item.length);
      }
    }
    float[] bias = new float[side.entities()];
    float[] error = new float[bias.length];
    float[][] loadings = new float[bias.length][rank];
    float[][] errors = new float[bias.length][rank];
    for (int item = 0; item < bias.length; item++) {
      bias[item] = (float) (side.mean[item][0] + intercept);
      error[item] = (float) Math.sqrt(side.levelVariance(item));
      loadings[item][0] = 1;
      for (int k = 1; k < rank; k++) {
        loadings[item][k] = (float) (side.mean[item][k + 1] - map.get(0, k + 1));
        errors[item][k] = (float) Math.sqrt(side.covariance[item][(k + 1) * (side.size + 1)]);
      }
    }
    items = new ItemTerm(bias, error);
    double[] spread = fit.users.priorVariance.clone();
    Arrays.setAll(spread, k -> spread[k] + fit.users.explained(k));
    double slope = fit.users.priorSlope[1];
    spread[1] += slope * slope * StatUtils.sumSq(fit.users.logCount) / fit.users.entities();
    spread[1] += fit.users.partners.explained();
    taste =
        new TasteTerm(loadings, errors, belief(new double[side.size], CommonOps_DDRM.diag(spread)));
  }

  public ItemTerm items() {
    return items;
  }

  public TasteTerm taste() {
    return taste;
  }

  /** {@code levels} are the items' final ones. */
  public SharedErrors sharedErrors(ItemTerm levels) {
    List<float[][]> moves = fit.sharedErrors();
    float[][] directions = new float[moves.size()][levels.bias().length * rank];
    for (int item = 0; item < levels.bias().length; item++) {
      for (int d = 0; d < directions.length; d++) {
        directions[d][item * rank] = moves.get(d)[item][0];
        System.arraycopy(moves.get(d)[item], 2, directions[d], item * rank + 1, rank - 1);
      }
    }
    return SharedErrors.of(directions, levels, taste);
  }

  /**
   * As in {@code TermContext}: the loadings of exposure where those are strong, and else those of
   * the responses. A topic that people both seek and tire of may hardly show in the responses.
   */
  public float[][] directions() {
    int width = rank - 1;
    float[][] directions = new float[taste.loadings().length][width];
    FactorSide side = fit.exposureLeads() ? fit.exposureItems : fit.responseItems;
    double square = 1e-9;
    float[] centre = new float[directions[0].length];
    for (int item = 0; item < directions.length; item++) {
      System.arraycopy(side.mean[item], 2, directions[item], 0, width);
      Loops.add(
          centre,
          (float) fit.responses.count(item) / fit.responses.item.length,
          directions[item],
          centre.length);
    }
    for (float[] row : directions) {
      Loops.add(row, -1, centre, row.length);
      square += Loops.dot(row, row, row.length) / directions.length;
    }
    for (float[] row : directions) {
      Loops.scale(row, (float) (1 / Math.sqrt(square)), row.length);
    }
    return directions;
  }

  /** The {@link TasteTerm#BELIEF} about one of the fit's users. */
  public float[] belief(int user) {
    FactorSide users = fit.users;
    return belief(
        FactorSide.doubles(users.mean[user]),
        DMatrixRMaj.wrap(users.size, users.size, FactorSide.doubles(users.covariance[user])));
  }

  private float[] belief(double[] mean, DMatrixRMaj covariance) {
    DMatrixRMaj root =
        Quadratic.root(
            CommonOps_DDRM.multTransB(CommonOps_DDRM.mult(map, covariance, null), map, null));
    return FactorSide.floats(
        DoubleStream.concat(Arrays.stream(FactorSide.times(map, mean)), Arrays.stream(root.data))
            .toArray());
  }

  /** Gives an imitator the exposure's biases and loadings, and scales its network. */
  public Imitator withTaste(Imitator imitator, double networkScale) {
    if (rank == 1 || !fit.exposureMatters()) {
      return imitator;
    }
    FactorSide side = fit.exposureItems;
    float[] offsets = imitator.offsets().clone();
    float[][] loadings = new float[offsets.length][rank];
    for (int item = 0; item < offsets.length; item++) {
      System.arraycopy(side.mean[item], 2, loadings[item], 1, rank - 1);
      offsets[item] += side.mean[item][0];
      // The fit averaged over what it did not know of the item, and a simulation will not.
      for (int k = 0; k < side.size; k++) {
        offsets[item] += side.covariance[item][k * (side.size + 1)] / 2;
      }
    }
    float[][] output =
        Arrays.stream(imitator.network().output()).map(float[]::clone).toArray(float[][]::new);
    Arrays.stream(output).forEach(row -> Loops.scale(row, (float) networkScale, row.length));
    return new Imitator(
        imitator.source(),
        offsets,
        new Weights(imitator.network().embedding(), output),
        imitator.keep(),
        loadings,
        imitator.again(),
        imitator.pickup(),
        null,
        null);
  }
}
