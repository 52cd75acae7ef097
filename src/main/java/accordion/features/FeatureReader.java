package accordion.features;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.core.Json;
import accordion.log.LogSummary;
import accordion.log.Role;
import accordion.log.TableSource;
import accordion.log.cell.ColumnNames;
import accordion.log.table.Table;
import com.fasterxml.jackson.databind.node.ArrayNode;
import java.time.Year;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Finds the ids of a feature table, checks them, and sets the release dates apart. */
final class FeatureReader {
  private static final String RELEASED = "released";

  /** Beside the id's, the names that help to find a header under a title. */
  private static final List<String> COMMON_FEATURES =
      List.of(
          RELEASED,
          "genre",
          "genres",
          "category",
          "tag",
          "tags",
          "title",
          "name",
          "price",
          "brand",
          "age",
          "gender",
          "country",
          "group");

  private static final List<String> KEYS =
      List.of("feature", "feature_name", "key", "attribute", "property", "variable");
  private static final List<String> VALUES = List.of("value", "feature_value", "val");

  private final Table table;
  private final FeatureTable.Kind kind;
  private final List<String> idNames;
  private final List<String> warnings;

  FeatureReader(TableSource file, FeatureTable.Kind kind) {
    this.kind = kind;
    idNames = idNames(kind);
    table =
        widened(
            Table.read(
                file,
                Stream.of(idNames, COMMON_FEATURES, KEYS, VALUES)
                    .flatMap(List::stream)
                    .toArray(String[]::new)));
    warnings = new ArrayList<>(table.warnings());
  }

  /** A long table, as RecTools takes it, has only an id, a feature's name and its value. */
  private Table widened(Table read) {
    int[] columns =
        Stream.of(idNames, KEYS, VALUES)
            .mapToInt(names -> read.find(names.toArray(String[]::new)))
            .toArray();
    long named =
        read.header().stream()
            .map(ColumnNames::key)
            .filter(key -> !key.isEmpty() && !key.equals("unnamed0"))
            .count();
    boolean isLong =
        named == columns.length
            && Arrays.stream(columns).allMatch(column -> column >= 0)
            && IntStream.range(0, read.rows())
                    .mapToObj(row -> read.text(row, columns[1]))
                    .distinct()
                    .count()
                < read.rows();
    return isLong ? read.pivoted(columns[0], columns[1], columns[2]) : read;
  }

  static List<String> idNames(FeatureTable.Kind kind) {
    Role role = kind == FeatureTable.Kind.ITEM ? Role.ITEM : Role.USER;
    // In "id,product" the second is a name, and in "id,product_id" the first is the row's number.
    Map<Boolean, List<String>> common =
        role.commonNames().stream()
            .collect(
                Collectors.partitioningBy(
                    name -> name.endsWith("id") || name.equals(kind.toString())));
    return Stream.of(common.get(true), List.of("id"), common.get(false))
        .flatMap(List::stream)
        .toList();
  }

  FeatureTable read() {
    require(
        table.rows() > 0,
        "%s has no rows. Give a header, and a row for each %s.",
        table.name(),
        kind);
    int[] named = IntStream.range(0, table.header().size()).filter(c -> !isRowNumbers(c)).toArray();
    int id = idColumn(named);
    int released = kind == FeatureTable.Kind.ITEM ? table.find(RELEASED) : -1;
    int[] columns = Arrays.stream(named).filter(c -> c != id && hasValues(c)).toArray();
    Map<String, Integer> rowOfId = rowOfEachId(id, columns);
    int[] rows = rowOfId.values().stream().mapToInt(Integer::intValue).toArray();
    List<CodedColumn> features = new ArrayList<>();
    for (int column : columns) {
      // Refuses a name that is there twice.
      String name = table.header().get(table.column(table.header().get(column)));
      if (column != released) {
        features.add(
            CodedColumn.of(name, Arrays.stream(rows).mapToObj(row -> text(row, column)).toList()));
      }
    }
    return new FeatureTable(
        table.name(),
        kind,
        List.copyOf(rowOfId.keySet()),
        released(released, rows),
        List.copyOf(features),
        List.copyOf(warnings));
  }

  /** As pandas and R write them. Those of pandas may also be the ids, if there are no others. */
  private boolean isRowNumbers(int column) {
    String key = ColumnNames.key(table.header().get(column));
    return column == 0 && (key.isEmpty() || key.equals("unnamed0"));
  }

  /** A column with neither a name nor values comes from a trailing separator. */
  private boolean hasValues(int column) {
    return !table.header().get(column).isEmpty()
        || IntStream.range(0, table.rows()).anyMatch(row -> !table.isMissing(row, column));
  }

  private int idColumn(int[] named) {
    int found = table.find(idNames.toArray(String[]::new));
    if (found >= 0) {
      return found;
    }
    Set<String> keys = idNames.stream().map(ColumnNames::key).collect(Collectors.toSet());
    if (IntStream.range(0, table.header().size())
        .anyMatch(c -> keys.contains(ColumnNames.key(table.text(0, c))))) {
      throw table.error(0, "this seems to be the header. Remove the lines above it.");
    }
    int first =
        named.length > 0 && ColumnNames.suggestsIds(table.header().get(named[0])) ? named[0] : 0;
    String name = table.header().get(first);
    require(
        Double.isNaN(ColumnNumbers.number(name, false)),
        "%s seems to have no header: its first line starts with %s. Add one, with the ids under"
            + " %s.",
        table.name(),
        ColumnNames.quote(name),
        ColumnNames.quote(kind + "_id"));
    warnings.add(
        "The %s ids of %s were taken from its first column, %s. If they are in another, call that %s."
            .formatted(
                kind, table.name(), ColumnNames.quote(name), ColumnNames.quote(kind + "_id")));
    return first;
  }

  /** In sorted order. */
  private Map<String, Integer> rowOfEachId(int id, int[] columns) {
    Map<String, Integer> rows = new TreeMap<>();
    List<Long> withoutId = new ArrayList<>();
    for (int row = 0; row < table.rows(); row++) {
      String text = table.text(row, id);
      if (text.isEmpty()) {
        withoutId.add(table.line(row));
        continue;
      }
      Integer earlier = rows.putIfAbsent(text, row);
      if (earlier != null) {
        checkEqual(earlier, row, text, columns);
      }
    }
    require(
        !rows.isEmpty(),
        "The column %s of %s has no ids. Fill it in.",
        ColumnNames.quote(table.header().get(id)),
        table.name());
    if (!withoutId.isEmpty()) {
      var skipped =
          new LogSummary.Skipped(
              "no id", withoutId.size(), table.name(), withoutId.stream().limit(10).toList());
      warnings.add("Skipped " + skipped + ".");
    }
    return rows;
  }

  private void checkEqual(int earlier, int row, String id, int[] columns) {
    for (int column : columns) {
      if (!text(earlier, column).equals(text(row, column))) {
        throw table.error(
            row,
            "the %s %s is also on line %s, where its %s is %s and not %s. Keep one row for each %s."
                .formatted(
                    kind,
                    ColumnNames.quote(id),
                    table.line(earlier),
                    ColumnNames.quote(table.header().get(column)),
                    ColumnNames.quote(text(earlier, column)),
                    ColumnNames.quote(text(row, column)),
                    kind));
      }
    }
  }

  private String text(int row, int column) {
    if (!table.isList(row, column)) {
      return table.text(row, column).strip();
    }
    ArrayNode list = Json.MAPPER.createArrayNode();
    table.list(row, column).forEach(list::add);
    return list.toString();
  }

  private long[] released(int column, int[] rows) {
    long[] released = new long[rows.length];
    Arrays.fill(released, FeatureTable.NO_DATE);
    int[] dated =
        IntStream.range(0, rows.length)
            .filter(i -> column >= 0 && !table.isMissing(rows[i], column))
            .toArray();
    if (dated.length > 0) {
      long[] times = times(column, Arrays.stream(dated).map(i -> rows[i]).toArray());
      IntStream.range(0, dated.length).forEach(i -> released[dated[i]] = times[i]);
    }
    return released;
  }

  private long[] times(int column, int[] rows) {
    List<String> labels =
        Arrays.stream(rows).mapToObj(row -> ColumnLists.label(text(row, column))).toList();
    if (labels.stream().allMatch(label -> label.matches("(1[5-9]|20)\\d\\d"))) {
      return labels.stream()
          .mapToLong(
              year ->
                  Year.parse(year).atDay(1).atStartOfDay(ZoneOffset.UTC).toInstant().toEpochMilli())
          .toArray();
    }
    try {
      return table.times(column, rows);
    } catch (InputException e) {
      throw new InputException(
          e.getMessage()
              + " The log's time options do not apply to the column 'released', so write its dates"
              + " like 2024-03-13 or 2024-03-13T15:04:05Z.",
          e);
    }
  }
}
