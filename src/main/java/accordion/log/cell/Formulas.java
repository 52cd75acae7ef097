package accordion.log.cell;

import java.util.regex.Pattern;

/**
 * Keeps a spreadsheet from running a CSV cell, by the usual leading apostrophe. Reading takes it
 * off again. Plain ids such as {@code -12}, {@code +4470} and {@code @ann} need none.
 */
public final class Formulas {
  private static final Pattern FORMULA =
      Pattern.compile("'*+\\s*+(=|[-+@][\\p{L}\\p{N}_.-]*+[^\\p{L}\\p{N}_.-])");

  private Formulas() {}

  public static String guard(String text) {
    return FORMULA.matcher(text).lookingAt() ? "'" + text : text;
  }

  public static String unguard(String text) {
    return text.startsWith("'") && FORMULA.matcher(text).lookingAt() ? text.substring(1) : text;
  }
}
