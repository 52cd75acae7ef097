package accordion.model.state;

import java.util.Arrays;

/** What the slots of one visit have fed to the user's satisfaction so far. */
public final class SignalSums {
  /** By signal, each less its usual value. Empty where nothing reads them. */
  public double[] values = new double[0];

  /** What goes straight to the log of the visit rate, with no weight. */
  public double onRate;

  /** The same for the log-odds of leaving. */
  public double onLeaving;

  public int slots;

  void clear() {
    Arrays.fill(values, 0);
    onRate = 0;
    onLeaving = 0;
    slots = 0;
  }
}
