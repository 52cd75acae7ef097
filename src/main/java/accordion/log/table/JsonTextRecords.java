package accordion.log.table;

import accordion.core.Json;
import accordion.log.cell.Cell;
import accordion.log.cell.ColumnNames;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Adds the fields that were asked for inside a column of JSON text, as in properties.item_id. */
public final class JsonTextRecords implements Records {
  private static final ObjectReader READER =
      Json.MAPPER
          .reader()
          .with(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .with(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS);

  private record Field(int column, String path, Cell cell) {}

  private final Records source;
  private final List<Field> fields;
  private final List<String> header;
  private final int own;
  private final Set<Field> found = new HashSet<>();
  private @Nullable String fault;

  private JsonTextRecords(Records source, List<Field> fields) {
    this.source = source;
    this.fields = fields;
    own = source.header().size();
    header =
        Stream.concat(
                source.header().stream(),
                fields.stream().map(field -> source.header().get(field.column) + "." + field.path))
            .toList();
  }

  /**
   * The records themselves, unless a wanted name is that of no column but starts with that of one.
   */
  public static Records around(Records source, ReadHints hints) {
    List<String> header = source.header();
    List<Field> fields = new ArrayList<>();
    for (String name : hints.fields()) {
      int column =
          IntStream.range(0, header.size())
              .filter(
                  c ->
                      name.regionMatches(
                          true, 0, header.get(c) + ".", 0, header.get(c).length() + 1))
              .findFirst()
              .orElse(-1);
      // A column that has fields of its own is no text.
      if (column >= 0
          && header.stream()
              .noneMatch(
                  other ->
                      other.startsWith(header.get(column) + ".")
                          || ColumnNames.key(other).equals(ColumnNames.key(name)))) {
        fields.add(new Field(column, name.substring(header.get(column).length() + 1), new Cell()));
      }
    }
    return fields.isEmpty() ? source : new JsonTextRecords(source, fields);
  }

  @Override
  public String name() {
    return source.name();
  }

  @Override
  public List<String> header() {
    return header;
  }

  @Override
  public boolean holdsObjects(int column) {
    return column < own && source.holdsObjects(column);
  }

  @Override
  public void select(int[] columns) {
    source.select(
        IntStream.concat(
                Arrays.stream(columns).filter(column -> column < own),
                fields.stream().mapToInt(Field::column))
            .toArray());
  }

  @Override
  public boolean next() throws IOException {
    if (!source.next()) {
      return false;
    }
    fault = source.fault();
    Map<Integer, JsonNode> parsed = new HashMap<>();
    for (Field field : fault == null ? fields : List.<Field>of()) {
      JsonNode value = find(parsed.computeIfAbsent(field.column, this::parse), field.path);
      if (value.isArray()) {
        field.cell.setList(value.valueStream().map(JsonTextRecords::text).toList());
      } else {
        field.cell.setText(text(value));
      }
      if (!value.isMissingNode()) {
        found.add(field);
      }
    }
    return true;
  }

  private JsonNode parse(int column) {
    Cell cell = source.cell(column);
    try {
      return READER.readTree(cell.isMissing() ? "" : cell.text());
    } catch (JsonProcessingException e) {
      fault =
          "the column "
              + ColumnNames.quote(header.get(column))
              + " holds "
              + ColumnNames.quote(cell.text())
              + ", which is not JSON and so has no fields.";
      return Json.MAPPER.missingNode();
    }
  }

  /** A key may hold dots itself. The fields of an array's objects make a list. */
  private static JsonNode find(JsonNode node, String path) {
    if (node.isArray()) {
      return Json.MAPPER
          .createArrayNode()
          .addAll(node.valueStream().map(entry -> find(entry, path)).toList());
    }
    for (int dot = path.indexOf('.');
        dot >= 0 && !node.has(path);
        dot = path.indexOf('.', dot + 1)) {
      if (node.has(path.substring(0, dot))) {
        return find(node.path(path.substring(0, dot)), path.substring(dot + 1));
      }
    }
    return node.path(path);
  }

  private static String text(JsonNode value) {
    return value.isContainerNode()
        ? value.toString()
        : value.isMissingNode() ? "" : value.asText("");
  }

  @Override
  public Cell cell(int column) {
    return column < own ? source.cell(column) : fields.get(column - own).cell;
  }

  @Override
  public long line() {
    return source.line();
  }

  @Override
  public @Nullable String fault() {
    return fault;
  }

  @Override
  public List<String> warnings() {
    Stream<String> lacking =
        fields.stream()
            .filter(field -> !found.contains(field))
            .map(
                field ->
                    "No row of %s has the field %s in its column %s. Check the spelling."
                        .formatted(
                            name(),
                            ColumnNames.quote(field.path),
                            ColumnNames.quote(header.get(field.column))));
    return Stream.concat(source.warnings().stream(), lacking).toList();
  }

  @Override
  public double progress() {
    return source.progress();
  }

  @Override
  public void close() throws IOException {
    source.close();
  }
}
