package accordion.experiment.readout;

import accordion.Estimate;
import accordion.experiment.Range;
import org.hipparchus.distribution.continuous.NormalDistribution;

/** Widens each of several 95% intervals, so that all hold together 95% of the time or more. */
public final class Bonferroni {
  private final double factor;

  public Bonferroni(int intervals) {
    factor =
        intervals <= 1
            ? 1
            : new NormalDistribution().inverseCumulativeProbability(1 - 0.025 / intervals)
                / Estimate.Z95;
  }

  public Estimate widen(Estimate lift) {
    return new Estimate(
        lift.estimate(), end(lift, lift.low(), factor), end(lift, lift.high(), factor));
  }

  /** The interval that a widened one has alone. */
  public Estimate narrow(Estimate lift) {
    return new Estimate(
        lift.estimate(), end(lift, lift.low(), 1 / factor), end(lift, lift.high(), 1 / factor));
  }

  /** The range grows by as much as the interval in it. */
  public Range widen(Range range, Estimate lift) {
    Estimate wide = widen(lift);
    return new Range(
        Math.max(Math.min(-1, range.low()), range.low() + (wide.low() - lift.low())),
        range.high() + (wide.high() - lift.high()));
  }

  /** A lift's error is that of the logarithm of its ratio. */
  private static double end(Estimate lift, double end, double factor) {
    double ratio = 1 + lift.estimate();
    return factor == 1 || ratio <= 0 || end <= -1
        ? end
        : ratio * Math.pow((1 + end) / ratio, factor) - 1;
  }
}
