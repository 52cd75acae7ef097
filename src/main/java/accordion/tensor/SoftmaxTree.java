package accordion.tensor;

import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * A hierarchical softmax: an item's probability is the product of small softmaxes on its path from
 * the root. Entries come in blocks of {@link #FAN}. The first blocks together are the root, and
 * each other block is a node, which comes after its parent.
 */
public final class SoftmaxTree {
  public static final int FAN = 8;

  /** The rank is a multiple of this. */
  public static final int RANK_STEP = 4;

  /** The child of an entry that leads nowhere. Such entries come last in their node. */
  public static final int EMPTY = Integer.MIN_VALUE;

  final int root;
  final int[] children;
  final float[] table;
  final int[] entryOfItem;
  final int[] entryOfBlock;
  final int[] everyBlock;
  private final float[] centre;
  private final float[][] projection;

  // The projection transposed.
  private final RowTable byHidden;
  private final int[] everyUnit;

  /**
   * @param root how many entries the root has: a power of two, and at least {@link #FAN}
   * @param children [entries] an item, minus a block, or {@link #EMPTY}
   * @param table each entry's bias and weights, at {@link #cell}
   * @param centre [hidden] is taken from the hidden layer
   * @param projection [rank, hidden] then turns it into the input of every softmax
   * @throws IllegalArgumentException unless these make a tree that has each item once
   */
  public SoftmaxTree(
      int items, int root, int[] children, float[] table, float[] centre, float[][] projection) {
    this.root = root;
    this.children = children;
    this.table = table;
    this.centre = centre;
    this.projection = projection;
    check(root >= FAN && Integer.bitCount(root) == 1 && root <= children.length);
    check(children.length % FAN == 0 && rank() % RANK_STEP == 0);
    check(table.length == children.length * (rank() + 1L));
    check(Arrays.stream(projection).allMatch(row -> row.length == centre.length));
    entryOfItem = new int[items];
    entryOfBlock = new int[children.length / FAN];
    everyBlock = IntStream.range(0, entryOfBlock.length).toArray();
    everyUnit = IntStream.range(0, centre.length).toArray();
    byHidden = new RowTable(centre.length, projection.length);
    for (int k = 0; k < projection.length; k++) {
      for (int unit : everyUnit) {
        byHidden.set(unit, k, projection[k][unit]);
      }
    }
    link();
  }

  private void link() {
    Arrays.fill(entryOfItem, -1);
    Arrays.fill(entryOfBlock, root / FAN, entryOfBlock.length, -1);
    for (int entry = 0; entry < children.length; entry++) {
      int child = children[entry];
      boolean first = entry == 0 || (entry >= root && entry % FAN == 0);
      check(first ? child != EMPTY : child == EMPTY || children[entry - 1] != EMPTY);
      if (child != EMPTY) {
        int[] entries = child < 0 ? entryOfBlock : entryOfItem;
        int index = Math.abs(child);
        check(index < entries.length && entries[index] < 0 && (child >= 0 || index > entry / FAN));
        entries[index] = entry;
      }
    }
    check(Arrays.stream(entryOfItem).allMatch(entry -> entry >= 0));
    check(Arrays.stream(entryOfBlock).allMatch(entry -> entry >= 0));
  }

  private static void check(boolean holds) {
    if (!holds) {
      throw new IllegalArgumentException("Not a tree over the items.");
    }
  }

  /** Where the table has an entry's bias, for column 0, or else its weight on input column - 1. */
  public static int cell(int entry, int column, int rank) {
    return (entry / FAN * (rank + 1) + column) * FAN + entry % FAN;
  }

  public int rank() {
    return projection.length;
  }

  public int root() {
    return root;
  }

  public int[] children() {
    return children;
  }

  public float[] table() {
    return table;
  }

  public float[] centre() {
    return centre;
  }

  public float[][] projection() {
    return projection;
  }

  /** Room for {@link #project}. */
  float[] newInput() {
    return byHidden.newRow();
  }

  /** Writes the softmaxes' input. It changes {@code hidden}. */
  void project(float[] hidden, float[] input) {
    Loops.add(hidden, -1, centre, centre.length);
    Arrays.fill(input, 0);
    byHidden.addRows(input, everyUnit, 0, centre.length, hidden);
  }
}
