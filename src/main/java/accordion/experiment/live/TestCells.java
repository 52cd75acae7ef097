package accordion.experiment.live;

import static accordion.InputException.require;
import static java.util.Objects.requireNonNull;

import accordion.log.visits.Impressions;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Who was in which cell of a log's A/B test. A row with an empty cell is outside the test. */
public final class TestCells {
  private static final String CONTROL = "control";

  final Impressions log;

  /** When the first row of any cell was shown. Earlier rows cannot have felt the test. */
  final long start;

  /** [cells] their users. A user belongs to the cell of their last row that has one. */
  final int[][] users;

  /** The users who have rows in several cells. */
  final int mixed;

  private final List<String> names;
  // [cells of the log] the place among the names, or -1.
  private final int[] place;
  private final short[] cell;

  /** These cells of the log, in this order. */
  public TestCells(Impressions log, List<String> names) {
    for (String name : names) {
      require(
          log.cells().contains(name),
          "The log has no cell '%s'. Its cells are: %s.",
          name,
          log.cells());
    }
    this.log = log;
    this.names = List.copyOf(names);
    cell = requireNonNull(log.cell());
    place = log.cells().stream().mapToInt(names::indexOf).toArray();
    int outside = log.cells().indexOf("");
    IntStream.Builder[] members =
        Stream.generate(IntStream::builder).limit(names.size()).toArray(IntStream.Builder[]::new);
    long first = Long.MAX_VALUE;
    int several = 0;
    for (int user = 0; user < log.users().size(); user++) {
      int last = -1;
      boolean moved = false;
      for (int row = log.firstRow()[log.firstVisit()[user]];
          row < log.firstRow()[log.firstVisit()[user + 1]];
          row++) {
        if (cell[row] != outside) {
          moved |= last >= 0 && last != cell[row];
          last = cell[row];
          first = Math.min(first, log.time()[row]);
        }
      }
      several += moved ? 1 : 0;
      if (last >= 0 && place[last] >= 0) {
        members[place[last]].add(user);
      }
    }
    start = first;
    mixed = several;
    users = Arrays.stream(members).map(one -> one.build().toArray()).toArray(int[][]::new);
  }

  /** The log's cells: one that is called control first, and else in sorted order. */
  public static List<String> namesIn(Impressions log) {
    return log.cells().stream()
        .filter(name -> !name.isEmpty())
        .sorted(Comparator.comparing(name -> !name.equalsIgnoreCase(CONTROL)))
        .toList();
  }

  public List<String> names() {
    return names;
  }

  public int size() {
    return names.size();
  }

  public int[] users(int of) {
    return users[of];
  }

  public long start() {
    return start;
  }

  /** The share of the cells' users who have rows in several. */
  public double mixedShare() {
    return Math.min(
        1, mixed / Math.max(1.0, Arrays.stream(users).mapToInt(own -> own.length).sum()));
  }

  /** The cell of the visit's first row, or -1. */
  public int ofVisit(int visit) {
    return place[cell[log.firstRow()[visit]]];
  }
}
