package accordion.train.factors;

import accordion.train.common.TrainingContext;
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

  /** The same rows with each item in the place of a user, as of the latest {@link #gather}. */
  final BinaryRows ofItems;

  /** The rows must have their responses. */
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
    ofItems = new BinaryRows(firstOfItem);
    for (int i = 0; i < byItem.length; i++) {
      ofItems.positive[i] = rows.positive[byItem[i]];
    }
  }

  /** Brings the offsets of {@link #ofItems} up to date. */
  void gather(TrainingContext job) {
    job.inRanges(
        byItem.length,
        (from, to) -> {
          for (int i = from; i < to; i++) {
            ofItems.offset[i] = rows.offset[byItem[i]];
            ofItems.offsetVariance[i] = rows.offsetVariance[byItem[i]];
          }
          return from;
        });
  }

  int count(int ofItem) {
    return firstOfItem[ofItem + 1] - firstOfItem[ofItem];
  }
}
