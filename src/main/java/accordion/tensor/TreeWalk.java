package accordion.tensor;

import static accordion.tensor.SoftmaxTree.EMPTY;
import static accordion.tensor.SoftmaxTree.FAN;

import java.util.Arrays;

/**
 * A {@link SoftmaxTree}'s distribution for one hidden layer after another. A node's softmax is
 * computed when a draw or a question first reaches it, and then kept. For one thread.
 */
public final class TreeWalk {
  /** The most draws that {@link #findAll} takes. */
  public static final int MOST_DRAWS = 64;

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
  // The blocks of the latest entries, which have their places and are not yet computed.
  private final int[] pending = new int[MOST_DRAWS];
  private int pendingCount;

  // For each draw that is still on its way: its number, and its node's block and first place.
  private final int[] walking = new int[MOST_DRAWS];
  private final int[] blockOf = new int[MOST_DRAWS];
  private final int[] startOf = new int[MOST_DRAWS];

  public TreeWalk(SoftmaxTree tree) {
    this.tree = tree;
    input = new float[tree.rank()];
    next = tree.newInput();
    logits = new float[Math.max(tree.root, MOST_DRAWS * FAN)];
    weights = new float[2 * logits.length];
    sums = new long[weights.length];
    below = new int[weights.length];
    Loops.expectLongRun();
  }

  /** Moves on to this hidden layer, which it changes. If it is as before, the nodes stay open. */
  public void start(float[] hidden) {
    tree.project(hidden, next);
    if (!Arrays.equals(next, 0, input.length, input, 0, input.length)) {
      System.arraycopy(next, 0, input, 0, input.length);
      size = 0;
    }
  }

  private void openRoot() {
    if (size == 0) {
      weigh(tree.everyBlock, tree.root / FAN, logits);
      store(0, 0, 0, tree.root);
      size = tree.root;
    }
  }

  /** Gives a place to the child of the entry at this one, unless it has one, and returns it. */
  private int reserve(int place, int block) {
    if (below[place] == 0) {
      below[place] = size + FAN * pendingCount;
      pending[pendingCount++] = block;
    }
    return below[place];
  }

  private void openPending() {
    if (pendingCount == 0) {
      return;
    }
    if (size + FAN * pendingCount > weights.length) {
      weights = Arrays.copyOf(weights, 2 * weights.length);
      sums = Arrays.copyOf(sums, weights.length);
      below = Arrays.copyOf(below, weights.length);
    }
    weigh(pending, pendingCount, logits);
    for (int i = 0; i < pendingCount; i++, size += FAN) {
      store(FAN * i, pending[i] * FAN, size, FAN);
    }
    pendingCount = 0;
  }

  /** Copies one node's weights from the logits to their places. */
  private void store(int from, int entry, int start, int width) {
    double before = 0;
    for (int first = 0; first < width; first += FAN) {
      before = storeBlock(from + first, entry + first, start + first, before);
    }
    Arrays.fill(below, start, start + width, 0);
  }

  /** Its own sums start from zero, so that the root's blocks need not wait for each other. */
  private double storeBlock(int from, int entry, int start, double before) {
    int[] children = tree.children;
    double sum = 0;
    for (int i = 0; i < FAN; i++) {
      // All ones unless the child is EMPTY, the one int that is negative both ways.
      int kept = ~((children[entry + i] & -children[entry + i]) >> 31);
      float weight = Float.intBitsToFloat(Float.floatToRawIntBits(logits[from + i]) & kept);
      sum += weight;
      weights[start + i] = weight;
      sums[start + i] = Double.doubleToRawLongBits(before + sum);
    }
    return before + sum;
  }

  /** The biases are log shares, so the logits are in range without a search for their maximum. */
  private void weigh(int[] blocks, int count, float[] into) {
    Loops.blockProducts(input, tree.table, blocks, count, into);
    Loops.exp(into, 0, count * FAN);
  }

  /**
   * Writes the items that the first {@code count} uniform numbers in [0, 1) fall on, and changes
   * those. The draws go down together, level by level, so that no node waits for another's.
   */
  public void findAll(double[] uniforms, int count, int[] items) {
    openRoot();
    for (int i = 0; i < count; i++) {
      walking[i] = i;
      blockOf[i] = 0;
      startOf[i] = 0;
    }
    for (int left = count, width = tree.root; left > 0; width = FAN) {
      for (int i = 0; i < left; i++) {
        int place = descend(uniforms, walking[i], startOf[i], width);
        items[walking[i]] = tree.children[blockOf[i] * FAN + place - startOf[i]];
        startOf[i] = place;
      }
      int still = 0;
      for (int i = 0; i < left; i++) {
        int child = items[walking[i]];
        if (child < 0) {
          startOf[still] = reserve(startOf[i], -child);
          blockOf[still] = -child;
          walking[still++] = walking[i];
        }
      }
      openPending();
      left = still;
    }
  }

  /** Returns the place in a node that a number falls on, and makes it uniform within that entry. */
  private int descend(double[] uniforms, int draw, int start, int width) {
    double target =
        (uniforms[draw] < BELOW_ONE ? uniforms[draw] : BELOW_ONE) * sum(start + width - 1);
    long bits = Double.doubleToRawLongBits(target);
    int place = start;
    // Sign bits stand in for branches, which could not be predicted.
    for (int step = width >> 1; step >= FAN; step >>= 1) {
      place += step & ~(int) ((bits - sums[place + step - 1]) >> 63);
    }
    place += passed(place, bits);
    double rest = 1 - (sum(place) - target) / weights[place];
    uniforms[draw] = rest > 0 ? rest : 0;
    return place;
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
    openRoot();
    return reach(tree.entryOfItem[item]);
  }

  private double reach(int entry) {
    if (entry < tree.root) {
      reached = entry;
      return weights[entry] / sum(tree.root - 1);
    }
    double parent = reach(tree.entryOfBlock[entry / FAN]);
    int start = reserve(reached, entry / FAN);
    openPending();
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
    weigh(tree.everyBlock, children.length / FAN, everyWeight);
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
