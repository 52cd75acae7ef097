package accordion.query.user;

import accordion.model.response.Selection;
import accordion.policy.slate.SlateSampler;
import accordion.query.sampling.Draw;
import accordion.simulate.engine.SimulatedUser;
import accordion.simulate.engine.SlotObserver;

/** Estimates a question from one future of a simulator's user. */
interface SlotEstimator extends SlotObserver {
  /** A slot that is less likely than this to pass ends the future: redrawing it would be slow. */
  double LEAST_PASS = 1e-6;

  /** What the future said, once it has been played. */
  Draw draw(SimulatedUser person);

  /** The chance that the next slot is a positive on one of {@code items}. */
  static double hazard(int[] items, SlateSampler slate, Selection.Taste taste, int position) {
    double hazard = 0;
    for (int item : items) {
      double shown = slate.probability(item);
      hazard += shown == 0 ? 0 : shown * taste.probability(item, position);
    }
    return Math.min(1, hazard);
  }
}
