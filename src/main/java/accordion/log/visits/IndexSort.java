package accordion.log.visits;

import java.util.function.IntBinaryOperator;

/** A stable merge sort of primitive indexes, which the JDK lacks. Linear on sorted input. */
public final class IndexSort {
  private int[] scratch = new int[0];

  public void sort(int[] indexes, int from, int to, IntBinaryOperator order) {
    if (to - from < 2) {
      return;
    }
    int middle = (from + to) >>> 1;
    sort(indexes, from, middle, order);
    sort(indexes, middle, to, order);
    if (order.applyAsInt(indexes[middle - 1], indexes[middle]) <= 0) {
      return;
    }
    int leftSize = middle - from;
    if (scratch.length < leftSize) {
      scratch = new int[2 * leftSize];
    }
    System.arraycopy(indexes, from, scratch, 0, leftSize);
    int left = 0;
    int right = middle;
    for (int at = from; left < leftSize; at++) {
      boolean takeLeft = right == to || order.applyAsInt(scratch[left], indexes[right]) <= 0;
      indexes[at] = takeLeft ? scratch[left++] : indexes[right++];
    }
  }
}
