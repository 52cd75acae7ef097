package accordion.query.user;

import static accordion.InputException.require;

import accordion.query.QueryOptions;
import accordion.query.sampling.Draw;
import accordion.query.sampling.Restriction;
import accordion.simulate.engine.SimulatedUser;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;

/**
 * Equation 14 with slots in place of instants. Each slot is drawn given that it is no positive on a
 * restricted item, and multiplies the future's weight by the chance of that.
 */
final class ItemRestriction implements SlotEstimator {
  private final List<Restriction> periods;
  private final double[] times;
  private final boolean breaking;
  private final boolean naive;
  private final int maxSlots;

  // Minus the log of the weight: now, and at each of `times` before `next`.
  private double area;
  private final double[] areas;
  private int next;
  private int period;
  private int slots;
  private boolean done;

  /** The chance of keeping to the restrictions up to each time, or of {@code breaking} them. */
  ItemRestriction(
      List<Restriction> periods, double[] times, boolean breaking, QueryOptions options) {
    this.periods = periods;
    this.times = times;
    this.breaking = breaking;
    naive = options.method() == QueryOptions.Method.NAIVE;
    maxSlots = options.maxEvents();
    areas = new double[times.length];
  }

  @Override
  public void beforeSlot(double day, IntToDoubleFunction chance) {
    if (done) {
      return;
    }
    require(
        slots++ < maxSlots,
        "A sampled future passed %s impressions. Look less far ahead, or raise --max-events.",
        maxSlots);
    while (next < times.length && times[next] <= day) {
      areas[next++] = area;
    }
    while (period < periods.size() - 1 && periods.get(period).end() <= day) {
      period++;
    }
    if (!naive) {
      double hazard = SlotEstimator.hazard(periods.get(period).forbidden(), chance);
      area -= Math.log1p(-hazard);
      done = 1 - hazard < LEAST_PASS || area > Draw.enoughArea(breaking);
    }
  }

  @Override
  public boolean forbids(int item) {
    return !naive && !done && periods.get(period).forbids(item);
  }

  @Override
  public void positive(int item) {
    if (naive && periods.get(period).forbids(item)) {
      area = Double.POSITIVE_INFINITY;
      done = true;
    }
  }

  @Override
  public boolean isDone() {
    return done;
  }

  @Override
  public Draw draw(SimulatedUser person) {
    Arrays.fill(areas, next, areas.length, area);
    return Draw.ofAreas(areas, breaking);
  }
}
