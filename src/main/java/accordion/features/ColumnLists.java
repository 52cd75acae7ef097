package accordion.features;

import accordion.log.cell.BadValue;
import accordion.log.cell.Cell;
import accordion.log.cell.CellLists;
import java.text.Normalizer;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/** A column's values as labels, or as lists of them. */
final class ColumnLists {
  private static final List<String> SEPARATORS = List.of("|", ";", ",");
  private static final Pattern WHOLE = Pattern.compile("[-+]?\\d+[.,]0");
  private static final Pattern SPACED_NUMBERS = Pattern.compile("[-+.\\deE]++ [-+.\\deE ]++");

  private ColumnLists() {}

  /** One spelling for what programs write in several: 1 and 1.0, True and true, an accent. */
  static String label(String text) {
    String label = Normalizer.normalize(text, Normalizer.Form.NFKC).strip();
    if (label.equalsIgnoreCase("true") || label.equalsIgnoreCase("false")) {
      return label.toLowerCase(Locale.ROOT);
    }
    return WHOLE.matcher(label).matches() ? label.substring(0, label.length() - 2) : label;
  }

  static boolean isBracketed(String text) {
    // Round brackets also enclose remarks, as in "(no genres listed)".
    return CellLists.isBracketed(text) && (text.charAt(0) != '(' || text.contains(","));
  }

  /** What parts the entries of the lists that have no brackets; empty if there is no such list. */
  static String separator(CodedColumn column) {
    List<String> bare = column.values().stream().filter(text -> !isBracketed(text)).toList();
    boolean spaced =
        column.name().endsWith("_seq")
            || (!bare.isEmpty() && bare.stream().allMatch(SPACED_NUMBERS.asMatchPredicate()));
    return SEPARATORS.stream()
        .filter(separator -> bare.stream().anyMatch(text -> text.contains(separator)))
        .findFirst()
        .orElse(spaced ? " " : "");
  }

  /** With an empty {@code separator}, a text with no brackets is one entry. */
  static List<String> entries(String text, String separator) {
    if (isBracketed(text)) {
      try {
        return CellLists.of(Cell.of(text));
      } catch (BadValue notAList) {
        return List.of(text);
      }
    }
    return separator.isEmpty()
        ? List.of(text)
        : Arrays.stream(text.split(Pattern.quote(separator)))
            .map(String::strip)
            .filter(entry -> !entry.isEmpty())
            .toList();
  }

  static List<String> tags(String text, String separator) {
    return entries(text, separator).stream()
        .filter(entry -> !entry.isEmpty())
        .map(ColumnLists::label)
        .distinct()
        .toList();
  }

  /** NaN for each entry that is not a number. */
  static double[] vector(String text, String separator) {
    return entries(text, separator).stream()
        .mapToDouble(entry -> ColumnNumbers.number(entry, false))
        .toArray();
  }
}
