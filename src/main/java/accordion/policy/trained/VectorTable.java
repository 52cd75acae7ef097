package accordion.policy.trained;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.log.Role;
import accordion.log.TableSource;
import accordion.log.cell.BadValue;
import accordion.log.cell.Cell;
import accordion.log.cell.CellLists;
import accordion.log.cell.ColumnNames;
import accordion.log.cell.Numbers;
import accordion.log.table.ReadHints;
import accordion.log.table.Records;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A table with an id and a vector in each row: numbers in the other columns, or a list in one. It
 * is read row by row, so it takes no more memory than its floats.
 */
final class VectorTable {
  private static final Pattern ONE_POINT = Pattern.compile("[-+]?[1-9]\\d{0,2}\\.\\d{3}");

  final String file;
  final Map<String, Integer> rows = new LinkedHashMap<>();
  final List<float[]> vectors = new ArrayList<>();
  final List<String> warnings = new ArrayList<>();

  private final Role role;
  private List<String> columns = List.of();
  private List<String> factors = List.of();
  private boolean decimalComma;
  private @Nullable String maybeGrouped;

  private VectorTable(TableSource source, Role role) {
    file = source.toString();
    this.role = role;
  }

  static VectorTable read(TableSource source, Role role) {
    VectorTable table = new VectorTable(source, role);
    ReadHints hints = IdRows.hints(role);
    source.parts(hints).forEach(part -> part.read(hints, table::append));
    require(!table.vectors.isEmpty(), "%s has no rows.", source);
    require(
        !table.decimalComma || table.maybeGrouped == null,
        "%s has numbers with a decimal comma, so the point in '%s' may group thousands. Save them"
            + " without grouping.",
        source,
        String.valueOf(table.maybeGrouped));
    return table;
  }

  int rank() {
    return vectors.get(0).length;
  }

  /** Takes the other's order of columns, if it has the same names in another. */
  void alignWith(VectorTable other) {
    int[] from =
        other.factors.stream().mapToInt(factors::indexOf).filter(k -> k >= 0).distinct().toArray();
    if (from.length == rank() && !factors.equals(other.factors)) {
      for (float[] vector : vectors) {
        float[] before = vector.clone();
        IntStream.range(0, from.length).forEach(k -> vector[k] = before[from[k]]);
      }
    }
  }

  private void append(Records records) throws IOException {
    List<String> header = records.header();
    require(
        columns.isEmpty() || columns.equals(header),
        "%s has other columns than the files before it.",
        records.name());
    columns = header;
    int id = IdRows.column(header, role, records.name());
    // pandas writes its row numbers under an empty name, or under one of its own.
    int[] values =
        IntStream.range(0, header.size())
            .filter(
                c -> c != id && !header.get(c).matches("\\s*|Unnamed: \\d+|__index_level_\\d+__"))
            .toArray();
    require(
        values.length > 0,
        "%s needs a column of ids, and then the vectors. Its columns are %s.",
        records.name(),
        ColumnNames.list(header));
    factors = Arrays.stream(values).mapToObj(header::get).toList();
    while (records.next()) {
      try {
        Records.checkRow(records);
        add(records.cell(id).text(), vector(records, values));
      } catch (BadValue e) {
        throw new InputException(records.locate(e), e);
      }
    }
    warnings.addAll(records.warnings());
  }

  private void add(String id, float[] vector) {
    if (id.isEmpty()) {
      throw new BadValue("the id is missing.");
    }
    if (rows.putIfAbsent(id, vectors.size()) != null) {
      throw new BadValue(id, "has two vectors. Keep one row.");
    }
    vectors.add(vector);
    if (vector.length != rank() || vector.length == 0) {
      throw new BadValue(
          "the vector has %s numbers. Give each the same number, and at least one."
              .formatted(vector.length));
    }
  }

  private float[] vector(Records records, int[] values) {
    Cell first = records.cell(values[0]);
    boolean list =
        values.length == 1 && (first.kind == Cell.Kind.LIST || CellLists.isBracketed(first.text()));
    List<String> entries = list ? CellLists.of(first) : List.of();
    float[] vector = new float[list ? entries.size() : values.length];
    for (int k = 0; k < vector.length; k++) {
      Cell cell = list ? Cell.of(entries.get(k)) : records.cell(values[k]);
      vector[k] = (float) Numbers.of(cell);
      if (!Float.isFinite(vector[k])) {
        throw new BadValue(
            cell.text(),
            "in column "
                + ColumnNames.quote(columns.get(values[list ? 0 : k]))
                + " is not a finite number. Keep only the ids and the vectors.");
      }
      if (cell.decimalComma) {
        decimalComma |= cell.text().contains(",");
        maybeGrouped = ONE_POINT.matcher(cell.text()).matches() ? cell.text() : maybeGrouped;
      }
    }
    return vector;
  }
}
