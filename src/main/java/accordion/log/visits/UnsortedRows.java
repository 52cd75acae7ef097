package accordion.log.visits;

import accordion.InputException;
import accordion.core.Figures;
import accordion.log.Role;
import accordion.log.cell.Cell;
import accordion.log.table.InputLimits;
import java.util.Set;

/** A log's rows as codes, in the order they were read, packed into a {@link RowBuckets}. */
public final class UnsortedRows implements AutoCloseable {
  /** The visit of a row that names none. */
  public static final long NO_VISIT = 0;

  private static final int USER_SHIFT = 37;
  private static final int ITEM_SHIFT = 13;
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
  }

  public final IdDictionary users = new IdDictionary("users", InputLimits.USERS);
  public final IdDictionary items = new IdDictionary("items", InputLimits.ITEMS);
  public final IdDictionary sources = new IdDictionary("sources", InputLimits.LABELS);
  public final IdDictionary cells = new IdDictionary("A/B cells", InputLimits.LABELS);
  private final Set<Role> roles;

  // A row's longs: user, item and reward; time; then only those of these that the log has.
  private final int visitAt;
  private final int requestAt;
  private final int detailAt;
  private final int propensityAt;
  private final int width;

  private final RowBuckets buckets;
  private final long[] packed;
  private long[] loaded = new long[0];
  private int rows;

  public UnsortedRows(Set<Role> roles) {
    this.roles = roles;
    int next = 2;
    visitAt = has(Role.VISIT) ? next++ : -1;
    requestAt = has(Role.REQUEST) ? next++ : -1;
    detailAt = has(Role.POSITION) || has(Role.SOURCE) || has(Role.CELL) ? next++ : -1;
    propensityAt = has(Role.PROPENSITY) ? next++ : -1;
    width = next;
    buckets = new RowBuckets(width);
    packed = new long[width];
  }

  public boolean has(Role role) {
    return roles.contains(role);
  }

  public int rows() {
    return rows;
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
    buckets.add(row.user, packed);
  }

  /** Loads one bucket for the accessors below, and returns its number of rows. */
  int load(int bucket) {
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

  public boolean opensList(int row) {
    return (loaded[row * width] & 2) != 0;
  }

  long time(int row) {
    return loaded[row * width + 1];
  }

  public long visit(int row) {
    return visitAt < 0 ? NO_VISIT : loaded[row * width + visitAt];
  }

  long request(int row) {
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

  /** Orders one user's rows by time and position, then by content, never by place in the file. */
  int compare(int a, int b) {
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
    return order != 0 ? order : Boolean.compare(opensList(b), opensList(a));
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
