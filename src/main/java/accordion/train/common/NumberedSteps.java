package accordion.train.common;

import accordion.Progress;

/** Puts "Step 2 of 7" before each stage of a training. */
public final class NumberedSteps implements Progress {
  private final Progress listener;
  private volatile String prefix = "";

  public NumberedSteps(Progress listener) {
    this.listener = listener;
  }

  /** The stages from now on belong to this step. */
  public void begin(int step, int steps) {
    prefix = "Step " + step + " of " + steps + ": ";
  }

  @Override
  public void update(String stage, long done, long total) {
    listener.update(prefix + stage, done, total);
  }

  @Override
  public void warn(String message) {
    listener.warn(message);
  }
}
