package accordion.tensor;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Draws indices in proportion to their weights, without replacement. The weights are the leaves of
 * a tree of sums with eight children to a node, so that filling is a few vector loops and a draw
 * takes logarithmic time. Sums are recomputed, never reduced, so tiny weights survive the removal
 * of huge ones.
 */
public final class WeightedSampler {
  private static final int FAN = 8;

  private final int size;
  // Node i of a level sums levels[level][0..7][i], and is entry i of the level above, whose
  // entries are laid out as child * width + node.
  private final float[][][] levels;

  // [levels] the last child that can have any weight.
  private final int[] lastChild;
  private final float[] sums;
  private float total;
  private int[] taken = new int[32];
  private float[] takenWeight = new float[32];
  private int takenCount;

  public WeightedSampler(int size) {
    this.size = size;
    List<float[][]> built = new ArrayList<>();
    int width = size;
    do {
      width = (width + FAN - 1) / FAN;
      built.add(new float[FAN][width]);
    } while (width > 1);
    levels = built.toArray(float[][][]::new);
    lastChild = new int[levels.length];
    Arrays.setAll(
        lastChild,
        depth ->
            Math.max(0, (depth == 0 ? size : levels[depth - 1][0].length) - 1)
                / Math.max(1, levels[depth][0].length));
    sums = new float[levels[0][0].length];
  }

  /** Weights are finite and not negative. */
  public void fill(float[] weights) {
    float[] entries = weights;
    int count = size;
    for (float[][] level : levels) {
      Loops.split(entries, count, level, sums);
      entries = sums;
      count = level[0].length;
    }
    total = sums[0];
    takenCount = 0;
  }

  /** The weight that is left. */
  public float total() {
    return total;
  }

  public float weight(int index) {
    int width = levels[0][0].length;
    return levels[0][index / width][index % width];
  }

  /** The index that a uniform number in [0, 1) falls on. Some weight must be left. */
  public int find(double uniform) {
    float rest = (float) (uniform * total);
    int node = 0;
    for (int depth = levels.length - 1; depth >= 0; depth--) {
      float[][] level = levels[depth];
      // Counting sign bits finds the child without a branch, which could not be predicted.
      int last = lastChild[depth];
      int chosen = last;
      float beyond = rest;
      int inside = Float.floatToRawIntBits(rest);
      for (int child = 0; child < last; child++) {
        beyond -= level[child][node];
        int bits = Float.floatToRawIntBits(beyond);
        inside = bits ^ ((bits ^ inside) & (bits >> 31));
        chosen -= bits >>> 31;
      }
      rest = Float.intBitsToFloat(inside);
      // Rounding can run past the last child that has any weight.
      while (chosen > 0 && level[chosen][node] == 0) {
        rest += level[--chosen][node];
      }
      node += chosen * level[0].length;
    }
    return node;
  }

  public void remove(int index) {
    if (takenCount == taken.length) {
      taken = Arrays.copyOf(taken, 2 * takenCount);
      takenWeight = Arrays.copyOf(takenWeight, 2 * takenCount);
    }
    taken[takenCount] = index;
    takenWeight[takenCount++] = weight(index);
    set(index, 0);
  }

  /** Returns all that was removed since the last {@link #fill}, and restores the sums exactly. */
  public void putBack() {
    while (takenCount > 0) {
      takenCount--;
      set(taken[takenCount], takenWeight[takenCount]);
    }
  }

  private void set(int index, float weight) {
    int entry = index;
    float value = weight;
    for (float[][] level : levels) {
      int width = level[0].length;
      int child = entry / width;
      entry -= child * width;
      level[child][entry] = value;
      value = 0;
      for (float[] children : level) {
        value += children[entry];
      }
    }
    total = value;
  }
}
