package accordion.features;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.datavec.api.transform.TransformProcess;
import org.datavec.api.transform.schema.Schema;
import org.datavec.api.transform.transform.string.StringListToCategoricalSetTransform;
import org.datavec.api.writable.Text;
import org.datavec.api.writable.Writable;

/**
 * A list of tags, multi-hot. A missing cell has none.
 *
 * @param separator of the lists that have no brackets; empty if training had none
 * @param other whether a last position marks any other tag
 */
record TagEncoder(String column, String separator, List<String> tags, boolean other)
    implements ColumnEncoder {
  private static final String VALUE = "value";

  TagEncoder {
    requireNonNull(column);
    requireNonNull(separator);
    tags = List.copyOf(tags);
  }

  @Override
  public List<String> names() {
    return Stream.concat(tags.stream(), Stream.of(OTHER).filter(s -> other))
        .map(tag -> column + "=" + tag)
        .toList();
  }

  @Override
  public float[][] encode(CodedColumn cells) {
    // DataVec gets each tag's position, since a tag may hold any delimiter.
    List<String> positions =
        IntStream.rangeClosed(0, tags.size()).mapToObj(String::valueOf).toList();
    TransformProcess process =
        new TransformProcess.Builder(new Schema.Builder().addColumnString(VALUE).build())
            .transform(new StringListToCategoricalSetTransform(VALUE, positions, positions, ","))
            .build();
    String split = separator.isEmpty() ? ColumnLists.separator(cells) : separator;
    Map<String, float[]> rows = new HashMap<>();
    return cells.values().stream()
        .map(text -> rows.computeIfAbsent(positions(text, split), list -> multiHot(process, list)))
        .toArray(float[][]::new);
  }

  private String positions(String text, String split) {
    return ColumnLists.tags(text, split).stream()
        .map(tag -> String.valueOf(tags.contains(tag) ? tags.indexOf(tag) : tags.size()))
        .collect(Collectors.joining(","));
  }

  private float[] multiHot(TransformProcess process, String positions) {
    List<Writable> present = process.execute(List.of(new Text(positions)));
    float[] row = missing();
    for (int i = 0; i < row.length; i++) {
      row[i] = Boolean.parseBoolean(present.get(i).toString()) ? 1 : 0;
    }
    return row;
  }

  @Override
  public float[] missing() {
    return new float[tags.size() + (other ? 1 : 0)];
  }

  @Override
  public boolean wellFormed() {
    return !tags.isEmpty() && tags.size() <= EncodingFit.LEVELS && separator.length() <= 1;
  }
}
