package accordion.train.regression;

import accordion.model.posterior.Priors.Slab;
import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;

/**
 * The posterior of the prior standard deviation of an effect that may well be absent, under a spike
 * at zero and a {@link Slab}. A fit takes its median, so that noise gives no effect at all, and an
 * interval takes all of it.
 *
 * @param chances of zero, and then of each of the slab's scales
 */
public record ScalePosterior(double[] chances) {
  /** {@code logEvidence} is the log marginal likelihood at a scale, which may be zero. */
  public static ScalePosterior of(double chanceOfNone, DoubleUnaryOperator logEvidence) {
    double[] logs = new double[1 + Slab.SCALES.size()];
    Arrays.setAll(
        logs,
        i ->
            Math.log(i == 0 ? chanceOfNone : (1 - chanceOfNone) * Slab.CHANCES.get(i - 1))
                + logEvidence.applyAsDouble(scale(i)));
    return new ScalePosterior(LogWeights.normalised(logs));
  }

  /** The scale at this place among the chances. */
  public static double scale(int place) {
    return place == 0 ? 0 : Slab.SCALES.get(place - 1);
  }

  public double median() {
    return scale(LogWeights.middle(chances));
  }
}
