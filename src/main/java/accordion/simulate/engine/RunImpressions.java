package accordion.simulate.engine;

import static java.util.Objects.requireNonNull;

import accordion.model.parts.Parts;
import accordion.model.parts.RecentRows;
import accordion.model.state.Days;
import accordion.model.state.Visit;
import accordion.policy.RecentImpressions;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One simulated user's latest impressions in a run. They are kept only for policies that may read
 * them.
 */
final class RunImpressions {
  private static final int LENGTH = RecentRows.LENGTH;

  private final int width;
  // Rings. An item is as in RecentRows.
  private final int[] items = new int[LENGTH];
  private final long[] times = new long[LENGTH];
  private final float[] outcomes;
  private long count;

  /** {@code width} is the number of outcomes. */
  RunImpressions(int width) {
    this.width = width;
    outcomes = new float[LENGTH * width];
  }

  void add(Visit visit) {
    for (int slot = 0; slot < visit.size; slot++) {
      int at = (int) (count++ % LENGTH);
      items[at] = (visit.items[slot] + 1) * (visit.positive[slot] ? -1 : 1);
      times[at] = Days.millis(visit.day);
      System.arraycopy(visit.outcomes, slot * width, outcomes, at * width, width);
    }
  }

  /**
   * The latest of a user's logged rows, and then those of the run. {@code user} is -1 for someone
   * with none.
   */
  static RecentImpressions after(Parts parts, int user, @Nullable RunImpressions run) {
    RecentRows log = parts.coverage().recent();
    int width = parts.outcomes().size();
    int own = run == null ? 0 : (int) Math.min(LENGTH, run.count);
    int logged = Math.min(LENGTH - own, log.count(user));
    int[] signed = new int[logged + own];
    long[] times = new long[signed.length];
    float[][] values = new float[width][signed.length];
    long end = parts.provenance().end().toEpochMilli();
    for (int i = 0; i < signed.length; i++) {
      boolean ofLog = i < logged || run == null;
      int at =
          ofLog
              ? log.first()[user + 1] - logged + i
              : (int) ((requireNonNull(run).count - signed.length + i) % LENGTH);
      signed[i] = ofLog ? log.item()[at] : requireNonNull(run).items[at];
      times[i] = ofLog ? end - 1000L * log.age()[at] : requireNonNull(run).times[at];
      for (int k = 0; k < width; k++) {
        values[k][i] = (ofLog ? log.outcomes() : requireNonNull(run).outcomes)[at * width + k];
      }
    }
    boolean[] rewards = new boolean[signed.length];
    for (int i = 0; i < signed.length; i++) {
      rewards[i] = signed[i] < 0;
      signed[i] = Math.abs(signed[i]) - 1;
    }
    Map<String, float[]> byName = new LinkedHashMap<>();
    parts.outcomes().list().forEach(outcome -> byName.put(outcome.name(), values[byName.size()]));
    return new RecentImpressions(signed, rewards, times, byName);
  }

  void save(DataOutput out) throws IOException {
    out.writeLong(count);
    for (int at = 0; at < Math.min(LENGTH, count); at++) {
      out.writeInt(items[at]);
      out.writeLong(times[at]);
      for (int k = 0; k < width; k++) {
        out.writeFloat(outcomes[at * width + k]);
      }
    }
  }

  void restore(DataInput in) throws IOException {
    count = in.readLong();
    for (int at = 0; at < Math.min(LENGTH, count); at++) {
      items[at] = in.readInt();
      times[at] = in.readLong();
      for (int k = 0; k < width; k++) {
        outcomes[at * width + k] = in.readFloat();
      }
    }
  }
}
