package accordion.log.visits;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/** Copies a period or some users out of a log. Visits keep their identity, but may be cut short. */
public final class LogSubset {
  private final Impressions log;
  private final List<String> users = new ArrayList<>();
  private final IntStream.Builder firstVisit = IntStream.builder();

  /** [kept visit] its rows in {@code log}. */
  private final int[] from;

  private final int[] to;
  private final int[] order;
  private int visits;
  private int rows;

  public LogSubset(Impressions log, TimeRange period, IntPredicate keepUser) {
    this.log = log;
    from = new int[log.visits()];
    to = new int[log.visits()];
    order = IntStream.range(0, log.visits()).toArray();
    firstVisit.add(0);
    if (log.users().isEmpty()) {
      take(0, log.visits(), period);
    }
    for (int user = 0; user < log.users().size(); user++) {
      if (keepUser.test(user) && take(log.firstVisit()[user], log.firstVisit()[user + 1], period)) {
        users.add(log.users().get(user));
        firstVisit.add(visits);
      }
    }
  }

  /** Takes what lies in the period of these visits, and returns whether there was any. */
  private boolean take(int firstOfUser, int endOfUser, TimeRange period) {
    int before = visits;
    long[] time = log.time();
    for (int visit = firstOfUser; visit < endOfUser; visit++) {
      int start = log.firstRow()[visit];
      int end = log.firstRow()[visit + 1];
      while (start < end && time[start] < period.from()) {
        start++;
      }
      while (start < end && time[end - 1] >= period.until()) {
        end--;
      }
      if (start < end) {
        from[visits] = start;
        to[visits++] = end;
        rows += end - start;
      }
    }
    // Named visits may overlap, and then cutting off their starts can change their order.
    new IndexSort()
        .sort(order, before, visits, (a, b) -> Long.compare(time[from[a]], time[from[b]]));
    return visits > before;
  }

  public int rows() {
    return rows;
  }

  /** {@code end} is when observation ended. Call once, on a subset that has rows. */
  public Impressions copy(Instant end) {
    short[] cell = log.cell();
    double[] propensity = log.propensity();
    short[] position = log.position();
    IntUnaryOperator cellOf = row -> cell == null ? 0 : cell[row];
    IdDictionary.Sorted items = used(log.items(), row -> log.item()[row]);
    IdDictionary.Sorted sources = used(log.sources(), log::sourceOf);
    IdDictionary.Sorted cells = used(log.cells(), cellOf);
    ImpressionsBuilder out =
        new ImpressionsBuilder(
            rows, log.source() != null, cell != null, propensity != null, position != null);
    int[] firstRow = new int[visits + 1];
    int at = 0;
    for (int visit = 0; visit < visits; visit++) {
      for (int row = from[order[visit]]; row < to[order[visit]]; row++) {
        out.set(at, log.time()[row], items.rank()[log.item()[row]], log.positive().get(row));
        out.setPosition(at, position == null ? 0 : position[row]);
        if (log.slateStart().get(row)) {
          out.startSlate(at);
        }
        out.setDetails(
            at++,
            sources.rank()[log.sourceOf(row)],
            cells.rank()[cellOf.applyAsInt(row)],
            propensity == null ? 0 : propensity[row]);
      }
      firstRow[visit + 1] = at;
    }
    var names =
        new ImpressionsBuilder.Vocabularies(
            List.copyOf(users), items.names(), sources.names(), cells.names());
    Impressions copy = out.finish(names, firstVisit.build().toArray(), firstRow, end, log.gap());
    return log.outcomes().isEmpty() && log.context().isEmpty() && log.serving().isEmpty()
        ? copy
        : copy.withColumnsOf(log, keptRows());
  }

  private int[] keptRows() {
    return Arrays.stream(order, 0, visits)
        .flatMap(visit -> IntStream.range(from[visit], to[visit]))
        .toArray();
  }

  private IdDictionary.Sorted used(List<String> names, IntUnaryOperator indexOfRow) {
    int[] rank = new int[Math.max(1, names.size())];
    BitSet used = new BitSet();
    for (int visit = 0; visit < visits && !names.isEmpty(); visit++) {
      for (int row = from[visit]; row < to[visit]; row++) {
        used.set(indexOfRow.applyAsInt(row));
      }
    }
    int[] kept = used.stream().toArray();
    for (int r = 0; r < kept.length; r++) {
      rank[kept[r]] = r;
    }
    return new IdDictionary.Sorted(Arrays.stream(kept).mapToObj(names::get).toList(), rank);
  }
}
