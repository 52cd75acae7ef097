package accordion.policy.trained;

import static accordion.InputException.require;

import accordion.log.Role;
import accordion.log.TableSource;
import accordion.log.cell.Ids;
import accordion.policy.Catalog;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.policy.slate.KeptRanking;
import accordion.policy.slate.Ranker;
import accordion.policy.slate.Ranking;
import accordion.policy.slate.SparsePolicy;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** Ranks by the dot product of a user's vector and each item's. */
public final class VectorRanker implements Ranker, SparsePolicy {

  private final VectorTable users;
  private final VectorTable items;
  private final Map<String, Integer> rowOfUser;
  private final VectorIndex index;
  // By row of the users. One search serves all of their visits, in every replicate.
  private final Map<Integer, Ranking> rankings = new ConcurrentHashMap<>();
  private final Scope scope;

  private VectorRanker(
      VectorTable users,
      VectorTable items,
      Map<String, Integer> rowOfUser,
      VectorIndex index,
      Scope scope) {
    this.rowOfUser = rowOfUser;
    this.users = users;
    this.items = items;
    this.index = index;
    this.scope = scope;
  }

  public static VectorRanker read(TableSource userFile, TableSource itemFile) {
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
    return new VectorRanker(
        users, items, users.rows, new VectorIndex(new float[0][], 0), Scope.HISTORY);
  }

  @Override
  public Policy prepare(Catalog catalog) {
    users.warnings.forEach(catalog::warn);
    items.warnings.forEach(catalog::warn);
    Map<String, Integer> userRows = Ids.spelledAs(users.rows, catalog.users());
    Map<String, Integer> itemRows = Ids.spelledAs(items.rows, catalog.items());
    IdRows.check(catalog, Role.USER, userRows, users.file);
    IdRows.check(catalog, Role.ITEM, itemRows, items.file);
    float[][] vectors =
        catalog.items().stream()
            .map(itemRows::get)
            .map(row -> row == null ? new float[0] : items.vectors.get(row))
            .toArray(float[][]::new);
    // The logged recommender, which serves the others, follows their history.
    boolean everyUser = userRows.keySet().containsAll(catalog.users());
    return new VectorRanker(
        users,
        items,
        userRows,
        new VectorIndex(vectors, items.rank()),
        everyUser ? Scope.USER : Scope.HISTORY);
  }

  @Override
  public void rank(Visitor visitor, float[] scores) {
    Integer row = rowOfUser.get(visitor.user());
    if (row == null) {
      Arrays.fill(scores, Float.NaN);
      return;
    }
    index.score(users.vectors.get(row), scores);
  }

  @Override
  public Ranking ranking(Visitor visitor) {
    Integer row = rowOfUser.get(visitor.user());
    return row == null
        ? Ranking.EMPTY
        : rankings.computeIfAbsent(
            row, absent -> new KeptRanking(count -> index.top(users.vectors.get(row), count)));
  }

  @Override
  public @Nullable IntToDoubleFunction scoreOfItem(Visitor visitor) {
    Integer row = rowOfUser.get(visitor.user());
    return row == null ? null : item -> index.score(users.vectors.get(row), item);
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
