package accordion.policy.trained;

import static accordion.InputException.require;

import accordion.log.Role;
import accordion.policy.Catalog;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.policy.slate.Ranker;
import accordion.tensor.Loops;
import java.nio.file.Path;
import java.util.Arrays;

/** Ranks by the dot product of a user's vector and each item's. No table of all pairs is made. */
public final class VectorRanker implements Ranker {
  // Items at a time, so that their running sums stay in the fastest cache.
  private static final int BLOCK = 2048;

  private final VectorTable users;
  private final VectorTable items;
  // [blocks, rank, items of the block], with NaN for an item that has no vector.
  private final float[][][] factors;
  private final Scope scope;

  private VectorRanker(VectorTable users, VectorTable items, float[][][] factors, Scope scope) {
    this.users = users;
    this.items = items;
    this.factors = factors;
    this.scope = scope;
  }

  public static VectorRanker read(Path userFile, Path itemFile) {
    VectorTable users = VectorTable.read(userFile, Role.USER);
    VectorTable items = VectorTable.read(itemFile, Role.ITEM);
    require(
        users.rank() == items.rank(),
        "The vectors of %s have %s numbers, and those of %s have %s. They must be as long.",
        userFile,
        users.rank(),
        itemFile,
        items.rank());
    items.alignWith(users);
    return new VectorRanker(users, items, new float[0][][], Scope.HISTORY);
  }

  @Override
  public Policy prepare(Catalog catalog) {
    users.warnings.forEach(catalog::warn);
    items.warnings.forEach(catalog::warn);
    IdRows.check(catalog, Role.USER, users.rows, users.file);
    IdRows.check(catalog, Role.ITEM, items.rows, items.file);
    int count = catalog.items().size();
    float[][][] blocks = new float[(count + BLOCK - 1) / BLOCK][][];
    Arrays.setAll(blocks, block -> new float[items.rank()][Math.min(BLOCK, count - block * BLOCK)]);
    for (int item = 0; item < count; item++) {
      Integer row = items.rows.get(catalog.items().get(item));
      for (int k = 0; k < items.rank(); k++) {
        blocks[item / BLOCK][k][item % BLOCK] = row == null ? Float.NaN : items.vectors.get(row)[k];
      }
    }
    // The logged recommender, which serves the others, follows their history.
    boolean everyUser = users.rows.keySet().containsAll(catalog.users());
    return new VectorRanker(users, items, blocks, everyUser ? Scope.USER : Scope.HISTORY);
  }

  @Override
  public void rank(Visitor visitor, float[] scores) {
    Integer row = users.rows.get(visitor.user());
    if (row == null) {
      Arrays.fill(scores, Float.NaN);
      return;
    }
    float[] user = users.vectors.get(row);
    float[] sums = new float[Math.min(BLOCK, scores.length)];
    for (int block = 0; block < factors.length; block++) {
      int length = factors[block][0].length;
      Arrays.fill(sums, 0);
      for (int k = 0; k < user.length; k++) {
        Loops.add(sums, user[k], factors[block][k], length);
      }
      System.arraycopy(sums, 0, scores, block * BLOCK, length);
    }
  }

  @Override
  public Scope scope() {
    return scope;
  }

  @Override
  public String name() {
    return "vectors";
  }
}
