package accordion.log.cell;

import com.fasterxml.jackson.core.io.NumberInput;
import java.math.BigDecimal;
import java.text.Normalizer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Numbers as people and spreadsheets write them. */
public final class Numbers {
  private static final int MAX_CHARS = 400;
  private static final int EXACT_DIGITS = 15;
  private static final int LONG_DIGITS = 18;
  private static final double[] POWERS = {
    1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15
  };
  private static final Pattern PLAIN =
      Pattern.compile("[+-]?(\\d+\\.?\\d*|\\.\\d+)([eE][+-]?\\d{1,3})?");
  private static final Pattern INFINITY = Pattern.compile("(?i)[+-]?inf(inity)?");
  private static final Pattern SPACED =
      Pattern.compile("[+-]?\\d{1,3}([ '\u2019]\\d{3})+([.,]\\d+)?");
  private static final Pattern COMMAS =
      Pattern.compile("[+-]?[1-9]\\d{0,2}(,\\d{2,3})*,\\d{3}(\\.\\d+)?");
  private static final Pattern POINTS = Pattern.compile("[+-]?[1-9]\\d{0,2}(\\.\\d{3})+(,\\d+)?");
  private static final Pattern ONE_COMMA = Pattern.compile("[+-]?[1-9]\\d{0,2},\\d{3}");

  private Numbers() {}

  /** The cell's number, or NaN if it holds none. */
  public static double of(Cell cell) {
    return switch (cell.kind) {
      case INTEGER -> (double) cell.integer;
      case REAL -> cell.real;
      case TEXT -> ofText(cell);
      default -> Double.NaN;
    };
  }

  /** The value of a cell of up to 18 digits and nothing else; otherwise negative. */
  public static long digits(Cell cell) {
    if (cell.kind == Cell.Kind.INTEGER) {
      return cell.integer;
    }
    if (cell.kind != Cell.Kind.TEXT || cell.length > LONG_DIGITS) {
      return -1;
    }
    long value = 0;
    for (int i = 0; i < cell.length; i++) {
      int digit = cell.bytes[i] - '0';
      if (digit < 0 || digit > 9) {
        return -1;
      }
      value = 10 * value + digit;
    }
    return value;
  }

  private static double ofText(Cell cell) {
    long value = 0;
    int point = -1;
    boolean simple = cell.length <= EXACT_DIGITS;
    for (int i = 0; simple && i < cell.length; i++) {
      byte b = cell.bytes[i];
      if (b >= '0' && b <= '9') {
        value = 10 * value + (b - '0');
      } else {
        simple = b == '.' && point < 0 && i > 0;
        point = i;
      }
    }
    if (simple) {
      // Both operands are exact, so the quotient is correctly rounded.
      return point < 0 ? (double) value : value / POWERS[cell.length - 1 - point];
    }
    String text = cell.text();
    if (cell.length <= MAX_CHARS && PLAIN.matcher(text).matches()) {
      return NumberInput.parseDouble(text, true);
    }
    BigDecimal exact = exact(cell);
    if (exact != null) {
      return Double.parseDouble(exact.toString());
    }
    double sign = cell.bytes[0] == '-' ? -1 : 1;
    return INFINITY.matcher(text).matches() ? sign * Double.POSITIVE_INFINITY : Double.NaN;
  }

  /** The cell's number with every digit kept, or null if it holds none. */
  public static @Nullable BigDecimal exact(Cell cell) {
    if (cell.kind == Cell.Kind.TEXT && cell.length > MAX_CHARS) {
      return null;
    }
    String text = cell.text();
    if (PLAIN.matcher(text).matches()) {
      return new BigDecimal(text);
    }
    text = Normalizer.normalize(text, Normalizer.Form.NFKC).replace('\u2212', '-').strip();
    boolean percent = text.endsWith("%");
    text =
        withPoint(percent ? text.substring(0, text.length() - 1).strip() : text, cell.decimalComma);
    return PLAIN.matcher(text).matches()
        ? new BigDecimal(text).scaleByPowerOfTen(percent ? -2 : 0)
        : null;
  }

  private static String withPoint(String text, boolean decimalComma) {
    if (ONE_COMMA.matcher(text).matches()) {
      if (!decimalComma) {
        throw new BadValue(
            text,
            "may have a decimal comma or a thousands separator. Save numbers with a decimal point"
                + " and no grouping.");
      }
    } else if (COMMAS.matcher(text).matches()) {
      return text.replace(",", "");
    } else if (SPACED.matcher(text).matches()) {
      return text.replaceAll("[ '\u2019]", "").replace(',', '.');
    } else if (POINTS.matcher(text).matches() && !PLAIN.matcher(text).matches()) {
      return text.replace(".", "").replace(',', '.');
    }
    return text.replace(',', '.');
  }

  /** A ranker's score, which may be infinite. NaN if it is missing. */
  public static double score(Cell cell) {
    double value = of(cell);
    if (Double.isNaN(value) && !cell.isMissing()) {
      throw new BadValue(
          cell.text(), "is not a number, as a score must be. Correct it, or leave the cell empty.");
    }
    return value;
  }
}
