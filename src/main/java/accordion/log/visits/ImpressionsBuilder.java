package accordion.log.visits;

import java.time.Instant;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The per-row columns of an {@link Impressions} while they are being filled. */
final class ImpressionsBuilder {
  record Vocabularies(
      List<String> users, List<String> items, List<String> sources, List<String> cells) {}

  private final long[] time;
  private final int[] item;
  private final BitSet positive;
  private final BitSet slateStart;
  private final short @Nullable [] position;
  private final short @Nullable [] source;
  private final short @Nullable [] cell;
  private final double @Nullable [] propensity;
  private long first = Long.MAX_VALUE;
  private long last = Long.MIN_VALUE;

  ImpressionsBuilder(
      int rows, boolean sources, boolean cells, boolean propensities, boolean positions) {
    slateStart = new BitSet(rows);
    position = positions ? new short[rows] : null;
    time = new long[rows];
    item = new int[rows];
    positive = new BitSet(rows);
    source = sources ? new short[rows] : null;
    cell = cells ? new short[rows] : null;
    propensity = propensities ? new double[rows] : null;
  }

  void set(int row, long millis, int itemIndex, boolean isPositive) {
    time[row] = millis;
    item[row] = itemIndex;
    if (isPositive) {
      positive.set(row);
    }
    first = Math.min(first, millis);
    last = Math.max(last, millis);
  }

  /** Values of columns that the log does not have are ignored. */
  void setDetails(int row, int sourceIndex, int cellIndex, double probability) {
    if (source != null) {
      source[row] = (short) sourceIndex;
    }
    if (cell != null) {
      cell[row] = (short) cellIndex;
    }
    if (propensity != null) {
      propensity[row] = probability;
    }
  }

  void setPosition(int row, float logged) {
    if (position != null) {
      position[row] = logged >= 0 && logged == (short) logged ? (short) logged : -1;
    }
  }

  /** Visits' first rows need not be marked. */
  void startSlate(int row) {
    slateStart.set(row);
  }

  Impressions finish(
      Vocabularies names, int[] firstVisit, int[] firstRow, @Nullable Instant cut, long gap) {
    long end = cut == null ? last + 1 : cut.toEpochMilli();
    Arrays.stream(firstRow, 0, firstRow.length - 1).forEach(slateStart::set);
    return new Impressions(
        names.users,
        names.items,
        names.sources,
        names.cells,
        firstVisit,
        firstRow,
        time,
        item,
        positive,
        slateStart,
        source,
        cell,
        propensity,
        position,
        first,
        end,
        gap);
  }
}
