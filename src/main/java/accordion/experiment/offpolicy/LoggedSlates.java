package accordion.experiment.offpolicy;

import accordion.log.visits.Impressions;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A log's rows in the groups that were shown together, and each row's slot in its slate. */
public final class LoggedSlates {
  private final Impressions log;
  private final short @Nullable [] position;
  private final boolean loose;
  private final int firstPosition;

  /** [groups + 1] visits, or slates in a log that has neither users nor visits. */
  private final int[] firstRow;

  public LoggedSlates(Impressions log) {
    this.log = log;
    short[] logged = log.position();
    int lowest =
        logged == null
            ? -1
            : IntStream.range(0, log.rows()).map(row -> logged[row]).min().orElse(-1);
    position = lowest < 0 ? null : logged;
    firstPosition = Math.min(lowest, 1);
    loose = log.users().isEmpty() && log.gap() > 0;
    firstRow =
        loose
            ? IntStream.rangeClosed(0, log.rows()).filter(row -> !continuesSlate(row)).toArray()
            : log.firstRow();
  }

  private boolean continuesSlate(int row) {
    return position != null
        && row > 0
        && row < log.rows()
        && log.time()[row] == log.time()[row - 1]
        && position[row] > position[row - 1];
  }

  /** Whether the log has neither users nor visits, so that it may be a sample of single slots. */
  public boolean isLoose() {
    return loose;
  }

  /** Whether every row has a position that is a whole number. */
  public boolean hasPositions() {
    return position != null;
  }

  int groups() {
    return firstRow.length - 1;
  }

  int firstRow(int group) {
    return firstRow[group];
  }

  boolean startsSlate(int group, int row) {
    return row == firstRow[group] || (!loose && log.slateStart().get(row));
  }

  /** From 0. Positions count from 1, unless the log has a position 0. */
  int slot(int row) {
    if (position != null) {
      return position[row] - firstPosition;
    }
    return row - log.slateStart().previousSetBit(row);
  }

  int slots() {
    return 1 + IntStream.range(0, log.rows()).map(this::slot).max().orElse(0);
  }
}
