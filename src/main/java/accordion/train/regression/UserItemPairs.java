package accordion.train.regression;

import java.util.Arrays;

/** Pairs of a user and an item, in order of their user, which can also be walked item by item. */
public class UserItemPairs {
  public final int[] item;
  public final int[] user;

  /** The pairs of item {@code i} are {@code byItem[firstOfItem[i]]} and those up to the next's. */
  public final int[] firstOfItem;

  public final int[] byItem;

  /** The users of the same pairs. */
  public final int[] userByItem;

  /** {@code first} [users + 1] is where each user's pairs start. */
  public UserItemPairs(int[] first, int[] item, int items) {
    this.item = item;
    user = new int[item.length];
    for (int u = 0; u < first.length - 1; u++) {
      Arrays.fill(user, first[u], first[u + 1], u);
    }
    firstOfItem = new int[items + 1];
    Arrays.stream(item).forEach(i -> firstOfItem[i + 1]++);
    Arrays.parallelPrefix(firstOfItem, Integer::sum);
    int[] next = firstOfItem.clone();
    byItem = new int[item.length];
    userByItem = new int[item.length];
    for (int pair = 0; pair < item.length; pair++) {
      userByItem[next[item[pair]]] = user[pair];
      byItem[next[item[pair]]++] = pair;
    }
  }

  public int count(int ofItem) {
    return firstOfItem[ofItem + 1] - firstOfItem[ofItem];
  }
}
