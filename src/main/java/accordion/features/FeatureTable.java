package accordion.features;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.Internal;
import accordion.core.Figures;
import accordion.log.TableSource;
import accordion.log.cell.ColumnNames;
import accordion.log.cell.Ids;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** A table of items or of users, with one row for each id. Immutable. */
public final class FeatureTable {
  /** In {@link #released()}, for an item that has no date. */
  public static final long NO_DATE = Long.MIN_VALUE;

  private static final double LEAST_MATCHED = 0.05;
  private static final int EXAMPLES = 3;

  /** Whose features a table holds. */
  public enum Kind {
    ITEM,
    USER;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /**
   * How a log's ids meet the table.
   *
   * @param rows [log id] its row, or -1
   * @param lacking the log's ids that have no row
   * @param unmatched the rows that match no id of the log
   * @param warnings sentences on both, if there are any
   */
  public record Match(int[] rows, int lacking, int unmatched, List<String> warnings) {}

  private final String name;
  private final Kind kind;
  private final List<String> ids;
  private final long[] released;
  private final List<CodedColumn> features;
  private final List<String> warnings;

  FeatureTable(
      String name,
      Kind kind,
      List<String> ids,
      long[] released,
      List<CodedColumn> features,
      List<String> warnings) {
    this.name = name;
    this.kind = kind;
    this.ids = ids;
    this.released = released;
    this.features = features;
    this.warnings = warnings;
  }

  /** Reads any file or folder that a log may be. */
  public static FeatureTable read(Path file, Kind kind) {
    return read(TableSource.of(file), kind);
  }

  public static FeatureTable read(TableSource source, Kind kind) {
    return new FeatureReader(source, kind).read();
  }

  /** The same rows, with ids such as 7.0 as the log spells them. */
  @Internal
  public FeatureTable spelledAs(List<String> logIds) {
    List<String> spelled = Ids.spelledAs(ids, logIds);
    if (spelled.equals(ids)) {
      return this;
    }
    int[] order =
        IntStream.range(0, ids.size())
            .boxed()
            .sorted(Comparator.comparing(spelled::get))
            .mapToInt(Integer::intValue)
            .toArray();
    return new FeatureTable(
        name,
        kind,
        Arrays.stream(order).mapToObj(spelled::get).toList(),
        Arrays.stream(order).mapToLong(row -> released[row]).toArray(),
        features.stream()
            .map(
                one ->
                    new CodedColumn(
                        one.name(),
                        one.values(),
                        Arrays.stream(order).map(row -> one.code()[row]).toArray()))
            .toList(),
        warnings);
  }

  /** The names under which such a table may hold its ids, likeliest first. */
  @Internal
  public static List<String> idNames(Kind kind) {
    return FeatureReader.idNames(kind);
  }

  /** The path, for messages. */
  public String name() {
    return name;
  }

  public Kind kind() {
    return kind;
  }

  /** [row] in sorted order, so the order of the file plays no part. */
  public List<String> ids() {
    return ids;
  }

  /** The id's row, or -1. */
  public int row(String id) {
    return Math.max(-1, Collections.binarySearch(ids, id));
  }

  /**
   * [row] when the item can first be shown, in milliseconds since 1970 UTC, or {@link #NO_DATE}.
   */
  public long[] released() {
    return released.clone();
  }

  /** What was skipped or assumed to read the file. */
  public List<String> warnings() {
    return warnings;
  }

  List<CodedColumn> features() {
    return features;
  }

  /** Finds the row of each of a log's distinct ids, and refuses a table that has almost none. */
  public Match match(List<String> logIds) {
    int[] rows = logIds.stream().mapToInt(this::row).toArray();
    BitSet matched = new BitSet();
    Arrays.stream(rows).filter(row -> row >= 0).forEach(matched::set);
    List<String> lacking = logIds.stream().filter(id -> row(id) < 0).toList();
    List<String> unmatched =
        IntStream.range(0, ids.size()).filter(row -> !matched.get(row)).mapToObj(ids::get).toList();
    require(
        matched.cardinality() >= LEAST_MATCHED * logIds.size(),
        "%s has rows for only %s of the log's %s %ss. The log has ids such as %s, and the table"
            + " such as %s. Check that it is the table of %ss, and that both write ids alike.",
        name,
        Figures.of(matched.cardinality()),
        Figures.of(logIds.size()),
        kind,
        examples(lacking),
        examples(unmatched.isEmpty() ? ids : unmatched),
        kind);
    List<String> sentences = new ArrayList<>();
    if (!lacking.isEmpty()) {
      sentences.add(
          "%s has no row for %s of the log's %s %ss, such as %s. Their features count as missing."
              .formatted(
                  name,
                  Figures.of(lacking.size()),
                  Figures.of(logIds.size()),
                  kind,
                  examples(lacking)));
    }
    if (!unmatched.isEmpty()) {
      sentences.add(
          "The log lacks %s of the %s %ss of %s, such as %s."
              .formatted(
                  Figures.of(unmatched.size()),
                  Figures.of(ids.size()),
                  kind,
                  name,
                  examples(unmatched)));
    }
    return new Match(rows, lacking.size(), unmatched.size(), List.copyOf(sentences));
  }

  private static String examples(List<String> ids) {
    return ColumnNames.list(ids.subList(0, Math.min(EXAMPLES, ids.size())));
  }

  /** The columns that {@link #segment} takes: categories, numbers and dates. */
  public List<String> segmentColumns() {
    return features.stream().filter(SegmentLabels::canSplit).map(CodedColumn::name).toList();
  }

  /** [row] a short label: its category, or the quartile of its number. */
  public List<String> segment(String column) {
    int found = ColumnNames.find(features.stream().map(CodedColumn::name).toList(), column, name);
    if (found < 0 || !SegmentLabels.canSplit(features.get(found))) {
      List<String> usable = segmentColumns();
      throw new InputException(
          "%s has no column %s of categories or numbers to split by.%s"
              .formatted(
                  name,
                  ColumnNames.quote(column),
                  usable.isEmpty() ? "" : " Name one of " + ColumnNames.list(usable) + "."));
    }
    return SegmentLabels.labels(features.get(found));
  }
}
