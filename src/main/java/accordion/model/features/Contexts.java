package accordion.model.features;

import accordion.core.Archive;
import accordion.features.Encoding;
import accordion.model.state.CheckedArchive;
import accordion.model.state.Column;
import accordion.model.state.FloatTables;
import accordion.model.state.Stateful;
import accordion.model.state.UserState;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/**
 * The contexts, such as device or page, in which slates were asked for. A simulated slate takes one
 * of its user's own from the log, or one of the population's.
 *
 * @param encoding null if the log had no context
 * @param rows [contexts, width] encoded
 * @param source [contexts] that served it
 * @param pool [sources, any] contexts, each as likely as the next
 * @param values by column, [contexts] as the log had them. Empty in a model of format 2
 */
public record Contexts(
    @Nullable Encoding encoding,
    float[][] rows,
    int[] source,
    int[][] pool,
    Map<String, List<String>> values)
    implements Stateful {
  public static final Contexts NONE = new Contexts(null, new float[0][], new int[0], new int[0][]);

  /** Some of the user's own contexts. */
  public static final Column OWN = Column.lasting("contexts");

  /** The contexts in each source's pool. */
  public static final int POOL = 256;

  private static final String FOLDER = "context/";
  private static final String VALUES = FOLDER + "values.json";
  // The pool counts as this many of a user's own.
  private static final double POOL_WEIGHT = 0.5;

  /** With no values. */
  public Contexts(@Nullable Encoding encoding, float[][] rows, int[] source, int[][] pool) {
    this(encoding, rows, source, pool, Map.of());
  }

  public int width() {
    return encoding == null ? 0 : encoding.width();
  }

  /** The number of a context. */
  public int draw(UserState user, int ofSource, UniformRandomProvider random) {
    float[] own = user.get(OWN);
    int count = 0;
    for (float context : own) {
      count += source[(int) context] == ofSource ? 1 : 0;
    }
    double mark = random.nextDouble() * (count + POOL_WEIGHT);
    for (float context : own) {
      mark -= source[(int) context] == ofSource ? 1 : 0;
      if (mark < 0) {
        return (int) context;
      }
    }
    return pool[ofSource][Math.min(POOL - 1, (int) (mark / POOL_WEIGHT * POOL))];
  }

  @Override
  public List<Column> columns() {
    return encoding == null ? List.of() : List.of(OWN);
  }

  @Override
  public boolean accepts(UserState user) {
    float[] own = user.get(OWN);
    return IntStream.range(0, own.length).allMatch(i -> own[i] >= 0 && own[i] < rows.length);
  }

  public void save(Archive out) {
    if (encoding != null) {
      encoding.save(out, FOLDER);
      out.put(FOLDER + "rows.f32", FloatTables.flat(rows));
      out.put(FOLDER + "source.i32", source);
      out.put(FOLDER + "pool.i32", Arrays.stream(pool).flatMapToInt(Arrays::stream).toArray());
    }
  }

  public void saveValues(Archive out) {
    if (!values.isEmpty()) {
      out.putJson(VALUES, new TreeMap<>(values));
    }
  }

  private static Map<String, List<String>> loadValues(CheckedArchive in, int count) {
    Map<String, List<String>> values = new TreeMap<>();
    if (in.archive().has(VALUES)) {
      for (var column : in.archive().json(VALUES, ObjectNode.class).properties()) {
        in.archive().check(column.getValue().size() == count, VALUES + " has the wrong size");
        values.put(column.getKey(), column.getValue().valueStream().map(JsonNode::asText).toList());
      }
    }
    return values;
  }

  public static Contexts load(CheckedArchive in, int sources) {
    if (!in.archive().has(FOLDER + "source.i32")) {
      return NONE;
    }
    Encoding encoding = Encoding.load(in.archive(), FOLDER);
    int[] source = in.ints(FOLDER + "source.i32", CheckedArchive.ANY, 0, sources - 1);
    int[] pooled = in.ints(FOLDER + "pool.i32", sources * POOL, 0, source.length - 1);
    int[][] pool = new int[sources][];
    Arrays.setAll(pool, s -> Arrays.copyOfRange(pooled, s * POOL, (s + 1) * POOL));
    return new Contexts(
        encoding,
        FloatTables.rows(
            in.logits(FOLDER + "rows.f32", source.length * encoding.width()), source.length),
        source,
        pool,
        loadValues(in, source.length));
  }
}
