package accordion.simulate.requests;

import java.util.Arrays;
import java.util.BitSet;

/**
 * The candidates of a sample of users, as they stream in. Whenever it is full, half of the users
 * go, so what is left does not depend on the order of the rows.
 */
final class CandidateSample {
  final RequestIndex index;

  /** The requests that have a candidate, in the sample or not. */
  final BitSet covered = new BitSet();

  int[] request = new int[1024];
  long[] item = new long[request.length];

  /** [columns, candidates] */
  final double[][] scores;

  int size;
  long rows;

  /** The rows whose request the log lacks. */
  long unjoined;

  private final int capacity;
  private final long from;
  private int level;

  /** Requests before {@code from}, in milliseconds, are left out. */
  CandidateSample(RequestIndex index, int columns, int capacity, long from) {
    this.index = index;
    this.capacity = capacity;
    this.from = from;
    scores = new double[columns][request.length];
  }

  boolean holds(int one) {
    return index.level(one) >= level && index.time(one) >= from;
  }

  /**
   * Counts candidates of this request, which may be {@link RequestIndex#NONE}, and says whether to
   * add them.
   */
  boolean wants(int one, int count) {
    rows += count;
    if (one == RequestIndex.NONE) {
      unjoined += count;
      return false;
    }
    covered.set(one);
    return holds(one);
  }

  void add(int one, long itemHash, double[] values) {
    while (size == capacity && holds(one)) {
      halve();
    }
    if (!holds(one)) {
      return;
    }
    if (size == request.length) {
      int longer = Math.min(capacity, 2 * size);
      request = Arrays.copyOf(request, longer);
      item = Arrays.copyOf(item, longer);
      Arrays.setAll(scores, column -> Arrays.copyOf(scores[column], longer));
    }
    request[size] = one;
    item[size] = itemHash;
    for (int column = 0; column < scores.length; column++) {
      scores[column][size] = values[column];
    }
    size++;
  }

  private void halve() {
    level++;
    int kept = 0;
    for (int i = 0; i < size; i++) {
      if (holds(request[i])) {
        request[kept] = request[i];
        item[kept] = item[i];
        for (double[] column : scores) {
          column[kept] = column[i];
        }
        kept++;
      }
    }
    size = kept;
  }

  /** Takes the log's own rows as the candidates, with its columns of scores. */
  void addShownRows() {
    double[] values = new double[scores.length];
    float[][] logged = index.log.serving().scores();
    for (int one = 0; one < index.size(); one++) {
      for (int row = index.firstRow[one]; row < index.firstRow[one + 1]; row++) {
        wants(one, 1);
        for (int column = 0; column < values.length; column++) {
          values[column] = logged[column][row];
        }
        add(one, index.itemHash[index.log.item()[row]], values);
      }
    }
  }
}
