package accordion.log.cell;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One value of the current row. It is reused from row to row, so big logs make no garbage. */
public final class Cell {
  public enum Kind {
    EMPTY,
    TEXT,
    INTEGER,
    REAL,
    /** Milliseconds since 1970 UTC. */
    INSTANT,
    /** The same on a wall clock of unknown zone. */
    LOCAL_TIME,
    LIST
  }

  public static final int SHORT = 7;

  private static final long FNV_PRIME = 0x100000001b3L;
  private static final double EXACT_INTEGERS = 0x1p53;
  private static final Set<String> MISSING =
      Set.of("", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "none", "nil", "-", "--", "?");

  public Kind kind = Kind.EMPTY;
  public long integer;
  double real;
  public List<String> list = List.of();

  /**
   * For a list gathered from lists inside a list, each entry's place in the outer one; else null.
   */
  public int @Nullable [] outer;

  /** UTF-8. The first {@code length} bytes hold the value of a text, or after {@link #spell}. */
  public byte[] bytes = new byte[32];

  public int length;

  /** Whether the file's separator leaves the comma free to be a decimal mark. */
  public boolean decimalComma;

  public static Cell of(String text) {
    Cell cell = new Cell();
    cell.setText(text);
    return cell;
  }

  public void clear() {
    kind = Kind.EMPTY;
    length = 0;
  }

  /** Makes this a text of {@code size} bytes, and returns the array for the caller to fill. */
  public byte[] resize(int size) {
    if (size > bytes.length) {
      bytes = new byte[Math.max(size, 2 * bytes.length)];
    }
    length = size;
    kind = size == 0 ? Kind.EMPTY : Kind.TEXT;
    return bytes;
  }

  public void setText(String text) {
    byte[] encoded = text.getBytes(UTF_8);
    System.arraycopy(encoded, 0, resize(encoded.length), 0, encoded.length);
  }

  public void set(Kind wholeKind, long value) {
    kind = wholeKind;
    integer = value;
  }

  /** A whole number counts as an integer: data frames turn ids into reals once one is missing. */
  public void setReal(double value) {
    if (Double.isNaN(value)) {
      clear();
    } else if (value == Math.rint(value) && Math.abs(value) <= EXACT_INTEGERS) {
      set(Kind.INTEGER, (long) value);
    } else {
      kind = Kind.REAL;
      real = value;
    }
  }

  public void setList(List<String> values) {
    kind = Kind.LIST;
    list = values;
    outer = null;
  }

  /** A number, or else whatever has a text. Bytes are written in hex. */
  public void setObject(@Nullable Object value) {
    if (value instanceof Long || value instanceof Integer) {
      set(Kind.INTEGER, ((Number) value).longValue());
    } else if (value instanceof Double || value instanceof Float) {
      setReal(((Number) value).doubleValue());
    } else {
      setText(
          value instanceof byte[] raw
              ? HexFormat.of().formatHex(raw)
              : value instanceof BigDecimal decimal
                  ? decimal.toPlainString()
                  : Objects.toString(value, ""));
    }
  }

  public boolean isEmpty() {
    return kind == Kind.EMPTY;
  }

  /** Empty, or a word such as NA. Not for ids, which may be any word. */
  public boolean isMissing() {
    if (kind != Kind.TEXT) {
      return kind == Kind.EMPTY;
    }
    boolean digit = bytes[0] >= '0' && bytes[0] <= '9';
    return !digit && length <= 4 && MISSING.contains(text().strip().toLowerCase(Locale.ROOT));
  }

  public String text() {
    return switch (kind) {
      case EMPTY -> "";
      case TEXT -> new String(bytes, 0, length, UTF_8);
      case INTEGER -> Long.toString(integer);
      case REAL -> Double.toString(real);
      case INSTANT -> Instant.ofEpochMilli(integer).toString();
      case LOCAL_TIME ->
          LocalDateTime.ofInstant(Instant.ofEpochMilli(integer), ZoneOffset.UTC).toString();
      case LIST -> list.toString();
    };
  }

  /** Puts the value's text into {@link #bytes}, whatever its kind. */
  void spell() {
    if (kind == Kind.INTEGER && integer >= 0) {
      int digits = 1;
      for (long rest = integer; rest >= 10; rest /= 10) {
        digits++;
      }
      length = digits;
      for (long rest = integer; digits > 0; rest /= 10) {
        bytes[--digits] = (byte) ('0' + rest % 10);
      }
    } else if (kind != Kind.TEXT) {
      Kind original = kind;
      setText(text());
      kind = original;
    }
  }

  /** A 64-bit hash of the value's text. No two texts of up to {@link #SHORT} bytes share one. */
  public long hash() {
    spell();
    long hash = length;
    if (length <= SHORT) {
      for (int i = 0; i < length; i++) {
        hash = hash << 8 | (bytes[i] & 0xff);
      }
      return mix(hash);
    }
    for (int i = 0; i < length; i++) {
      hash = (hash ^ (bytes[i] & 0xff)) * FNV_PRIME;
    }
    // Short texts never reach the top bit, and mixing is one to one.
    return mix(hash | Long.MIN_VALUE);
  }

  /** The same for an id, whichever of its {@link Ids#plain spellings} the cell has. */
  public long idHash() {
    boolean decorated =
        kind == Kind.TEXT
            && length > 2
            && (bytes[length - 1] == ')' || (bytes[length - 1] == '0' && endsInPoint()));
    return decorated ? of(Ids.plain(text())).hash() : hash();
  }

  private boolean endsInPoint() {
    int at = length - 1;
    while (at > 0 && bytes[at] == '0') {
      at--;
    }
    return bytes[at] == '.';
  }

  /** The finaliser of SplitMix64. */
  public static long mix(long value) {
    long z = (value ^ (value >>> 30)) * 0xbf58476d1ce4e5b9L;
    z = (z ^ (z >>> 27)) * 0x94d049bb133111ebL;
    return z ^ (z >>> 31);
  }
}
