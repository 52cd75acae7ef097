package accordion.query.process;

import accordion.sequence.PointProcess;
import accordion.sequence.PointProcess.State;
import accordion.sequence.numeric.Thinning;
import org.apache.commons.rng.UniformRandomProvider;

/** One sampled continuation of a history under a point process. */
public final class SampledFuture {
  private final PointProcess process;
  private final State state;
  private final Thinning thinning;
  private final int maxEvents;
  private final double[] scratch;
  private double now;
  private int events;

  public SampledFuture(
      PointProcess process, State origin, UniformRandomProvider random, int maxEvents) {
    this.process = process;
    this.maxEvents = maxEvents;
    state = origin.copy();
    thinning = new Thinning(process, random);
    scratch = new double[process.types().count()];
  }

  State state() {
    return state;
  }

  double now() {
    return now;
  }

  /** Draws the wait for the next {@code allowed} event; infinite if none comes by {@code end}. */
  double nextWait(int[] allowed, double end) {
    return thinning.nextWait(state, allowed, end - now);
  }

  /** The type of the event last drawn. */
  int type() {
    return thinning.type();
  }

  /** The area under the summed rate of {@code types} between two waits from now. */
  double area(double from, double to, int[] types) {
    return to > from ? state.integrals(from, to, types, scratch) : 0;
  }

  boolean isFull() {
    return events == maxEvents;
  }

  /** Moves to the event last drawn, and adds it to the history. */
  void accept(double wait) {
    if (isFull()) {
      throw Thinning.tooManyEvents(process, maxEvents);
    }
    state.advance(wait);
    state.observe(thinning.type());
    now += wait;
    events++;
  }

  void advanceTo(double time) {
    state.advance(Math.max(0, time - now));
    now = time;
  }
}
