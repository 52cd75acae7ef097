package accordion.simulate.engine;

import java.util.function.IntToDoubleFunction;

/** Follows one user's future slot by slot, and may rule out positives on some items. */
public interface SlotObserver {
  /**
   * A slot is about to be drawn, in a visit that began {@code day} days into the run.
   *
   * @param chance for an item, that the slot shows it and gets a positive
   */
  void beforeSlot(double day, IntToDoubleFunction chance);

  /** Whether a positive on this item must be drawn again, item and outcome together. */
  boolean forbids(int item);

  /** The slot ended in a positive. */
  void positive(int item);

  /** Whether the user's later visits no longer matter. */
  boolean isDone();
}
