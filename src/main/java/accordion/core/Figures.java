package accordion.core;

import accordion.Estimate;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Locale;

/** Numbers as people read them, the same in every locale. */
public final class Figures {
  private static final MathContext DIGITS = new MathContext(4);

  private Figures() {}

  /** Counts with separators, other numbers to four digits, estimates with their interval. */
  public static String of(Object value) {
    if (value instanceof Integer || value instanceof Long) {
      return String.format(Locale.ROOT, "%,d", ((Number) value).longValue());
    }
    if (value instanceof Number number) {
      return decimal(number.doubleValue());
    }
    if (value instanceof Estimate e) {
      return decimal(e.estimate()) + " (" + decimal(e.low()) + " to " + decimal(e.high()) + ")";
    }
    return value.toString();
  }

  /** 0.04 as "4.0%". */
  public static String percent(double share) {
    return String.format(Locale.ROOT, "%.1f%%", 100 * share);
  }

  /** 0.04 as "+4.0%". */
  public static String change(double share) {
    return String.format(Locale.ROOT, "%+.1f%%", 100 * share);
  }

  public static String change(Estimate e) {
    return change(e.estimate()) + " (" + change(e.low()) + " to " + change(e.high()) + ")";
  }

  private static String decimal(double value) {
    double size = Math.abs(value);
    if (!Double.isFinite(value) || size >= 1e15 || (size < 1e-5 && size > 0)) {
      return String.format(Locale.ROOT, "%.3e", value);
    }
    if (size >= 1000) {
      return String.format(Locale.ROOT, "%,.0f", value);
    }
    return new BigDecimal(value, DIGITS).stripTrailingZeros().toPlainString();
  }
}
