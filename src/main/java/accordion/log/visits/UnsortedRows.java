package accordion.log.visits;

import accordion.InputException;
import accordion.core.Figures;
import accordion.log.Role;
import accordion.log.cell.Cell;
import accordion.log.table.InputLimits;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A log's rows as codes, in the order they were read, packed into a {@link RowBuckets}. */
public final class UnsortedRows implements AutoCloseable {
  /** The visit of a row that names none. */
  public static final long NO_VISIT = 0;

  /** All rows of a user are in one bucket. */
  public static final int BUCKETS = RowBuckets.BUCKETS;

  private static final int TYPE_SHIFT = 2;

  private static final int USER_SHIFT = 37;
  private static final int ITEM_SHIFT = 13;
  private static final int TYPE_MASK = (1 << (ITEM_SHIFT - TYPE_SHIFT)) - 1;
  private static final int ITEM_MASK = (1 << (USER_SHIFT - ITEM_SHIFT)) - 1;

  /** A row on its way in. Codes index the {@link IdDictionary} of the same name. */
  public static final class Row {
    public int user;
    public int item;
    public boolean positive;
    public long time;

    /** A hash of the visit's id, which needs to be unique only within its user. */
    public long visit;

    /** Whether this is the first entry of a file's row that holds a whole slate. */
    public boolean opensList;

    /** A hash of the request's id, or 0. */
    public long request;

    public float position;
    public int source;
    public int cell;
    public double propensity;

    /** The code of its event type plus one, or 0 if it has none. */
    public int type;

    /** How many impressions it stands for. */
    public int count = 1;

    /** A hash of all cells of the file's row, if repeats are to be dropped. */
    public long content;

    /** Followed by the scores. NaN where one is missing. */
    public final float[] outcomes;

    /** Codes of each column's {@link ContextDictionary}. */
    public final int[] context;

    /** A row with no outcomes and no context. */
    public Row() {
      this(0, 0);
    }

    private Row(int outcomes, int context) {
      this.outcomes = new float[outcomes];
      this.context = new int[context];
    }
  }

  public final IdDictionary users;
  public final IdDictionary items;
  public final IdDictionary sources;
  public final IdDictionary cells;
  public final ExtraColumns extras;
  private final Set<Role> roles;

  // A row's longs: user, item, type and flags; time; then only those of these that the log has.
  private final int visitAt;
  private final int requestAt;
  private final int detailAt;
  private final int propensityAt;
  private final int countAt;
  private final int contentAt;
  private final int extrasAt;
  private final int width;

  private final RowBuckets buckets;
  private final long[] packed;
  private long[] loaded = new long[0];
  private int rows;

  /** Holds these roles, and each row's {@link Row#content} if {@code hashed}. */
  public UnsortedRows(Set<Role> roles, boolean hashed) {
    this(roles, hashed, new ExtraColumns(List.of(), List.of()));
  }

  public UnsortedRows(Set<Role> roles, boolean hashed, ExtraColumns extras) {
    this(roles, hashed, extras, null);
  }

  private UnsortedRows(
      Set<Role> roles, boolean hashed, ExtraColumns extras, @Nullable UnsortedRows ids) {
    users = ids == null ? new IdDictionary("users", InputLimits.USERS) : ids.users;
    items = ids == null ? new IdDictionary("items", InputLimits.ITEMS) : ids.items;
    sources = ids == null ? new IdDictionary("sources", InputLimits.LABELS) : ids.sources;
    cells = ids == null ? new IdDictionary("A/B cells", InputLimits.LABELS) : ids.cells;
    this.roles = roles;
    this.extras = extras;
    int next = 2;
    visitAt = has(Role.VISIT) ? next++ : -1;
    requestAt = has(Role.REQUEST) ? next++ : -1;
    detailAt = has(Role.POSITION) || has(Role.SOURCE) || has(Role.CELL) ? next++ : -1;
    propensityAt = has(Role.PROPENSITY) ? next++ : -1;
    countAt = has(Role.COUNT) ? next++ : -1;
    contentAt = hashed ? next++ : -1;
    extrasAt = next;
    width = next + (extras.size() + 1) / 2;
    buckets = new RowBuckets(width);
    packed = new long[width];
  }

  public boolean has(Role role) {
    return roles.contains(role);
  }

  public int rows() {
    return rows;
  }

  /** A row with room for the outcomes and the context. */
  public Row newRow() {
    return new Row(extras.numbers(), extras.context.size());
  }

  public void add(Row row) {
    if (rows++ == InputLimits.ROWS) {
      throw new InputException(
          "The log has more than "
              + Figures.of(InputLimits.ROWS)
              + " rows, which is the limit. Choose a period with --from and --until.");
    }
    packed[0] =
        (long) row.user << USER_SHIFT
            | (long) row.item << ITEM_SHIFT
            | (long) row.type << TYPE_SHIFT
            | (row.opensList ? 2 : 0)
            | (row.positive ? 1 : 0);
    packed[1] = row.time;
    if (visitAt >= 0) {
      packed[visitAt] = row.visit;
    }
    if (requestAt >= 0) {
      packed[requestAt] = row.request;
    }
    if (detailAt >= 0) {
      packed[detailAt] =
          (long) Float.floatToIntBits(row.position) << 32 | (long) row.source << 16 | row.cell;
    }
    if (propensityAt >= 0) {
      packed[propensityAt] = Double.doubleToLongBits(row.propensity);
    }
    if (countAt >= 0) {
      packed[countAt] = row.count;
    }
    if (contentAt >= 0) {
      packed[contentAt] = row.content;
    }
    for (int k = 0; k < row.outcomes.length; k++) {
      packExtra(k, Float.floatToIntBits(row.outcomes[k]));
    }
    for (int k = 0; k < row.context.length; k++) {
      packExtra(row.outcomes.length + k, row.context[k]);
    }
    buckets.add(row.user, packed);
  }

  /** Two to a long, so they must come in order. */
  private void packExtra(int index, int bits) {
    int at = extrasAt + index / 2;
    packed[at] = index % 2 == 0 ? Integer.toUnsignedLong(bits) : packed[at] | (long) bits << 32;
  }

  private int extra(int row, int index) {
    return (int) (loaded[row * width + extrasAt + index / 2] >>> (index % 2 * 32));
  }

  /** No rows yet, with the same ids. It holds no content hashes, and counts only if asked to. */
  public UnsortedRows emptyCopy(boolean counts) {
    Set<Role> kept = EnumSet.copyOf(roles);
    if (!counts) {
      kept.remove(Role.COUNT);
    }
    return new UnsortedRows(kept, false, extras, this);
  }

  /** Copies out a loaded row. */
  public Row get(int row, Row into) {
    into.user = user(row);
    into.item = item(row);
    into.type = type(row);
    into.opensList = opensList(row);
    into.positive = positive(row);
    into.time = time(row);
    into.visit = visit(row);
    into.request = request(row);
    into.position = position(row);
    into.source = source(row);
    into.cell = cell(row);
    into.propensity = propensity(row);
    into.count = countAt < 0 ? 1 : (int) loaded[row * width + countAt];
    into.content = contentAt < 0 ? 0 : loaded[row * width + contentAt];
    for (int k = 0; k < into.outcomes.length; k++) {
      into.outcomes[k] = outcome(row, k);
    }
    for (int k = 0; k < into.context.length; k++) {
      into.context[k] = context(row, k);
    }
    return into;
  }

  /** Hands over every row, bucket by bucket, in an object that is reused. */
  public void forEach(Consumer<Row> action) {
    Row row = newRow();
    for (int bucket = 0; bucket < BUCKETS; bucket++) {
      int size = load(bucket);
      for (int i = 0; i < size; i++) {
        action.accept(get(i, row));
      }
    }
  }

  /** Loads one bucket for the accessors below, and returns its number of rows. */
  public int load(int bucket) {
    int length = buckets.length(bucket);
    if (loaded.length < length) {
      loaded = new long[(int) Math.min(InputLimits.ROWS, length * 5L / 4)];
    }
    buckets.load(bucket, loaded);
    return length / width;
  }

  public int user(int row) {
    return (int) (loaded[row * width] >>> USER_SHIFT);
  }

  public int item(int row) {
    return (int) (loaded[row * width] >>> ITEM_SHIFT) & ITEM_MASK;
  }

  public boolean positive(int row) {
    return (loaded[row * width] & 1) == 1;
  }

  public int type(int row) {
    return (int) loaded[row * width] >>> TYPE_SHIFT & TYPE_MASK;
  }

  boolean opensList(int row) {
    return (loaded[row * width] & 2) != 0;
  }

  public long time(int row) {
    return loaded[row * width + 1];
  }

  public long visit(int row) {
    return visitAt < 0 ? NO_VISIT : loaded[row * width + visitAt];
  }

  public long request(int row) {
    return requestAt < 0 ? 0 : loaded[row * width + requestAt];
  }

  private long detail(int row) {
    return detailAt < 0 ? 0 : loaded[row * width + detailAt];
  }

  public int source(int row) {
    return (int) detail(row) >>> 16;
  }

  public int cell(int row) {
    return (int) detail(row) & 0xffff;
  }

  public double propensity(int row) {
    return propensityAt < 0 ? 0 : Double.longBitsToDouble(loaded[row * width + propensityAt]);
  }

  public float outcome(int row, int outcome) {
    return Float.intBitsToFloat(extra(row, outcome));
  }

  int context(int row, int column) {
    return extra(row, extras.numbers() + column);
  }

  /** Orders one user's rows by time and position, then by content, never by place in the file. */
  public int compare(int a, int b) {
    int order = Long.compare(time(a), time(b));
    if (order == 0) {
      order = Float.compare(position(a), position(b));
    }
    if (order == 0) {
      order = Long.compare(tieBreak(a), tieBreak(b));
    }
    if (order == 0) {
      order = Long.compare(request(a), request(b));
    }
    if (order == 0) {
      order = Boolean.compare(opensList(b), opensList(a));
    }
    return order != 0 ? order : compareExtras(a, b);
  }

  private int compareExtras(int a, int b) {
    int order = 0;
    for (int k = 0; order == 0 && k < extras.numbers(); k++) {
      order = Float.compare(outcome(a, k), outcome(b, k));
    }
    for (int k = 0; order == 0 && k < extras.context.size(); k++) {
      if (context(a, k) != context(b, k)) {
        ContextDictionary values = extras.context.get(k);
        order = values.text(context(a, k)).compareTo(values.text(context(b, k)));
      }
    }
    return order;
  }

  float position(int row) {
    return Float.intBitsToFloat((int) (detail(row) >>> 32));
  }

  /** Pseudo-random, so that with no positions no item is always first. */
  private long tieBreak(int row) {
    long hash = Cell.mix(items.hash(item(row)) + time(row));
    hash = Cell.mix(hash + (positive(row) ? 1 : 0));
    hash = Cell.mix(hash + (sources.size() == 0 ? 0 : sources.hash(source(row))));
    hash = Cell.mix(hash + (cells.size() == 0 ? 0 : cells.hash(cell(row))));
    return Cell.mix(hash + Float.floatToIntBits((float) propensity(row))) + visit(row);
  }

  @Override
  public void close() {
    buckets.close();
  }
}
