package accordion.policy.builtin;

import static accordion.InputException.require;
import static java.util.Objects.requireNonNull;

import accordion.core.Figures;
import accordion.log.table.Table;
import accordion.policy.Catalog;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/** Scores from an outside model: one list for everyone, or one for each user. */
public final class ScoreTable implements Policy {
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

  private ScoreTable(
      String file,
      List<String> items,
      Map<String, Listing> listings,
      List<String> warnings,
      int[] index) {
    this.file = file;
    this.items = items;
    this.listings = listings;
    this.warnings = warnings;
    this.index = index;
  }

  public static ScoreTable read(Path path) {
    ScoreRows rows = ScoreRows.read(path);
    Table table = rows.table();
    Map<String, Integer> places = new LinkedHashMap<>();
    Map<String, List<ScoreRows.Entry>> entriesOf = new HashMap<>();
    for (ScoreRows.Entry entry : rows.entries()) {
      if (entry.item().isEmpty()) {
        throw table.error(entry.row(), "the item is missing.");
      }
      if (entry.score() < 0) {
        throw table.error(
            entry.row(),
            "the score is negative. Items are drawn in proportion to their scores, so take exp() of"
                + " logits.");
      }
      places.putIfAbsent(entry.item(), places.size());
      entriesOf.computeIfAbsent(entry.user(), id -> new ArrayList<>()).add(entry);
    }
    Map<String, Listing> listings = new HashMap<>();
    entriesOf.forEach((id, entries) -> listings.put(id, listing(rows, entries, places)));
    return new ScoreTable(
        table.name(), List.copyOf(places.keySet()), listings, table.warnings(), new int[0]);
  }

  private static Listing listing(
      ScoreRows rows, List<ScoreRows.Entry> entries, Map<String, Integer> places) {
    Listing listing = new Listing(new int[entries.size()], new float[entries.size()]);
    // Only ratios matter, and a float holds them once the largest is one.
    double top = entries.stream().mapToDouble(ScoreRows.Entry::score).max().orElseThrow();
    BitSet seen = new BitSet();
    for (int i = 0; i < entries.size(); i++) {
      ScoreRows.Entry entry = entries.get(i);
      listing.items[i] = requireNonNull(places.get(entry.item()));
      double value = entry.score();
      listing.scores[i] = value == 0 ? 0 : (float) Math.max(Float.MIN_NORMAL, value / top);
      if (seen.get(listing.items[i])) {
        throw rows.repeated(entry);
      }
      seen.set(listing.items[i]);
    }
    return listing;
  }

  @Override
  public Policy prepare(Catalog catalog) {
    warnings.forEach(catalog::warn);
    Map<String, Integer> known = new HashMap<>();
    catalog.items().forEach(id -> known.put(id, known.size()));
    int[] found = items.stream().mapToInt(id -> known.getOrDefault(id, -1)).toArray();
    List<String> unknown = items.stream().filter(id -> !known.containsKey(id)).toList();
    require(
        listings.values().stream()
            .anyMatch(
                l ->
                    IntStream.range(0, l.items.length)
                        .anyMatch(i -> found[l.items[i]] >= 0 && l.scores[i] > 0)),
        "%s gives no item of the log a score above 0. Its ids look like '%s', and the log's like"
            + " '%s'.",
        file,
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
      long unlisted = catalog.users().stream().filter(id -> !listings.containsKey(id)).count();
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
    return new ScoreTable(file, items, listings, warnings, found);
  }

  @Override
  public void score(Visitor visitor, float[] scores) {
    Listing listing = listings.getOrDefault(visitor.user(), listings.get(EVERYONE));
    if (listing == null) {
      visitor.loggedScores(scores);
      return;
    }
    Arrays.fill(scores, 0);
    for (int i = 0; i < listing.items.length; i++) {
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
