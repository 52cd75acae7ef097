package accordion.log.cell;

import static accordion.InputException.require;

import java.text.Normalizer;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Column names as people write them, and their text in messages. */
public final class ColumnNames {
  private static final Pattern TYPE =
      Pattern.compile(":(token|float)(_seq)?$|:(string|int|long|double)$");
  private static final Pattern PUNCTUATION = Pattern.compile("[^\\p{L}\\p{N}]");
  private static final Pattern CONTROL = Pattern.compile("\\p{Cc}");
  private static final int QUOTED_CHARS = 60;
  private static final int LISTED = 30;

  private ColumnNames() {}

  /** "User ID", "userId" and "user_id:token" all become "userid". */
  public static String key(String name) {
    String lower =
        Normalizer.normalize(name, Normalizer.Form.NFKC).strip().toLowerCase(Locale.ROOT);
    return PUNCTUATION.matcher(TYPE.matcher(lower).replaceFirst("")).replaceAll("");
  }

  /** The column with exactly this name, else the one that differs only in spelling, else -1. */
  public static int find(List<String> header, String name, String file) {
    String key = key(name);
    int[] found = matches(header, name::equals);
    if (found.length == 0 && !key.isEmpty()) {
      found = matches(header, column -> key(column).equals(key));
    }
    require(
        found.length <= 1,
        "%s has %s columns named %s. Rename all but one.",
        file,
        found.length,
        quote(name));
    return found.length == 0 ? -1 : found[0];
  }

  private static int[] matches(List<String> header, Predicate<String> test) {
    return IntStream.range(0, header.size()).filter(c -> test.test(header.get(c))).toArray();
  }

  /** A user's text, made short and harmless for a terminal. */
  public static String quote(String text) {
    String shown = text.length() > QUOTED_CHARS ? text.substring(0, QUOTED_CHARS) + "..." : text;
    return "'" + CONTROL.matcher(shown).replaceAll("?") + "'";
  }

  public static String list(Collection<String> names) {
    String listed =
        names.stream().limit(LISTED).map(ColumnNames::quote).collect(Collectors.joining(", "));
    return names.size() > LISTED ? listed + " and " + (names.size() - LISTED) + " more" : listed;
  }
}
