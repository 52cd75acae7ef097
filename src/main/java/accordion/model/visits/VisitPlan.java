package accordion.model.visits;

import accordion.model.state.Visit;

/**
 * Says how one visit goes on, as its responses come in. A visit is a run of slates, and a slate a
 * run of parts, each served by one source.
 */
public interface VisitPlan {
  /** Whether there is a present part. A new plan stands at its first. */
  boolean hasPart();

  void nextPart();

  int source();

  /** Whether the present part begins a slate after the visit's first. */
  boolean opensSlate();

  /** The slots that the present part is sure to have left. It ends when there are none. */
  int slotsLeft();

  /** The source of each part that the visit may have, in order. */
  default int[] sources() {
    return new int[] {source()};
  }

  /** The most slots that one part of this source can have. */
  default int mostSlots(int source) {
    return mostSlots();
  }

  /** Whether the log would have the latest impression a second time, in the next slot. */
  default boolean copiesLast() {
    return false;
  }

  /** Takes in the visit's latest slot. */
  void afterSlot(Visit visit);

  /** The most slots that the whole visit can have. */
  int mostSlots();

  /** Days from the first impression to the last, for a visit that came to this many. */
  double duration(int slots);

  /** From the first impression to this one, in a visit of this many slots and milliseconds. */
  default long millisUntil(int slot, int slots, long length) {
    return length * slot / Math.max(1, slots - 1);
  }
}
