package accordion.log.cell;

import accordion.core.Json;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Lists inside one cell: {@code ["a", "b"]}, {@code [1 2]}, {@code {a,b}}, {@code a|b}. */
public final class CellLists {
  private static final String OPENERS = "[({";
  private static final String CLOSERS = "])}";
  private static final char[] SEPARATORS = {'|', ';', ','};

  private static final Pattern NUMPY_ARRAY =
      Pattern.compile("(?s)array\\((\\[.*])(,\\s*(dtype|shape)=[^\\]]*)?\\)");

  private CellLists() {}

  public static List<String> of(Cell cell) {
    if (cell.kind == Cell.Kind.LIST) {
      return cell.list;
    }
    String text = cell.text().strip();
    Matcher array = text.startsWith("array(") ? NUMPY_ARRAY.matcher(text) : null;
    text = array != null && array.matches() ? array.group(1) : text;
    List<String> entries = split(isBracketed(text) ? text.substring(1, text.length() - 1) : text);
    if (isBracketed(text) && entries.size() > 2 && entries.get(entries.size() / 2).equals("...")) {
      throw new BadValue(
          text,
          "is a list that NumPy has shortened to print it. Save it with tolist(), or as Parquet.");
    }
    entries.replaceAll(Ids::withoutNumPy);
    return entries;
  }

  public static boolean isBracketed(String text) {
    int bracket = text.length() < 2 ? -1 : OPENERS.indexOf(text.charAt(0));
    return bracket >= 0 && text.charAt(text.length() - 1) == CLOSERS.charAt(bracket);
  }

  private static List<String> split(String text) {
    for (char separator : SEPARATORS) {
      if (text.indexOf(separator) >= 0) {
        List<String> values = split(text, c -> c == separator);
        if (values.size() > 1 || text.stripTrailing().endsWith(String.valueOf(separator))) {
          return values;
        }
      }
    }
    return split(text, Character::isWhitespace);
  }

  private static List<String> split(String text, IntPredicate separator) {
    List<String> values = new ArrayList<>();
    int at = 0;
    while (at < text.length()) {
      char first = text.charAt(at);
      if (Character.isWhitespace(first) || Character.isSpaceChar(first) || separator.test(first)) {
        at++;
        continue;
      }
      int close = first == '"' || first == '\'' ? closingQuote(text, at) : -1;
      int end = Math.max(at, close);
      while (end < text.length() && !separator.test(text.charAt(end))) {
        end++;
      }
      String value = text.substring(at, end).strip();
      values.add(value.length() == close - at + 1 ? unquote(value) : value);
      at = end;
    }
    return values;
  }

  private static int closingQuote(String text, int open) {
    int at = open + 1;
    while (at < text.length() && text.charAt(at) != text.charAt(open)) {
      at += text.charAt(at) == '\\' ? 2 : 1;
    }
    if (at >= text.length()) {
      throw new BadValue(text, "is a list with a quote that is never closed.");
    }
    return at;
  }

  private static String unquote(String quoted) {
    String inner = quoted.substring(1, quoted.length() - 1);
    if (inner.indexOf('\\') < 0) {
      return inner;
    }
    try {
      return Json.MAPPER
          .reader()
          .with(JsonReadFeature.ALLOW_SINGLE_QUOTES)
          .readValue(quoted, String.class);
    } catch (IOException e) {
      throw new BadValue(quoted, "has a backslash that starts no known escape.");
    }
  }
}
