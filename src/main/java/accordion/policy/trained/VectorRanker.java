package accordion.policy.trained;

import static accordion.InputException.require;

import accordion.log.Role;
import accordion.log.TableSource;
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

/** Ranks by the dot product of a user's vector and each item's. */
public final class VectorRanker implements Ranker, SparsePolicy {

  private final VectorTable users;
  private final VectorTable items;
  private final VectorIndex index;
  // By row of the users. One search serves all of their visits, in every replicate.
  private final Map<Integer, Ranking> rankings = new ConcurrentHashMap<>();
  private final Scope scope;

  private VectorRanker(VectorTable users, VectorTable items, VectorIndex index, Scope scope) {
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
    return new VectorRanker(users, items, new VectorIndex(new float[0][], 0), Scope.HISTORY);
  }

  @Override
  public Policy prepare(Catalog catalog) {
    users.warnings.forEach(catalog::warn);
    items.warnings.forEach(catalog::warn);
    IdRows.check(catalog, Role.USER, users.rows, users.file);
    IdRows.check(catalog, Role.ITEM, items.rows, items.file);
    float[][] vectors =
        catalog.items().stream()
            .map(items.rows::get)
            .map(row -> row == null ? new float[0] : items.vectors.get(row))
            .toArray(float[][]::new);
    // The logged recommender, which serves the others, follows their history.
    boolean everyUser = users.rows.keySet().containsAll(catalog.users());
    return new VectorRanker(
        users,
        items,
        new VectorIndex(vectors, items.rank()),
        everyUser ? Scope.USER : Scope.HISTORY);
  }

  @Override
  public void rank(Visitor visitor, float[] scores) {
    Integer row = users.rows.get(visitor.user());
    if (row == null) {
      Arrays.fill(scores, Float.NaN);
      return;
    }
    index.score(users.vectors.get(row), scores);
  }

  @Override
  public Ranking ranking(Visitor visitor) {
    Integer row = users.rows.get(visitor.user());
    return row == null
        ? Ranking.EMPTY
        : rankings.computeIfAbsent(
            row, absent -> new KeptRanking(count -> index.top(users.vectors.get(row), count)));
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
