package accordion.log;

import accordion.InputException;
import accordion.core.Figures;
import java.util.Set;

/** A log's rows as codes, in the order they were read, packed into a {@link Spool}. */
final class Unsorted implements AutoCloseable {
  /** The visit of a row that names none. */
  static final long NO_VISIT = 0;

  /** A row on its way in. Codes index the {@link Ids} of the same name. */
  static final class Row {
    int user;
    int item;
    boolean positive;
    long time;

    /** A hash of the visit's id, which needs to be unique only within its user. */
    long visit;

    float position;
    int source;
    int cell;
    double propensity;
  }

  final Ids users = new Ids("users", Limits.USERS);
  final Ids items = new Ids("items", Limits.ITEMS);
  final Ids sources = new Ids("sources", Limits.LABELS);
  final Ids cells = new Ids("A/B cells", Limits.LABELS);
  private final Set<Role> roles;

  // A row's longs: user, item and reward; time; then only those of these that the log has.
  private final int visitAt;
  private final int detailAt;
  private final int propensityAt;
  private final int width;

  private final Spool spool;
  private final long[] packed;
  private long[] loaded = new long[0];
  private int rows;

  Unsorted(Set<Role> roles) {
    this.roles = roles;
    int next = 2;
    visitAt = has(Role.VISIT) ? next++ : -1;
    detailAt = has(Role.POSITION) || has(Role.SOURCE) || has(Role.CELL) ? next++ : -1;
    propensityAt = has(Role.PROPENSITY) ? next++ : -1;
    width = next;
    spool = new Spool(width);
    packed = new long[width];
  }

  boolean has(Role role) {
    return roles.contains(role);
  }

  int rows() {
    return rows;
  }

  void add(Row row) {
    if (rows++ == Limits.ROWS) {
      throw new InputException(
          "The log has more than "
              + Figures.of(Limits.ROWS)
              + " rows, which is the limit. Choose a period with --from and --until.");
    }
    packed[0] = (long) row.user << 32 | (long) row.item << 1 | (row.positive ? 1 : 0);
    packed[1] = row.time;
    if (visitAt >= 0) {
      packed[visitAt] = row.visit;
    }
    if (detailAt >= 0) {
      packed[detailAt] =
          (long) Float.floatToIntBits(row.position) << 32 | (long) row.source << 16 | row.cell;
    }
    if (propensityAt >= 0) {
      packed[propensityAt] = Double.doubleToLongBits(row.propensity);
    }
    spool.add(row.user, packed);
  }

  /** Loads one bucket for the accessors below, and returns its number of rows. */
  int load(int bucket) {
    int length = spool.length(bucket);
    if (loaded.length < length) {
      loaded = new long[(int) Math.min(Limits.ROWS, length * 5L / 4)];
    }
    spool.load(bucket, loaded);
    return length / width;
  }

  int user(int row) {
    return (int) (loaded[row * width] >>> 32);
  }

  int item(int row) {
    return (int) loaded[row * width] >>> 1;
  }

  boolean positive(int row) {
    return (loaded[row * width] & 1) == 1;
  }

  long time(int row) {
    return loaded[row * width + 1];
  }

  long visit(int row) {
    return visitAt < 0 ? NO_VISIT : loaded[row * width + visitAt];
  }

  private long detail(int row) {
    return detailAt < 0 ? 0 : loaded[row * width + detailAt];
  }

  int source(int row) {
    return (int) detail(row) >>> 16;
  }

  int cell(int row) {
    return (int) detail(row) & 0xffff;
  }

  double propensity(int row) {
    return propensityAt < 0 ? 0 : Double.longBitsToDouble(loaded[row * width + propensityAt]);
  }

  /** Orders one user's rows by time and position, then by content, never by place in the file. */
  int compare(int a, int b) {
    int order = Long.compare(time(a), time(b));
    if (order == 0) {
      order = Float.compare(position(a), position(b));
    }
    return order != 0 ? order : Long.compare(tieBreak(a), tieBreak(b));
  }

  private float position(int row) {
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
    spool.close();
  }
}
