package accordion.log.cell;

import static accordion.InputException.require;

import java.text.Normalizer;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Set;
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
  private static final Pattern WORD_BREAK = Pattern.compile("[^\\p{L}]+|(?<=\\p{Ll})(?=\\p{Lu})");
  private static final Set<String> ID_WORDS =
      Set.of(
          "id",
          "ids",
          "code",
          "zip",
          "zipcode",
          "postcode",
          "sku",
          "onehot",
          "type",
          "category",
          "cluster");
  private static final int QUOTED_CHARS = 60;
  private static final int LISTED = 30;

  private ColumnNames() {}

  /** "User ID", "userId" and "user_id:token" all become "userid". */
  public static String key(String name) {
    String lower =
        Normalizer.normalize(name, Normalizer.Form.NFKC).strip().toLowerCase(Locale.ROOT);
    return PUNCTUATION.matcher(TYPE.matcher(lower).replaceFirst("")).replaceAll("");
  }

  /** "authorId" and "author_id2" both have the words "author" and "id". */
  public static List<String> words(String name) {
    return WORD_BREAK
        .splitAsStream(name)
        .filter(word -> !word.isEmpty())
        .map(word -> word.toLowerCase(Locale.ROOT))
        .toList();
  }

  /** Whether the name says that the column's numbers are labels, as author_id does. */
  public static boolean suggestsIds(String name) {
    List<String> words = words(name);
    return !words.isEmpty()
        && (ID_WORDS.contains(words.get(words.size() - 1))
            || words.get(0).equals("onehot")
            || words.get(0).equals("id"));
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
