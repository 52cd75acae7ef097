package accordion.sequence;

/** A marked temporal point process, given by each type's rate as a function of the past. */
public interface PointProcess {
  EventTypes types();

  /** A new state at the start of an empty history. */
  State start();

  /** A new state at the end of {@code history}. */
  default State after(EventSequence history) {
    State state = start();
    for (int i = 0; i < history.size(); i++) {
      state.advance(history.gap(i));
      state.observe(types().index(history.types().get(i)));
    }
    state.advance(history.gap(history.size()));
    return state;
  }

  /** Whether the expected number of events per unit of time is known to grow without limit. */
  default boolean isExplosive() {
    return false;
  }

  /** A rate that is never exceeded up to the wait {@code until}, which may be infinite. */
  record Bound(double rate, double until) {}

  /**
   * All that the process remembers at one moment. A wait counts from that moment and supposes no
   * event in between. Only {@link #copy} may be called from several threads at once.
   */
  interface State {
    State copy();

    /** Sets {@code out[k]} to the rate of each {@code k} in {@code types}, and returns the sum. */
    double rates(double wait, int[] types, double[] out);

    /** The same for the area under each rate between two waits; {@code to} may be infinite. */
    double integrals(double from, double to, int[] types, double[] out);

    /** A bound on the summed rate of {@code types} from the wait {@code from} onward. */
    Bound bound(double from, int[] types);

    /** The shortest time in which a rate changes much; infinite when all are constant. */
    double timeScale();

    /** Lets time pass without an event. */
    void advance(double wait);

    /** Adds an event at the present moment. */
    void observe(int type);
  }
}
