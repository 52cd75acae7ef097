package accordion.simulate.engine;

import accordion.model.response.Selection;
import accordion.policy.slate.SlateSampler;

/** Follows one user's future slot by slot, and may rule out positives on some items. */
public interface SlotObserver {
  /** A slot is about to be drawn, in a visit that began {@code day} days into the run. */
  void beforeSlot(double day, SlateSampler slate, Selection.Taste taste, int position);

  /** Whether a positive on this item must be drawn again, item and outcome together. */
  boolean forbids(int item);

  /** The slot ended in a positive. */
  void positive(int item);

  /** Whether the user's later visits no longer matter. */
  boolean isDone();
}
