package accordion.features;

import static accordion.InputException.require;

import accordion.core.Archive;
import accordion.log.cell.ColumnNames;
import accordion.log.visits.ContextColumn;
import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * How the columns of a feature table, or the context of a log, become a row of numbers. Immutable.
 * Columns are matched by name, so it also encodes other tables and logs.
 */
public final class Encoding {
  private static final String ENTRY = "encoding.json";

  private final StoredEncoding stored;
  private final List<ColumnEncoder> encoders;
  private final List<String> names;

  private Encoding(StoredEncoding stored) {
    this.stored = stored;
    encoders = stored.encoders();
    names = encoders.stream().flatMap(encoder -> encoder.names().stream()).toList();
  }

  public static Encoding fit(FeatureTable table) {
    return new Encoding(EncodingFit.of(table.features()));
  }

  public static Encoding fit(List<ContextColumn> context) {
    return new Encoding(EncodingFit.of(context.stream().map(CodedColumn::of).toList()));
  }

  /** 0 if no column is of use. */
  public int width() {
    return names.size();
  }

  /** One for each position, such as {@code price}, {@code genre=drama} and {@code vector[0]}. */
  public List<String> names() {
    return names;
  }

  /** The columns that are used, in the order of their positions. */
  public List<String> columns() {
    return encoders.stream().map(ColumnEncoder::column).toList();
  }

  /** Sentences on the columns that were left out, and on cells that were taken as missing. */
  public List<String> notes() {
    return stored.notes();
  }

  /** [row of the table][position] */
  public float[][] encode(FeatureTable table) {
    EncodedRows rows = rows(table.features(), table.name());
    float[][] encoded = new float[table.ids().size()][width()];
    for (int row = 0; row < encoded.length; row++) {
      rows.encode(row, encoded[row], 0);
    }
    return encoded;
  }

  /** The context of a log, ready to be encoded row by row. */
  public EncodedRows rows(List<ContextColumn> context) {
    return rows(context.stream().map(CodedColumn::of).toList(), "The log's context");
  }

  private EncodedRows rows(List<CodedColumn> columns, String owner) {
    List<String> header = columns.stream().map(CodedColumn::name).toList();
    return new EncodedRows(
        encoders,
        name -> {
          int column = ColumnNames.find(header, name, owner);
          require(
              column >= 0,
              "%s has no column %s, which the model was trained with. Add it, even if it is empty.",
              owner,
              ColumnNames.quote(name));
          return columns.get(column);
        });
  }

  /**
   * One row, from its cells by column. A column that is not given is missing. Not for hot loops.
   */
  public float[] encode(Map<String, String> cells) {
    List<String> header = List.copyOf(cells.keySet());
    float[] row = new float[width()];
    new EncodedRows(
            encoders,
            name -> {
              int column = ColumnNames.find(header, name, "The row");
              String text = column < 0 ? "" : Objects.toString(cells.get(header.get(column)), "");
              return CodedColumn.of(name, List.of(text));
            })
        .encode(0, row, 0);
    return row;
  }

  /** The row of an id that has none: every cell is missing. */
  public float[] missing() {
    float[] row = new float[width()];
    int at = 0;
    for (ColumnEncoder encoder : encoders) {
      float[] part = encoder.missing();
      System.arraycopy(part, 0, row, at, part.length);
      at += part.length;
    }
    return row;
  }

  /** Writes one entry, {@code prefix + "encoding.json"}. */
  public void save(Archive archive, String prefix) {
    archive.putJson(prefix + ENTRY, stored);
  }

  public static Encoding load(Archive archive, String prefix) {
    String entry = prefix + ENTRY;
    int version = archive.json(entry, JsonNode.class).path("version").asInt();
    require(
        version <= StoredEncoding.VERSION,
        "The features are encoded in version %s, from a later release. Upgrade Accordion.",
        version);
    StoredEncoding stored = archive.json(entry, StoredEncoding.class);
    archive.check(
        version >= 1 && stored.encoders().stream().allMatch(ColumnEncoder::wellFormed),
        entry + " is not valid");
    return new Encoding(stored);
  }
}
