package accordion.sequence.numeric;

import accordion.InputException;
import accordion.sequence.PointProcess;
import accordion.sequence.PointProcess.Bound;
import accordion.sequence.PointProcess.State;
import org.apache.commons.rng.UniformRandomProvider;

/** Draws a path's next event by Ogata's thinning, under the bounds that the process supplies. */
public final class Thinning {
  // Room for rounding: a bound and a rate are summed in different orders.
  private static final double SLACK = 1 + 1e-9;

  private final UniformRandomProvider random;
  private final double[] rates;
  private int type;

  public Thinning(PointProcess process, UniformRandomProvider random) {
    this.random = random;
    rates = new double[process.types().count()];
  }

  /**
   * The wait for the next event when only the {@code allowed} types can occur (equation 12 of Boyd
   * et al.), or infinity if there is none by {@code limit}. The state is left as it was.
   */
  public double nextWait(State state, int[] allowed, double limit) {
    double wait = 0;
    while (allowed.length > 0 && wait < limit) {
      Bound bound = state.bound(wait, allowed);
      double step = -Math.log(1 - random.nextDouble()) / bound.rate();
      if (!(wait + step < Math.min(limit, bound.until()))) {
        wait = bound.until();
        continue;
      }
      wait += step;
      if (state.rates(wait, allowed, rates) > SLACK * bound.rate()) {
        throw new IllegalStateException("A rate exceeds its bound of " + bound.rate());
      }
      double level = random.nextDouble() * bound.rate();
      for (int candidate : allowed) {
        level -= rates[candidate];
        if (level < 0) {
          type = candidate;
          return wait;
        }
      }
    }
    return Double.POSITIVE_INFINITY;
  }

  /** The type of the event last drawn. */
  public int type() {
    return type;
  }

  /** The refusal of a path that has outgrown {@code maxEvents}. */
  public static InputException tooManyEvents(PointProcess process, long maxEvents) {
    return new InputException(
        (process.isExplosive() ? "The process is explosive: a" : "A")
            + " sampled future passed "
            + maxEvents
            + " events. Look less far ahead, or raise --max-events.");
  }
}
