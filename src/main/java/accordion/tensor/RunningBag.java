package accordion.tensor;

import java.util.Arrays;

/**
 * A network's hidden layer for one user over time. Between two visits a bag gains and loses an item
 * or two, so this keeps its sum rather than read every embedding again.
 */
public final class RunningBag {
  private final Weights weights;
  private final float[] sum;
  private int[] bag = new int[0];
  private int held;
  private long additions;

  public RunningBag(Weights weights) {
    this.weights = weights;
    sum = new float[weights.hidden()];
  }

  @SuppressWarnings("ReferenceEquality")
  public boolean isOf(Weights network) {
    return weights == network;
  }

  /**
   * As {@link Weights#activate}, for a bag that holds the latest of the items ever added to it.
   *
   * @param added how many those are, which never falls
   */
  public void activate(int[] items, int size, long added, float[] hidden) {
    if (weights.isNone()) {
      return;
    }
    int kept = (int) Math.max(0, size - (added - additions));
    if (kept > held || 2 * kept <= held) {
      Arrays.fill(sum, 0);
      kept = 0;
    } else {
      weights.addRows(bag, 0, held - kept, -1, sum);
    }
    weights.addRows(items, kept, size, 1, sum);
    bag = bag.length < size ? new int[size] : bag;
    System.arraycopy(items, 0, bag, 0, size);
    held = size;
    additions = added;
    weights.startFromBias(hidden);
    Loops.add(hidden, Kernels.bagWeight(size), sum, sum.length);
    Loops.softsign(hidden, sum.length);
  }
}
