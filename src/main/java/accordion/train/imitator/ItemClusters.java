package accordion.train.imitator;

import static accordion.tensor.SoftmaxTree.FAN;

import accordion.policy.slate.Ranks;
import accordion.tensor.Loops;
import accordion.tensor.SoftmaxTree;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.stream.IntStream;

/**
 * The shape of a {@link SoftmaxTree}, in which items that are shown to the same users sit together.
 * A group is cut across its principal axis, where that leaves the least variance.
 */
final class ItemClusters {
  private static final int POWER_STEPS = 2;
  // Neither side of a cut is under this share of the items, which bounds the depth.
  private static final double LEAST_SIDE = 1 / 16.0;
  // How much a group's size counts beside its variance, in choosing the next to cut.
  private static final double SIZE_WEIGHT = 0.5;

  private final float[][] rows;
  private final float[] shares;
  private final int rank;
  private final int[] order;

  /** A range of {@code order}, with its weighted mean and its weighted sum of squares. */
  @SuppressWarnings("ArrayRecordComponent")
  private record Group(int from, int to, float[] mean, double spread, int farthest) {
    int size() {
      return to - from;
    }
  }

  /** {@code rows} is [items, rank], and {@code shares} weighs the items. All are above zero. */
  ItemClusters(float[][] rows, float[] shares) {
    this.rows = rows;
    this.shares = shares;
    rank = rows[0].length;
    order = IntStream.range(0, rows.length).toArray();
  }

  /** As {@link SoftmaxTree#children}. */
  int[] children(int root) {
    IntStream.Builder children = IntStream.builder();
    List<Group> nodes = new ArrayList<>(List.of(group(0, order.length)));
    for (int node = 0; node < nodes.size(); node++) {
      Group whole = nodes.get(node);
      int width = node == 0 ? root : FAN;
      int used = whole.size();
      if (used <= FAN) {
        Arrays.stream(order, whole.from, whole.to).forEach(children);
      } else {
        List<Group> parts = divide(whole, width);
        for (Group part : parts) {
          children.add(-(root / FAN + nodes.size() - 1));
          nodes.add(part);
        }
        used = parts.size();
      }
      IntStream.range(used, width).forEach(unused -> children.add(SoftmaxTree.EMPTY));
    }
    return children.build().toArray();
  }

  private List<Group> divide(Group whole, int most) {
    Comparator<Group> need =
        Comparator.comparingDouble(
            group ->
                group.size() <= FAN
                    ? 0
                    : -group.spread / (whole.spread + Double.MIN_NORMAL)
                        - SIZE_WEIGHT * group.size() / whole.size());
    PriorityQueue<Group> parts = new PriorityQueue<>(need.thenComparingInt(Group::from));
    parts.add(whole);
    while (parts.size() < most && parts.element().size() > FAN) {
      Group next = parts.remove();
      int cut = cut(next);
      parts.add(group(next.from, cut));
      parts.add(group(cut, next.to));
    }
    return parts.stream().sorted(Comparator.comparingInt(Group::from)).toList();
  }

  private Group group(int from, int to) {
    double mass = IntStream.range(from, to).mapToDouble(at -> shares[order[at]]).sum();
    float[] mean = new float[rank];
    for (int at = from; at < to; at++) {
      Loops.add(mean, (float) (shares[order[at]] / mass), rows[order[at]], rank);
    }
    float[] offset = new float[rank];
    double spread = 0;
    double most = -1;
    int farthest = order[from];
    for (int at = from; at < to && to - from > FAN; at++) {
      centre(order[at], mean, offset);
      double square = (double) shares[order[at]] * Loops.dot(offset, offset, rank);
      spread += square;
      if (square > most) {
        most = square;
        farthest = order[at];
      }
    }
    return new Group(from, to, mean, spread, farthest);
  }

  private void centre(int item, float[] mean, float[] offset) {
    System.arraycopy(rows[item], 0, offset, 0, rank);
    Loops.add(offset, -1, mean, rank);
  }

  private float[] principalAxis(Group group) {
    float[] axis = new float[rank];
    float[] offset = new float[rank];
    centre(group.farthest, group.mean, axis);
    for (int step = 0; step < POWER_STEPS; step++) {
      float[] next = new float[rank];
      for (int at = group.from; at < group.to; at++) {
        centre(order[at], group.mean, offset);
        double weight = shares[order[at]] / (group.spread + Float.MIN_NORMAL);
        Loops.add(next, (float) (weight * Loops.dot(offset, axis, rank)), offset, rank);
      }
      axis = next;
    }
    return axis;
  }

  /** Sorts the group along its axis, and returns where to cut. The first part fills whole nodes. */
  private int cut(Group group) {
    float[] axis = principalAxis(group);
    float middle = Loops.dot(group.mean, axis, rank);
    long[] keys = new long[group.size()];
    double mass = 0;
    for (int i = 0; i < keys.length; i++) {
      int item = order[group.from + i];
      keys[i] = Ranks.key(Loops.dot(rows[item], axis, rank) - middle, item);
      mass += shares[item];
    }
    Arrays.sort(keys);
    int best = (keys.length + FAN) / (2 * FAN) * FAN;
    double bestGain = 0;
    double leftMass = 0;
    double leftSum = 0;
    for (int i = 0; i < keys.length; i++) {
      if (i % FAN == 0 && Math.min(i, keys.length - i) >= LEAST_SIDE * keys.length) {
        // The variance between the sides, up to a factor. Rounding may leave a side no mass.
        double gain = leftSum * leftSum / (leftMass * Math.max(mass - leftMass, 1e-9 * mass));
        if (gain > bestGain) {
          bestGain = gain;
          best = i;
        }
      }
      int item = (int) keys[i];
      order[group.from + i] = item;
      leftMass += shares[item];
      leftSum += (double) shares[item] * Ranks.score(keys[i]);
    }
    return group.from + best;
  }
}
