package accordion.features;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.datavec.api.transform.TransformProcess;
import org.datavec.api.transform.schema.Schema;
import org.datavec.api.writable.Text;
import org.datavec.api.writable.Writable;

/**
 * A category, one-hot. What training never saw has no position, and is all zeros.
 *
 * @param other whether a position stands for all other levels
 * @param flagged whether a last position marks a missing cell
 */
record CategoryEncoder(String column, List<String> levels, boolean other, boolean flagged)
    implements ColumnEncoder {
  private static final String VALUE = "value";

  CategoryEncoder {
    requireNonNull(column);
    levels = List.copyOf(levels);
  }

  @Override
  public List<String> names() {
    return Stream.of(
            levels.stream(),
            Stream.of(OTHER).filter(s -> other),
            Stream.of(MISSING).filter(s -> flagged))
        .flatMap(names -> names.map(name -> column + "=" + name))
        .toList();
  }

  @Override
  public float[][] encode(CodedColumn cells) {
    // The sign keeps a level that is itself called "(other)" apart.
    List<String> frequent = levels.stream().map(level -> "=" + level).toList();
    TransformProcess process =
        new TransformProcess.Builder(new Schema.Builder().addColumnString(VALUE).build())
            .stringToCategorical(VALUE, Stream.concat(frequent.stream(), Stream.of(OTHER)).toList())
            .categoricalToOneHot(VALUE)
            .build();
    Set<String> known = Set.copyOf(frequent);
    Map<String, float[]> rows = new HashMap<>();
    return cells.values().stream()
        .map(text -> "=" + ColumnLists.label(text))
        .map(
            state ->
                rows.computeIfAbsent(
                    known.contains(state) ? state : OTHER, s -> oneHot(process, s)))
        .toArray(float[][]::new);
  }

  private float[] oneHot(TransformProcess process, String state) {
    List<Writable> hot = process.execute(List.of(new Text(state)));
    float[] row = new float[width()];
    for (int i = 0; i < levels.size() + (other ? 1 : 0); i++) {
      row[i] = hot.get(i).toFloat();
    }
    return row;
  }

  private int width() {
    return levels.size() + (other ? 1 : 0) + (flagged ? 1 : 0);
  }

  @Override
  public float[] missing() {
    return ColumnEncoder.flag(width(), flagged);
  }

  @Override
  public boolean wellFormed() {
    return !levels.isEmpty()
        && levels.size() <= EncodingFit.LEVELS
        && Set.copyOf(levels).size() == levels.size();
  }
}
