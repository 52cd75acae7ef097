package accordion.train.factors;

import accordion.train.regression.BinaryRows;
import java.util.Arrays;

/** Yes-or-no rows about a user and an item, which can also be walked item by item. */
public final class PairRows {
  public final BinaryRows rows;
  public final int[] item;

  final int[] user;

  /** The rows of item {@code i} are {@code byItem[firstOfItem[i]]} and those up to the next's. */
  final int[] firstOfItem;

  final int[] byItem;

  /** The users of the same rows. */
  final int[] userByItem;

  public PairRows(BinaryRows rows, int[] item, int items) {
    this.rows = rows;
    this.item = item;
    user = new int[item.length];
    for (int u = 0; u < rows.users(); u++) {
      Arrays.fill(user, rows.first[u], rows.first[u + 1], u);
    }
    firstOfItem = new int[items + 1];
    Arrays.stream(item).forEach(i -> firstOfItem[i + 1]++);
    Arrays.parallelPrefix(firstOfItem, Integer::sum);
    int[] next = firstOfItem.clone();
    byItem = new int[item.length];
    for (int row = 0; row < item.length; row++) {
      byItem[next[item[row]]++] = row;
    }
    userByItem = Arrays.stream(byItem).map(row -> user[row]).toArray();
  }

  int count(int ofItem) {
    return firstOfItem[ofItem + 1] - firstOfItem[ofItem];
  }
}
