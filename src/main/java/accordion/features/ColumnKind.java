package accordion.features;

import accordion.InputException;
import accordion.log.cell.ColumnNames;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What a column holds, judged by its values and its name. */
enum ColumnKind {
  NUMBER(""),
  DATE(""),
  CATEGORY(""),
  TAGS(""),
  VECTOR(""),
  CONSTANT("it has only one value, or none"),
  UNIQUE("nearly every value is unique"),
  TEXT("it is free text"),
  DECORATED("its numbers have units or brackets; write them like -12.5"),
  RAGGED("its vectors differ in length, or hold something other than numbers"),
  UNCLEAR_DATE("its dates cannot be read with certainty; write them like 2024-03-13");

  /** Whole numbers with at most this many values are categories, as hours of the day are. */
  private static final int FEW = 24;

  /** The share of cells that must be numbers or dates, for the rest to be taken as missing. */
  private static final double READABLE = 0.95;

  private static final double NEARLY_ALL = 0.9;
  private static final int WORDS_OF_TEXT = 4;

  /** How many of a column's lists are looked at to tell tags from vectors. */
  private static final int LISTS = 2000;

  private static final Pattern AMOUNT = Pattern.compile("[-+(\\p{Sc} ]*\\d[\\d.,]*+\\D{0,8}");
  private static final Pattern TAG_WORDS =
      Pattern.compile("tags?|genres?|categories|labels|topics?|keywords?|ids");
  private static final Pattern VECTOR_WORDS = Pattern.compile("vec(tor)?|emb(edding)?s?|factors");

  /** Why such a column is left out; empty if it is used. */
  final String objection;

  ColumnKind(String objection) {
    this.objection = objection;
  }

  static ColumnKind of(CodedColumn column) {
    int known = column.knownRows();
    long levels = column.values().stream().map(ColumnLists::label).distinct().count();
    if (levels == 0 || (levels == 1 && known == column.rows())) {
      return CONSTANT;
    }
    double[] numbers = ColumnNumbers.numbers(column);
    if (isReadable(column, numbers) && !areNumberedTags(column)) {
      boolean whole = Arrays.stream(numbers).allMatch(x -> Double.isNaN(x) || x == Math.rint(x));
      boolean few = levels <= FEW && 2 * levels <= known;
      boolean labels = whole && (few || ColumnNames.suggestsIds(column.name()));
      return labels || levels == 1 ? ofLabels(column, levels) : NUMBER;
    }
    try {
      if (levels > 1 && isReadable(column, ColumnNumbers.days(column))) {
        return DATE;
      }
    } catch (InputException ambiguous) {
      return UNCLEAR_DATE;
    }
    ColumnKind lists = ofLists(column);
    ColumnKind kind = lists == null ? ofLabels(column, levels) : lists;
    return kind == UNIQUE && column.values().stream().allMatch(AMOUNT.asMatchPredicate())
        ? DECORATED
        : kind;
  }

  /** One word among many numbers, such as "unknown", stands for a missing one. */
  private static boolean isReadable(CodedColumn column, double[] parsed) {
    long words = Arrays.stream(parsed).filter(Double::isNaN).count();
    return column.rowsWhere(v -> !Double.isNaN(parsed[v])) >= READABLE * column.knownRows()
        || (words == 1 && parsed.length > FEW / 2);
  }

  /** 39,68 is two tags if the name says so, or if what follows a comma also comes first. */
  private static boolean areNumberedTags(CodedColumn column) {
    String separator = ColumnLists.separator(column);
    if (separator.isBlank()
        || column.values().stream().anyMatch(text -> text.matches(".*([-%]|\\..*,|,0\\d).*"))) {
      return false;
    }
    if (isNamed(column, TAG_WORDS) || !separator.equals(",")) {
      return isNamed(column, TAG_WORDS)
          || column.rowsWhere(v -> column.values().get(v).contains(separator)) > 1;
    }
    Set<String> alone = Set.copyOf(column.values());
    List<String> later =
        column.values().stream()
            .flatMap(text -> ColumnLists.entries(text, ",").stream().skip(1))
            .distinct()
            .toList();
    // One decimal place gives the digits 1 to 9, which whole numbers have too.
    return later.stream().anyMatch(entry -> entry.length() > 1)
        && later.stream().filter(alone::contains).count() >= 0.8 * later.size()
        && column.rowsWhere(v -> !column.values().get(v).contains(",")) >= 0.3 * column.knownRows();
  }

  private static ColumnKind ofLabels(CodedColumn column, long levels) {
    int known = column.knownRows();
    if (2 * levels > known && meanWords(column.values()) >= WORDS_OF_TEXT) {
      return TEXT;
    }
    return levels > 1 && levels > NEARLY_ALL * known ? UNIQUE : CATEGORY;
  }

  /** Null if the values are not lists, as a title with a comma is not. */
  private static @Nullable ColumnKind ofLists(CodedColumn column) {
    String separator = ColumnLists.separator(column);
    if (separator.isEmpty() && column.values().stream().noneMatch(ColumnLists::isBracketed)) {
      return null;
    }
    int step = 1 + column.values().size() / LISTS;
    List<String> sample =
        IntStream.range(0, column.values().size())
            .filter(v -> v % step == 0)
            .mapToObj(column.values()::get)
            .toList();
    if (areVectors(column, sample, separator)) {
      return VectorEncoder.length(column, separator) > 0 ? VECTOR : RAGGED;
    }
    if (areQualifiedNames(column, sample, separator)) {
      return null;
    }
    Map<String, Long> tags = Levels.count(column, text -> ColumnLists.tags(text, separator));
    long uses = tags.values().stream().mapToLong(Long::longValue).sum();
    long repeated =
        tags.values().stream().filter(rows -> rows > 1).mapToLong(Long::longValue).sum();
    return 2 * repeated > uses && meanWords(tags.keySet()) < WORDS_OF_TEXT ? TAGS : null;
  }

  /**
   * In "Paris, France" what comes first is of another kind than what follows, which tags are not.
   */
  private static boolean areQualifiedNames(
      CodedColumn column, List<String> sample, String separator) {
    if (!separator.equals(",")
        || isNamed(column, TAG_WORDS)
        || sample.stream().anyMatch(ColumnLists::isBracketed)) {
      return false;
    }
    List<List<String>> lists =
        sample.stream()
            .map(text -> ColumnLists.entries(text, separator))
            .filter(list -> !list.isEmpty())
            .toList();
    Set<String> firsts = lists.stream().map(list -> list.get(0)).collect(Collectors.toSet());
    return lists.stream()
        .allMatch(
            list ->
                list.stream()
                    .skip(1)
                    .noneMatch(later -> firsts.contains(later) && !later.equals(list.get(0))));
  }

  /** Whole numbers are tags, unless they are negative or repeat within a list. */
  private static boolean areVectors(CodedColumn column, List<String> sample, String separator) {
    List<double[]> lists =
        sample.stream()
            .map(text -> ColumnLists.vector(text, separator))
            .filter(list -> list.length > 0 && Arrays.stream(list).noneMatch(Double::isNaN))
            .toList();
    if (2 * lists.size() <= sample.size()) {
      return false;
    }
    boolean oneLength = lists.stream().allMatch(list -> list.length == lists.get(0).length);
    return isNamed(column, VECTOR_WORDS)
        || lists.stream().flatMapToDouble(Arrays::stream).anyMatch(x -> x != Math.rint(x))
        || (oneLength
            && !isNamed(column, TAG_WORDS)
            && lists.stream()
                .anyMatch(
                    list ->
                        Arrays.stream(list).filter(x -> x >= 0).distinct().count() < list.length));
  }

  private static boolean isNamed(CodedColumn column, Pattern words) {
    return ColumnNames.words(column.name()).stream().anyMatch(words.asMatchPredicate());
  }

  private static double meanWords(Collection<String> texts) {
    return texts.stream()
        .mapToLong(text -> 1 + text.chars().filter(c -> c == ' ').count())
        .average()
        .orElse(0);
  }
}
