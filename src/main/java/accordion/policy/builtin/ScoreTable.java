package accordion.policy.builtin;

import static accordion.InputException.require;
import static java.util.Objects.requireNonNull;

import accordion.core.Figures;
import accordion.log.TableSource;
import accordion.log.cell.Ids;
import accordion.log.table.Table;
import accordion.policy.Catalog;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.policy.slate.BestKeys;
import accordion.policy.slate.KeptRanking;
import accordion.policy.slate.KnownVisitor;
import accordion.policy.slate.PartialPolicy;
import accordion.policy.slate.Ranker;
import accordion.policy.slate.Ranking;
import accordion.policy.slate.Ranks;
import accordion.policy.slate.SparsePolicy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Scores from an outside model: one list for everyone, or one for each user. */
public final class ScoreTable implements PartialPolicy, SparsePolicy {
  private static final String EVERYONE = "";

  /** Items are places in {@code items}. */
  @SuppressWarnings("ArrayRecordComponent")
  private record Listing(int[] items, float[] scores) {}

  private final String file;
  private final List<String> items;
  private final Map<String, Listing> listings;
  private final List<String> warnings;
  // The catalogue's index of each of the table's items, or -1.
  private final int[] index;
  // Whether the scores are a ranker's, of any sign.
  private final boolean ranked;

  private final int catalogue;
  private final Map<Listing, ItemValues> scoresByItem = new ConcurrentHashMap<>();
  private final Map<Listing, ItemValues> logWeightsByItem = new ConcurrentHashMap<>();

  private ScoreTable(
      String file,
      List<String> items,
      Map<String, Listing> listings,
      List<String> warnings,
      int[] index,
      int catalogue,
      boolean ranked) {
    this.catalogue = catalogue;
    this.ranked = ranked;
    this.file = file;
    this.items = items;
    this.listings = listings;
    this.warnings = warnings;
    this.index = index;
  }

  public static ScoreTable read(TableSource source) {
    return read(source, false);
  }

  /** The same table as an order. */
  public static Ranker readRanking(TableSource source) {
    return new Order(read(source, true), new ConcurrentHashMap<>());
  }

  private record Order(ScoreTable table, Map<Listing, Ranking> rankings)
      implements Ranker, SparsePolicy {
    @Override
    public Policy prepare(Catalog catalog) {
      return new Order(table.prepare(catalog), new ConcurrentHashMap<>());
    }

    @Override
    public Ranking ranking(Visitor visitor) {
      Listing listing = table.listingOf(visitor);
      return listing == null
          ? Ranking.EMPTY
          : rankings.computeIfAbsent(
              listing, absent -> new KeptRanking(count -> table.top(listing, count)));
    }

    @Override
    public @Nullable IntToDoubleFunction scoreOfItem(Visitor visitor) {
      Listing listing = table.listingOf(visitor);
      return listing == null
          ? null
          : table.scoresByItem.computeIfAbsent(listing, own -> table.lookUp(own, false)).orNull();
    }

    @Override
    public @Nullable IntToDoubleFunction logWeightOfItem(KnownVisitor visitor) {
      return table.logWeightOfItem(visitor);
    }

    @Override
    public void rank(Visitor visitor, float[] scores) {
      table.write(table.listingOf(visitor), Float.NaN, scores);
    }

    @Override
    public Scope scope() {
      return table.scope();
    }
  }

  private static ScoreTable read(TableSource source, boolean ranked) {
    ScoreRows rows = ScoreRows.read(source);
    Table table = rows.table();
    Map<String, Integer> places = new LinkedHashMap<>();
    Map<String, List<ScoreRows.Entry>> entriesOf = new HashMap<>();
    List<ScoreRows.Entry> kept = rows.withoutPadding();
    List<String> warnings = new ArrayList<>(table.warnings());
    if (kept.size() < rows.entries().size()) {
      warnings.add(
          "%s has %s entries of padding, with the item -1 or the lowest float. They are not shown."
              .formatted(table.name(), Figures.of(rows.entries().size() - kept.size())));
    }
    for (ScoreRows.Entry entry : kept) {
      if (entry.item().isEmpty()) {
        throw table.error(entry.row(), "the item is missing.");
      }

      if (!ranked && entry.score() < 0) {
        throw table.error(
            entry.row(),
            "the score is negative. Items are drawn in proportion to their scores, so take exp() of"
                + " logits. To show the top items, use rank:file=.");
      }
      places.putIfAbsent(entry.item(), places.size());
      entriesOf.computeIfAbsent(entry.user(), id -> new ArrayList<>()).add(entry);
    }
    Map<String, Listing> listings = new HashMap<>();
    entriesOf.forEach((id, entries) -> listings.put(id, listing(rows, entries, places, ranked)));
    return new ScoreTable(
        table.name(), List.copyOf(places.keySet()), listings, warnings, new int[0], 0, ranked);
  }

  private static Listing listing(
      ScoreRows rows, List<ScoreRows.Entry> entries, Map<String, Integer> places, boolean ranked) {
    Listing listing = new Listing(new int[entries.size()], new float[entries.size()]);
    // Only ratios matter, and a float holds them once the largest is one.
    double top = entries.stream().mapToDouble(ScoreRows.Entry::score).max().orElseThrow();
    // A float holds a place in the order, however close the scores are.
    double[] order =
        ranked
            ? entries.stream()
                .mapToDouble(entry -> entry.score() + 0.0)
                .sorted()
                .distinct()
                .toArray()
            : new double[0];
    BitSet seen = new BitSet();
    for (int i = 0; i < entries.size(); i++) {
      ScoreRows.Entry entry = entries.get(i);
      listing.items[i] = requireNonNull(places.get(entry.item()));
      double value = entry.score();
      listing.scores[i] =
          ranked
              ? Arrays.binarySearch(order, value + 0.0)
              : value == 0 ? 0 : (float) Math.max(Float.MIN_NORMAL, value / top);
      if (seen.get(listing.items[i])) {
        throw rows.repeated(entry);
      }
      seen.set(listing.items[i]);
    }
    return listing;
  }

  @Override
  public ScoreTable prepare(Catalog catalog) {
    warnings.forEach(catalog::warn);
    int[] found = Ids.places(items, catalog.items());
    List<String> unknown =
        IntStream.range(0, found.length).filter(i -> found[i] < 0).mapToObj(items::get).toList();
    Map<String, Listing> ofUsers = Ids.spelledAs(listings, catalog.users());
    require(
        listings.values().stream()
            .anyMatch(
                l ->
                    IntStream.range(0, l.items.length)
                        .anyMatch(i -> found[l.items[i]] >= 0 && (ranked || l.scores[i] > 0))),
        "%s gives no item of the log a score%s. Its ids look like '%s', and the log's like"
            + " '%s'.",
        file,
        ranked ? "" : " above 0",
        items.get(0),
        catalog.items().get(0));
    if (!unknown.isEmpty()) {
      catalog.warn(
          "%s scores %s items that the log does not have, such as '%s'. They are not shown."
              .formatted(file, Figures.of(unknown.size()), unknown.get(0)));
    }
    if (!listings.containsKey(EVERYONE)) {
      require(
          !catalog.users().isEmpty(), "%s scores each user, but the log has no user column.", file);
      long unlisted = catalog.users().stream().filter(id -> !ofUsers.containsKey(id)).count();
      require(
          unlisted < catalog.users().size(),
          "%s has scores for none of the users. Check their ids.",
          file);
      if (unlisted > 0) {
        catalog.warn(
            "%s has no scores for %s users. They keep the logged recommender."
                .formatted(file, Figures.of(unlisted)));
      }
    }
    return new ScoreTable(file, items, ofUsers, warnings, found, catalog.items().size(), ranked);
  }

  @Override
  public void score(Visitor visitor, float[] scores) {
    Listing listing = listingOf(visitor);
    if (listing == null) {
      visitor.loggedScores(scores);
    } else {
      write(listing, 0, scores);
    }
  }

  @Override
  public boolean hasScores(Visitor visitor) {
    return listingOf(visitor) != null;
  }

  private @Nullable Listing listingOf(Visitor visitor) {
    return listings.getOrDefault(visitor.user(), listings.get(EVERYONE));
  }

  @Override
  public @Nullable IntToDoubleFunction logWeightOfItem(KnownVisitor visitor) {
    Listing listing = listingOf(visitor);
    return listing == null
        ? null
        : logWeightsByItem.computeIfAbsent(listing, own -> lookUp(own, true)).orNull();
  }

  /** The entries that the catalogue has. */
  private ItemValues lookUp(Listing listing, boolean logWeights) {
    int[] places =
        IntStream.range(0, listing.items.length)
            .filter(i -> index[listing.items[i]] >= 0)
            .toArray();
    float[] values = new float[places.length];
    IntStream.range(0, places.length).forEach(i -> values[i] = listing.scores[places[i]]);
    if (logWeights && ranked) {
      Ranks.toWeights(values, catalogue, values);
    }
    for (int i = 0; i < values.length && logWeights; i++) {
      values[i] = (float) Math.log(values[i]);
    }
    return ItemValues.of(
        Arrays.stream(places).map(i -> index[listing.items[i]]).toArray(), values, catalogue);
  }

  private long[] top(Listing listing, int count) {
    BestKeys best = new BestKeys(count, -Float.MAX_VALUE);
    for (int i = 0; i < listing.items.length; i++) {
      if (index[listing.items[i]] >= 0) {
        best.offer(listing.scores[i], index[listing.items[i]]);
      }
    }
    return best.sorted();
  }

  private void write(@Nullable Listing listing, float unlisted, float[] scores) {
    Arrays.fill(scores, unlisted);
    for (int i = 0; listing != null && i < listing.items.length; i++) {
      if (index[listing.items[i]] >= 0) {
        scores[index[listing.items[i]]] = listing.scores[i];
      }
    }
  }

  @Override
  public Scope scope() {
    return listings.keySet().equals(Set.of(EVERYONE)) ? Scope.EVERYONE : Scope.HISTORY;
  }

  @Override
  public String name() {
    return "scores";
  }
}
