package accordion.simulate.engine;

import accordion.InputException;
import accordion.log.visits.Rows;
import accordion.model.parts.Parts;
import accordion.model.state.Days;
import accordion.policy.slate.SlateSampler;
import accordion.tensor.IndexLists;
import org.jspecify.annotations.Nullable;

/** What one block did in one stage of a run. */
public final class BlockCounts {
  private static final int MAX_ROWS = 30_000_000;

  final int[] shown;
  final int[] liked;
  final int[] dailyVisits;

  /** Pairs of user and item, one for each positive, if a policy will learn from them. */
  final @Nullable IndexLists pairs;

  private final @Nullable Rows rows;
  private final double start;

  BlockCounts(Parts parts, double days, boolean learns, @Nullable Rows rows) {
    shown = new int[parts.items().size()];
    liked = new int[shown.length];
    dailyVisits = new int[(int) Math.ceil(days)];
    pairs = learns ? new IndexLists() : null;
    start = parts.end();
    this.rows = rows;
  }

  /** The impressions, if they were asked for. */
  public @Nullable Rows rows() {
    return rows;
  }

  /** Call before the slate takes the item. */
  void impression(
      SimulatedUser person,
      int position,
      int item,
      boolean positive,
      SlateSampler slate,
      int source) {
    shown[item]++;
    if (positive) {
      liked[item]++;
      if (pairs != null) {
        pairs.add(person.index());
        pairs.add(item);
      }
    }
    if (rows != null) {
      rows.reserve(1);
      int row = rows.size++;
      rows.user[row] = person.index();
      rows.visit[row] = person.visitId();
      rows.position[row] = position + 1;
      rows.item[row] = item;
      rows.reward[row] = positive;
      rows.propensity[row] = (float) Math.min(1, slate.probability(item));
      rows.source[row] = source;
    }
  }

  /** Counts a visit, and spreads its {@code size} impressions evenly over its duration. */
  void visit(SimulatedUser person, int size, double duration) {
    double time = person.state().time;
    dailyVisits[Math.min(dailyVisits.length - 1, (int) (time - start))]++;
    if (rows == null) {
      return;
    }
    if (rows.size > MAX_ROWS) {
      throw new InputException(
          "One block of users passed the limit of 30 million impressions; the model's excitation is"
              + " explosive. Lower --days.");
    }
    long first = Days.millis(time);
    long length = Days.millis(duration);
    for (int position = 0; position < size; position++) {
      rows.time[rows.size - size + position] =
          length == 0 ? first : first + length * position / Math.max(1, size - 1);
    }
  }
}
