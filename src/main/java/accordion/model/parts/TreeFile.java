package accordion.model.parts;

import accordion.core.Archive;
import accordion.model.state.CheckedArchive;
import accordion.model.state.FloatTables;
import accordion.tensor.SoftmaxTree;
import org.jspecify.annotations.Nullable;

/** An imitator's {@link SoftmaxTree} in a model file. */
final class TreeFile {
  private static final float LARGEST_PROJECTION = 1e6f;

  private TreeFile() {}

  static void write(@Nullable SoftmaxTree tree, int source, Archive out) {
    if (tree != null) {
      String folder = folder(source);
      out.put(folder + "shape.i32", new int[] {tree.root(), tree.rank()});
      out.put(folder + "children.i32", tree.children());
      out.put(folder + "table.f32", tree.table());
      out.put(folder + "centre.f32", tree.centre());
      out.put(folder + "projection.f32", FloatTables.flat(tree.projection()));
    }
  }

  /** Null if the imitator has none. */
  static @Nullable SoftmaxTree read(CheckedArchive in, int source, int items, int hidden) {
    String folder = folder(source);
    if (!in.archive().has(folder + "shape.i32")) {
      return null;
    }
    int[] shape = in.ints(folder + "shape.i32", 2, 0, Integer.MAX_VALUE);
    int rank = shape[1];
    in.range("an item tree's rank", 0, hidden + SoftmaxTree.RANK_STEP, rank);
    try {
      return new SoftmaxTree(
          items,
          shape[0],
          in.ints(folder + "children.i32", CheckedArchive.ANY, SoftmaxTree.EMPTY, items - 1),
          in.logits(folder + "table.f32", CheckedArchive.ANY),
          in.logits(folder + "centre.f32", hidden),
          FloatTables.rows(
              in.floats(folder + "projection.f32", (long) rank * hidden, LARGEST_PROJECTION),
              rank));
    } catch (IllegalArgumentException e) {
      throw in.archive().damaged(folder + " is not a tree over the items");
    }
  }

  private static String folder(int source) {
    return "imitators/" + source + "/tree/";
  }
}
