package accordion.policy.builtin;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.log.Role;
import accordion.log.TableSource;
import accordion.log.cell.CellLists;
import accordion.log.cell.ColumnNames;
import accordion.log.table.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A table of scores in any of the shapes that recommender libraries write: a row for each item with
 * its score or its rank, or a row for each user with a list of items, best first.
 *
 * <p>Where the table gives only an order, an item's score is 1 over its place.
 */
record ScoreRows(Table table, List<Entry> entries, boolean perUser) {
  private static final List<String> USERS =
      List.of("query_id", "user_idx", "user_index", "query", "qid", "session_id");
  private static final List<String> ITEMS =
      List.of(
          "item_idx",
          "item_index",
          "doc_id",
          "candidate",
          "candidate_id",
          "recommended_item",
          "recommended_item_id");
  private static final List<String> LISTS =
      List.of(
          "recs",
          "rec_items",
          "recommended_items",
          "recommendation",
          "top_items",
          "top_k",
          "top_n",
          "predictions",
          "prediction",
          "candidates",
          "ids");
  private static final List<String> SCORES =
      List.of(
          "score",
          "scores",
          "prediction",
          "pred",
          "relevance",
          "predicted_score",
          "predicted_rating",
          "pred_score",
          "est",
          "probability",
          "prob");
  private static final List<String> RANKS = List.of("rank", "ranking", "rnk", "ranks");

  /** These may also be what the user did, or where the item was, so they come last. */
  private static final List<String> RATINGS = List.of("rating", "ratings", "weight");

  private static final Pattern NUMBERED =
      Pattern.compile("(?:item|rec|recommendation|rank|top)(\\d{1,4})");

  private static final Pattern FRACTION = Pattern.compile("-?\\d*\\.\\d*[1-9]\\d*([eE].*)?");

  /** {@code user} is empty for everyone, and {@code row} is the table's. Scores have any sign. */
  record Entry(String user, String item, double score, int row) {}

  static ScoreRows read(TableSource source) {
    Table table =
        Table.read(
            source,
            Stream.of(
                    Role.USER.commonNames(),
                    Role.ITEM.commonNames(),
                    Role.SHOWN.commonNames(),
                    USERS,
                    ITEMS,
                    LISTS,
                    SCORES,
                    RANKS,
                    RATINGS)
                .flatMap(List::stream)
                .toArray(String[]::new));
    require(table.rows() > 0, "%s has no scores.", source);
    int user = find(table, "", Role.USER.commonNames(), USERS);
    int item = find(table, "", Role.ITEM.commonNames(), ITEMS);
    int list = item < 0 ? find(table, "", Role.SHOWN.commonNames(), LISTS) : -1;
    int[] numbered = item < 0 && list < 0 ? numbered(table) : new int[0];
    if (numbered.length > 1) {
      return ofNumberedColumns(table, user, numbered);
    }
    // Spark writes a list of objects, such as recommendations.item_id and recommendations.rating.
    String prefix = list < 0 ? "" : table.header().get(list) + ".";
    int field =
        list < 0 ? -1 : find(table, prefix, Role.ITEM.commonNames(), ITEMS, List.of("id", "key"));
    int items = field >= 0 ? field : Math.max(item, list);
    return of(
        table, user, items < 0 ? table.column("item") : items, field < 0 ? "" : prefix, list >= 0);
  }

  private static ScoreRows of(Table table, int user, int items, String prefix, boolean lists) {
    int named = find(table, prefix, SCORES, prefix.isEmpty() ? List.of() : List.of("value"));
    int rank = find(table, prefix, RANKS);
    int score =
        named >= 0 && named != items ? named : rank >= 0 ? -1 : find(table, prefix, RATINGS);
    int order = score >= 0 ? -1 : rank >= 0 ? rank : find(table, prefix, List.of("position"));
    int values = Math.max(score, order);
    List<Entry> entries = new ArrayList<>();
    for (int row = 0; row < table.rows(); row++) {
      String id = user < 0 ? "" : table.text(row, user);
      if (lists
          || table.isList(row, items)
          || (values < 0 && CellLists.isBracketed(table.text(row, items)))) {
        addList(table, row, id, items, values, entries);
      } else {
        require(
            values >= 0,
            "%s has no column 'score' or 'rank'. Its columns are %s. Name one of them score if more"
                + " is better, or rank if less is.",
            table.name(),
            ColumnNames.list(table.header()));
        entries.add(new Entry(id, table.text(row, items), table.number(row, values), row));
      }
    }
    require(!entries.isEmpty(), "%s has no scores.", table.name());
    return new ScoreRows(table, score < 0 ? byPlace(entries) : entries, user >= 0);
  }

  private static void addList(
      Table table, int row, String user, int items, int values, List<Entry> entries) {
    List<String> ids = table.list(row, items);
    if (ids.stream().anyMatch(id -> !id.isEmpty() && "{[(".indexOf(id.charAt(0)) >= 0)) {
      throw table.error(
          row,
          "the list holds pairs or objects as text. Write the items and their scores as two lists,"
              + " or save it as JSON or Parquet.");
    }
    double[] numbers =
        values < 0
            ? IntStream.range(0, ids.size()).asDoubleStream().toArray()
            : table.numbers(row, values);
    if (numbers.length != ids.size()) {
      throw table.error(
          row,
          "there are "
              + numbers.length
              + " numbers for "
              + ids.size()
              + " items. Give one for each.");
    }
    for (int i = 0; i < numbers.length; i++) {
      entries.add(new Entry(user, ids.get(i), numbers[i], row));
    }
  }

  /** Columns such as item_1, item_2 and item_3, in the order of their numbers. */
  private static int[] numbered(Table table) {
    Map<Integer, Integer> columns = new TreeMap<>();
    for (int column = 0; column < table.header().size(); column++) {
      Matcher name = NUMBERED.matcher(ColumnNames.key(table.header().get(column)));
      if (name.matches() && columns.put(Integer.parseInt(name.group(1)), column) != null) {
        return new int[0];
      }
    }
    return columns.values().stream().mapToInt(Integer::intValue).toArray();
  }

  private static ScoreRows ofNumberedColumns(Table table, int user, int[] columns) {
    List<Entry> entries = new ArrayList<>();
    for (int row = 0; row < table.rows(); row++) {
      for (int place = 0; place < columns.length; place++) {
        String item = table.text(row, columns[place]);
        if (FRACTION.matcher(item).matches()) {
          throw table.error(
              row,
              "its numbered columns hold scores, where ids were expected. Write one row for each"
                  + " user and item.");
        }
        if (!item.isEmpty()) {
          entries.add(
              new Entry(user < 0 ? "" : table.text(row, user), item, 1.0 / (place + 1), row));
        }
      }
    }
    require(!entries.isEmpty(), "%s has no scores.", table.name());
    return new ScoreRows(table, entries, user >= 0);
  }

  /** Ranks may count from 0 or from 1. */
  private static List<Entry> byPlace(List<Entry> ranks) {
    double first = ranks.stream().mapToDouble(Entry::score).min().orElse(0);
    return ranks.stream()
        .map(e -> new Entry(e.user, e.item, 1 / (1 + e.score - first), e.row))
        .toList();
  }

  @SafeVarargs
  private static int find(Table table, String prefix, List<String>... names) {
    for (List<String> some : names) {
      int column = table.find(some.stream().map(name -> prefix + name).toArray(String[]::new));
      if (column >= 0) {
        return column;
      }
    }
    return -1;
  }

  /**
   * Libraries fill a short list up with the item -1, or with the lowest float. One entry of -1 may
   * be an item.
   */
  List<Entry> withoutPadding() {
    Map<String, Long> fillers =
        entries.stream()
            .filter(entry -> entry.item.equals("-1"))
            .collect(Collectors.groupingBy(Entry::user, Collectors.counting()));
    boolean filled = fillers.values().stream().anyMatch(count -> count > 1);
    List<Entry> kept =
        entries.stream()
            .filter(
                entry ->
                    Math.abs(entry.score / Float.MAX_VALUE + 1) > 1e-3
                        && !(filled && entry.item.equals("-1")))
            .toList();
    require(!kept.isEmpty(), "%s has no scores, only padding.", table.name());
    return kept;
  }

  /** The error for an item that one user has twice. */
  InputException repeated(Entry entry) {
    String advice =
        perUser || table.header().size() <= 2
            ? "Keep one row."
            : "If one of the columns "
                + ColumnNames.list(table.header())
                + " holds users, name it user. Otherwise keep one row.";
    return table.error(entry.row, "the item " + entry.item + " is scored twice. " + advice);
  }
}
