package accordion.query.user;

import accordion.query.sampling.Draw;
import accordion.simulate.engine.SimulatedUser;
import accordion.simulate.engine.SlotObserver;
import java.util.function.IntToDoubleFunction;

/** Estimates a question from one future of a simulator's user. */
interface SlotEstimator extends SlotObserver {
  /** A slot that is less likely than this to pass ends the future: redrawing it would be slow. */
  double LEAST_PASS = 1e-6;

  /** What the future said, once it has been played. */
  Draw draw(SimulatedUser person);

  /** The chance that the next slot is a positive on one of {@code items}. */
  static double hazard(int[] items, IntToDoubleFunction chance) {
    double hazard = 0;
    for (int item : items) {
      hazard += chance.applyAsDouble(item);
    }
    return Math.min(1, hazard);
  }
}
