package accordion.tensor;

import static accordion.tensor.SoftmaxTree.EMPTY;
import static accordion.tensor.SoftmaxTree.FAN;

import java.util.Arrays;

/**
 * A {@link SoftmaxTree}'s distribution for one hidden layer after another. A node's softmax is
 * computed when a draw or a question first reaches it, and then kept. For one thread.
 */
public final class TreeWalk {
  private static final double BELOW_ONE = 1 - 1e-12;

  private final SoftmaxTree tree;
  private final float[] input;
  private final float[] next;
  private final float[] logits;
  private float[] everyWeight = new float[0];
  private double[] blockShares = new double[0];

  // The entries of the nodes that are open, the root's first: each one's weight, the running sum
  // of those in its node, and where its child's entries start, or 0 if that is not open. The sums
  // are the bits of doubles, which are in the same order and faster to compare.
  private float[] weights;
  private long[] sums;
  private int[] below;
  private int size;
  // Where the latest reach found its entry.
  private int reached;
  // The latest item found, or -1, and its probability.
  private int found = -1;
  private double foundProbability;

  public TreeWalk(SoftmaxTree tree) {
    this.tree = tree;
    input = new float[tree.rank()];
    next = new float[tree.rank()];
    logits = new float[tree.root];
    weights = new float[2 * tree.root];
    sums = new long[weights.length];
    below = new int[weights.length];
    Loops.expectLongRun();
  }

  /** Moves on to this hidden layer, which it changes. If it is as before, the nodes stay open. */
  public void start(float[] hidden) {
    tree.project(hidden, next);
    if (!Arrays.equals(next, input)) {
      System.arraycopy(next, 0, input, 0, input.length);
      size = 0;
      found = -1;
    }
  }

  private int open(int block, int width) {
    if (size + width > weights.length) {
      weights = Arrays.copyOf(weights, 2 * size);
      sums = Arrays.copyOf(sums, 2 * size);
      below = Arrays.copyOf(below, 2 * size);
    }
    weigh(block, width, logits);
    int start = size;
    double sum = 0;
    for (int i = 0; i < width; i++) {
      float weight = tree.children[block * FAN + i] == EMPTY ? 0 : logits[i];
      sum += weight;
      weights[start + i] = weight;
      sums[start + i] = Double.doubleToRawLongBits(sum);
      below[start + i] = 0;
    }
    size += width;
    return start;
  }

  /** The biases are log shares, so the logits are in range without a search for their maximum. */
  private void weigh(int block, int width, float[] into) {
    Loops.blockProducts(input, tree.table, block, width / FAN, into);
    Loops.exp(into, 0, width);
  }

  private int childOf(int place, int block) {
    if (below[place] == 0) {
      int start = open(block, FAN);
      below[place] = start;
    }
    return below[place];
  }

  /** The item that a uniform number in [0, 1) falls on. */
  public int find(double uniform) {
    if (size == 0) {
      open(0, tree.root);
    }
    double rest = uniform;
    double probability = 1;
    int start = 0;
    int block = 0;
    for (int width = tree.root; ; width = FAN) {
      double total = sum(start + width - 1);
      double target = Math.min(rest, BELOW_ONE) * total;
      long bits = Double.doubleToRawLongBits(target);
      int place = start;
      // Sign bits stand in for branches, which could not be predicted.
      for (int step = width >> 1; step >= FAN; step >>= 1) {
        place += step & ~(int) ((bits - sums[place + step - 1]) >> 63);
      }
      place += passed(place, bits);
      int child = tree.children[block * FAN + place - start];
      probability = probability * weights[place] / total;
      if (child >= 0) {
        found = child;
        foundProbability = probability;
        return child;
      }
      rest = Math.max(0, 1 - (sum(place) - target) / weights[place]);
      block = -child;
      start = childOf(place, block);
    }
  }

  /** How many of a block's sums are at most the target. No comparison waits for another. */
  private int passed(int first, long target) {
    long above = 0;
    for (int i = 0; i < FAN - 1; i++) {
      above += (target - sums[first + i]) >>> 63;
    }
    return FAN - 1 - (int) above;
  }

  private double sum(int place) {
    return Double.longBitsToDouble(sums[place]);
  }

  public double probability(int item) {
    if (size == 0) {
      open(0, tree.root);
    }
    return item == found ? foundProbability : reach(tree.entryOfItem[item]);
  }

  private double reach(int entry) {
    if (entry < tree.root) {
      reached = entry;
      return weights[entry] / sum(tree.root - 1);
    }
    double parent = reach(tree.entryOfBlock[entry / FAN]);
    int start = childOf(reached, entry / FAN);
    reached = start + entry % FAN;
    return parent * weights[reached] / sum(start + FAN - 1);
  }

  /** Writes every item's probability, at the cost of the whole tree. None is rounded to zero. */
  public void probabilities(float[] into) {
    int[] children = tree.children;
    if (everyWeight.length == 0) {
      everyWeight = new float[children.length];
      blockShares = new double[children.length / FAN];
      blockShares[0] = 1;
    }
    weigh(0, children.length, everyWeight);
    for (int from = 0, to = tree.root; from < children.length; from = to, to += FAN) {
      int end = from;
      double sum = 0;
      for (; end < to && children[end] != EMPTY; end++) {
        sum += everyWeight[end];
      }
      double scale = blockShares[from / FAN] / sum;
      for (int entry = from; entry < end; entry++) {
        double share = scale * everyWeight[entry];
        if (children[entry] < 0) {
          blockShares[-children[entry]] = share;
        } else {
          into[children[entry]] = share < Float.MIN_NORMAL ? Float.MIN_NORMAL : (float) share;
        }
      }
    }
  }
}
