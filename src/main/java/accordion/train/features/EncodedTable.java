package accordion.train.features;

import accordion.Progress;
import accordion.core.Json;
import accordion.features.Encoding;
import accordion.features.FeatureTable;
import accordion.model.features.SparseRows;
import accordion.train.regression.FeatureRegression;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A table of features, encoded for each of a log's items or users.
 *
 * @param encoding null without a table
 * @param rows [ids] as {@link SparseRows}; empty without a table
 * @param summary what a model's provenance says of the table
 */
public record EncodedTable(@Nullable Encoding encoding, float[][] rows, ObjectNode summary) {
  static final EncodedTable NONE =
      new EncodedTable(null, new float[0][], Json.MAPPER.createObjectNode());

  /** {@code ids} may be more than the {@code logged} ones, for which the table is checked. */
  static EncodedTable of(
      FeatureTable table, List<String> logged, List<String> ids, Progress progress) {
    FeatureTable.Match match = table.match(logged);
    Encoding encoding = Encoding.fit(table);
    Stream.of(table.warnings(), match.warnings(), encoding.notes())
        .flatMap(List::stream)
        .forEach(progress::warn);
    float[][] encoded = encoding.encode(table);
    float[] missing = SparseRows.of(encoding.missing());
    ObjectNode summary = Json.MAPPER.createObjectNode();
    encoding.columns().forEach(summary.putArray("columns")::add);
    summary
        .put("rows", table.ids().size())
        .put("ids_without_a_row", match.lacking())
        .put("rows_not_in_the_log", match.unmatched());
    return new EncodedTable(
        encoding,
        ids.stream()
            .mapToInt(table::row)
            .mapToObj(row -> row < 0 ? missing : SparseRows.of(encoded[row]))
            .toArray(float[][]::new),
        summary);
  }

  public int width() {
    return encoding == null ? 0 : encoding.width();
  }

  /** The regression on these ids' features; null if there are none. */
  public @Nullable FeatureRegression regression(IntStream ids) {
    return width() == 0
        ? null
        : new FeatureRegression(ids.mapToObj(id -> rows[id]).toArray(float[][]::new), width());
  }
}
