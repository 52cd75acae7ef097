package accordion.log.table;

import static accordion.InputException.require;
import static java.nio.charset.StandardCharsets.UTF_8;

import accordion.InputException;
import accordion.core.Figures;
import accordion.log.cell.Cell;
import accordion.log.cell.ColumnNames;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * JSON Lines, or one array of objects. Keys of inner objects become columns such as user.id, and
 * those of objects in an array become columns of lists.
 */
final class JsonRecords implements Records {
  private static final JsonFactory FACTORY =
      JsonFactory.builder()
          .enable(
              JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS,
              JsonReadFeature.ALLOW_TRAILING_COMMA,
              JsonReadFeature.ALLOW_JAVA_COMMENTS,
              JsonReadFeature.ALLOW_YAML_COMMENTS)
          .disable(JsonFactory.Feature.INTERN_FIELD_NAMES)
          .streamReadConstraints(
              StreamReadConstraints.builder().maxStringLength(InputLimits.LINE_BYTES).build())
          .build();

  private final String name;
  private final List<String> header = new ArrayList<>();
  private final List<Cell> cells = new ArrayList<>();
  private final Map<String, Integer> columnOfKey = new HashMap<>();
  private final Map<String, Integer> plainColumns = new HashMap<>();
  private final Map<String, Integer> columnsInLists = new HashMap<>();
  private final BitSet filled = new BitSet();
  private final List<String> warnings = new ArrayList<>();
  private final Map<String, JsonList> lists = new HashMap<>();
  private final Set<Cell> holders = new HashSet<>();
  private final boolean nested;
  private JsonParser parser;
  private long listCells;
  private long line;
  private long rowStart;
  private @Nullable String fault;

  /** Reads the file once for its keys, as any row may be the first to have one. */
  JsonRecords(InputFile part, ReadHints hints) throws IOException {
    Charset encoding = hints.encoding();
    nested = !hints.firstVersion();
    name = part.name();
    Charset charset = UTF_8;
    parser = open(part, encoding, charset);
    try {
      scanKeys();
    } catch (CharacterCodingException notUtf8) {
      warnings.add(Utf8.assumedWindows(name, Math.max(1, line)));
      charset = Charset.forName("windows-1252");
      parser = open(part, encoding, charset);
      scanKeys();
    }
    parser = open(part, encoding, charset);
  }

  private static JsonParser open(InputFile part, @Nullable Charset declared, Charset assumed)
      throws IOException {
    return FACTORY.createParser(
        new InputStreamReader(Utf8.from(part.open(), declared), assumed.newDecoder()));
  }

  private void scanKeys() throws IOException {
    try {
      boolean more = true;
      while (more) {
        more = next();
      }
    } finally {
      parser.close();
    }
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public List<String> header() {
    return header;
  }

  @Override
  public boolean holdsObjects(int column) {
    return holders.contains(cells.get(column));
  }

  @Override
  public boolean next() throws IOException {
    try {
      JsonToken token = parser.nextToken();
      while (token == JsonToken.END_ARRAY
          || (token == JsonToken.START_ARRAY && parser.getParsingContext().getParent().inRoot())) {
        token = parser.nextToken();
      }
      if (token == null) {
        return false;
      }
      line = parser.currentTokenLocation().getLineNr();
      rowStart = parser.currentTokenLocation().getCharOffset();
      require(
          token == JsonToken.START_OBJECT,
          "%s, line %s: each row of a JSON table must be an object, in braces.",
          name,
          line);
      cells.forEach(Cell::clear);
      filled.clear();
      fault = null;
      lists.clear();
      listCells = 0;
      object("", 1);
      lists.values().forEach(JsonList::finish);
      return true;
    } catch (JsonProcessingException e) {
      throw new InputException(
          name
              + ", line "
              + parser.currentLocation().getLineNr()
              + " is not valid JSON: "
              + ColumnNames.quote(e.getOriginalMessage())
              + ". Mend or remove the line.",
          e);
    }
  }

  private void object(String prefix, int depth) throws IOException {
    while (advance(depth) == JsonToken.FIELD_NAME) {
      String key = prefix.isEmpty() ? parser.currentName() : prefix + parser.currentName();
      JsonToken token = advance(depth);
      if (token == JsonToken.START_OBJECT) {
        object(key + ".", depth + 1);
      } else if (token == JsonToken.START_ARRAY && nested && !filled.get(column(key))) {
        filled.set(column(key));
        entries(key, cells.get(column(key)), null, depth + 1);
      } else if (token != JsonToken.VALUE_NULL) {
        int column = column(key);
        JsonList earlier = lists.remove(key);
        if (earlier != null) {
          earlier.finish();
        }
        String before = filled.get(column) ? cells.get(column).text() : null;
        filled.set(column);
        if (token == JsonToken.START_ARRAY) {
          cells.get(column).setList(array(depth + 1));
        } else {
          cells.get(column).setText(parser.getText());
        }
        if (before != null && !before.equals(cells.get(column).text())) {
          fault = "the key " + ColumnNames.quote(key) + " has two values. Remove one.";
        }
      } else {
        column(key);
      }
    }
  }

  /** Reads an array. Its own column gets an empty value for each object or array in it. */
  private void entries(String key, Cell own, @Nullable JsonList enclosing, int depth)
      throws IOException {
    JsonList list = lists.computeIfAbsent(key, k -> new JsonList(enclosing));
    long before = list.cells();
    list.include(own);
    for (JsonToken token = advance(depth); !token.isStructEnd(); token = advance(depth)) {
      list.startEntry();
      if (token == JsonToken.START_OBJECT) {
        holders.add(own);
        entry(key + ".", list, depth + 1);
      } else if (token == JsonToken.START_ARRAY) {
        array(depth + 1);
      } else if (token != JsonToken.VALUE_NULL) {
        list.put(own, parser.getText());
      }
      checkCells(list.cells() - before);
    }
    listCells += list.cells() - before;
  }

  private void entry(String prefix, JsonList list, int depth) throws IOException {
    while (advance(depth) == JsonToken.FIELD_NAME) {
      String key = prefix + parser.currentName();
      JsonToken token = advance(depth);
      if (token == JsonToken.START_OBJECT) {
        entry(key + ".", list, depth + 1);
        continue;
      }
      Cell cell = cells.get(column(key, true));
      if (token == JsonToken.START_ARRAY) {
        entries(key, cell, list, depth + 1);
      } else if (token != JsonToken.VALUE_NULL && !list.put(cell, parser.getText())) {
        fault = "the key " + ColumnNames.quote(key) + " has two values. Remove one.";
      }
      checkCells(list.cells());
    }
  }

  /** Objects that each have keys of their own would fill a table far larger than their text. */
  private void checkCells(long open) {
    if (listCells + open > InputLimits.LIST_CELLS) {
      throw new InputException(
          name
              + ", line "
              + line
              + " has lists whose entries times keys pass the limit of "
              + Figures.of(InputLimits.LIST_CELLS)
              + ". Split the row.");
    }
  }

  /** Numbers keep their digits as written. An inner array or object becomes an empty entry. */
  private List<String> array(int depth) throws IOException {
    List<String> values = new ArrayList<>();
    for (JsonToken token = advance(depth); !token.isStructEnd(); token = advance(depth)) {
      if (token.isStructStart()) {
        array(depth + 1);
      }
      values.add(token.isScalarValue() && token != JsonToken.VALUE_NULL ? parser.getText() : "");
    }
    return values;
  }

  private JsonToken advance(int depth) throws IOException {
    JsonToken token = parser.nextToken();
    if (depth > InputLimits.NESTING) {
      throw new InputException(
          name
              + ", line "
              + line
              + " is nested deeper than the limit of "
              + InputLimits.NESTING
              + " levels. Flatten it.");
    }
    if (parser.currentTokenLocation().getCharOffset() - rowStart > InputLimits.LINE_BYTES) {
      throw new InputException(
          name
              + ", line "
              + line
              + " is longer than the limit of "
              + (InputLimits.LINE_BYTES >> 20)
              + " MiB. Write one object for each row.");
    }
    return token;
  }

  /** Rows may spell one key in several ways, as userId and user_id. */
  private int column(String key) {
    return column(key, false);
  }

  private int column(String key, boolean inList) {
    Map<String, Integer> columnOfSpelling = inList ? columnsInLists : plainColumns;
    Integer column = columnOfSpelling.get(key);
    if (column == null) {
      InputLimits.checkColumns(plainColumns.size() + columnsInLists.size() + 1, name);
      // A leading underscore marks a store's own field, as _id beside id.
      String same =
          key.startsWith("_") || (inList && key.contains("._")) ? key : ColumnNames.key(key);
      column = columnOfKey.computeIfAbsent(inList ? "[]" + same : same, k -> header.size());
      columnOfSpelling.put(key, column);
      if (column == header.size()) {
        header.add(key);
        cells.add(new Cell());
      }
    }
    return column;
  }

  @Override
  public Cell cell(int column) {
    return cells.get(column);
  }

  @Override
  public long line() {
    return line;
  }

  @Override
  public @Nullable String fault() {
    return fault;
  }

  @Override
  public List<String> warnings() {
    return warnings;
  }

  @Override
  public void close() throws IOException {
    parser.close();
  }
}
