package accordion.log.table;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The lines of comments that open a text file. One of them may be its header, as in {@code # user
 * item time} or {@code #Fields: user,item,time}.
 *
 * @param texts each line without its mark
 * @param body what follows them
 */
record CommentBlock(List<String> texts, byte[] body) {
  private static final Pattern LINE =
      Pattern.compile("\\G(?:(?:#++|%++|//)([^\\r\\n]*+)| *+)(?:\\r\\n|\\r|\\n)");
  private static final Pattern LABEL =
      Pattern.compile("(?i)^ *(fields|columns|cols|format|header|schema)(\\s*[:=]\\s*|\\t)");
  private static final Pattern ANY_SEPARATOR = Pattern.compile("\\s*[,;|\\t]\\s*");
  private static final Pattern SPACES = Pattern.compile("\\s+");

  /** Null if the sample does not start with comments, or has nothing else. */
  static @Nullable CommentBlock opening(byte[] sample) {
    Matcher line = LINE.matcher(new String(sample, ISO_8859_1));
    List<String> texts = new ArrayList<>();
    int end = 0;
    while (line.find()) {
      texts.add(
          line.start(1) < 0
              ? ""
              : new String(sample, line.start(1), line.end(1) - line.start(1), UTF_8));
      end = line.end();
    }
    byte[] body = Arrays.copyOfRange(sample, end, sample.length);
    return texts.stream().allMatch(String::isBlank) || new String(body, UTF_8).isBlank()
        ? null
        : new CommentBlock(texts, body);
  }

  int lines() {
    return texts.size();
  }

  /** The last comment that names {@code width} columns, two of them as expected; else empty. */
  List<String> header(String separator, int width, ReadHints hints) {
    Pattern own =
        separator.equals(Dialect.BLANKS) ? SPACES : Pattern.compile(separator, Pattern.LITERAL);
    for (int line = texts.size() - 1; line >= 0; line--) {
      String text = LABEL.matcher(texts.get(line)).replaceFirst("").replaceFirst("^ +", "");
      for (Pattern split : List.of(own, ANY_SEPARATOR, SPACES)) {
        List<String> names =
            Arrays.stream(split.split(text))
                .map(name -> name.strip().replaceFirst("^\"(.*)\"$", "$1"))
                .toList();
        if (names.size() == width && hints.namesIn(names) >= 2) {
          return names;
        }
      }
    }
    return List.of();
  }
}
