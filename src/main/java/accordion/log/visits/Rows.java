package accordion.log.visits;

import java.util.Arrays;

/** A growing batch of simulated impressions. The first {@code size} entries of each column hold. */
public final class Rows {
  public int size;

  /** Milliseconds since 1970 UTC. */
  public long[] time = new long[0];

  public int[] user = new int[0];

  /** Unique within a run. */
  public long[] visit = new long[0];

  /** Counts from 1. */
  public int[] position = new int[0];

  public int[] item = new int[0];
  public boolean[] reward = new boolean[0];
  public float[] propensity = new float[0];
  public int[] source = new int[0];

  /** [rows, outcomes] */
  public float[] outcomes = new float[0];

  /** Copies [rows, count] values to the last {@code rows} rows. */
  public void setLatestOutcomes(float[] values, int rows, int count) {
    if (outcomes.length < size * count) {
      outcomes = Arrays.copyOf(outcomes, time.length * count);
    }
    System.arraycopy(values, 0, outcomes, (size - rows) * count, rows * count);
  }

  /** Makes room for {@code more} rows after the last. */
  public void reserve(int more) {
    if (size + more > time.length) {
      int capacity = Math.max(size + more, Math.max(1024, 2 * time.length));
      time = Arrays.copyOf(time, capacity);
      user = Arrays.copyOf(user, capacity);
      visit = Arrays.copyOf(visit, capacity);
      position = Arrays.copyOf(position, capacity);
      item = Arrays.copyOf(item, capacity);
      reward = Arrays.copyOf(reward, capacity);
      propensity = Arrays.copyOf(propensity, capacity);
      source = Arrays.copyOf(source, capacity);
    }
  }
}
