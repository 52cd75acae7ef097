package accordion.experiment.inference;

import accordion.Estimate;
import accordion.experiment.heldout.ReplayedLift;
import accordion.model.posterior.Priors.Checks;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import java.util.HashMap;
import java.util.Map;

/**
 * What held-out rows add to the logarithm of one plus a predicted lift.
 *
 * @param error the standard deviation that this brings with it
 */
public record Correction(double shift, double error) {
  static final Correction NONE = new Correction(0, 0);

  // The quadrature over log z runs down from 2, far enough for any error that a double can hold.
  private static final double STEP = 0.05;
  private static final int STEPS = 400;

  /**
   * Shrinks a measurement of the model's error by its noise. The error's prior is Cauchy, with the
   * prediction's own standard error as its scale, so a gap that noise explains changes little, and
   * one that it cannot explain is taken whole. That prior is normal with the standard deviation
   * scale / |z|, for a standard normal z, and each z gives the usual linear shrinkage.
   */
  static Correction shrunk(double measured, double noise, double scale) {
    double total = 0;
    double mean = 0;
    double square = 0;
    for (int step = 0; step < STEPS; step++) {
      double z = Math.exp(2 - STEP * step);
      double prior = Math.pow(Math.max(Checks.LEAST_SCALE, scale) / z, 2);
      double variance = prior + noise * noise;
      double weight =
          z * Math.exp(-(z * z + measured * measured / variance) / 2) / Math.sqrt(variance);
      double kept = prior / variance;
      total += weight;
      mean += weight * kept;
      square += weight * kept * kept;
    }
    mean /= total;
    square /= total;
    // The noise that is kept, and the doubt about how much to keep.
    return new Correction(
        mean * measured,
        Math.sqrt(
            square * noise * noise + Math.max(0, square - mean * mean) * measured * measured));
  }

  /**
   * By metric, before the arm has any. Positives and outcomes are corrected per impression. Visits,
   * and all that comes with them, follow the positive rate as they do in the simulation.
   */
  static Map<Metric, Correction> of(
      Inference inference, int arm, Map<String, ReplayedLift> replayed) {
    ReplayedLift positives = replayed.get(Metrics.POSITIVES.name());
    Correction rate =
        positives == null
            ? NONE
            : shrunk(positives, inference.lift(arm, Arms.CONTROL, Metrics.POSITIVE_RATE));
    Map<Metric, Correction> all = new HashMap<>();
    for (Metric metric : inference.arms().plan().metrics()) {
      ReplayedLift own = metric.equals(Metrics.POSITIVES) ? null : replayed.get(metric.name());
      all.put(
          metric,
          own == null
              ? rate.times(inference.sensitivity().elasticity(metric))
              : shrunk(own, inference.lift(arm, Arms.CONTROL, metric))
                  .plus(rate.times(inference.sensitivity().elasticity(Metrics.IMPRESSIONS))));
    }
    return all;
  }

  private static Correction shrunk(ReplayedLift replayed, Estimate lift) {
    return lift.estimate() <= -1
        ? NONE
        : shrunk(
            replayed.modelError(),
            replayed.noise(),
            Math.log((1 + lift.high()) / (1 + lift.estimate())) / Estimate.Z95);
  }

  private Correction times(double factor) {
    return new Correction(shift * factor, error * Math.abs(factor));
  }

  /** Both come from the same rows, so their errors are not taken to cancel. */
  private Correction plus(Correction other) {
    return new Correction(shift + other.shift, error + other.error);
  }

  public double factor() {
    return Math.exp(shift);
  }

  Estimate apply(Estimate lift) {
    double ratio = 1 + lift.estimate();
    if ((shift == 0 && error == 0) || ratio <= 0) {
      return lift;
    }
    double below = Math.hypot(Math.log(Math.max(0, 1 + lift.low()) / ratio), Estimate.Z95 * error);
    double above = Math.hypot(Math.log((1 + lift.high()) / ratio), Estimate.Z95 * error);
    return new Estimate(
        ratio * factor() - 1,
        ratio * Math.exp(shift - below) - 1,
        ratio * Math.exp(shift + above) - 1);
  }
}
