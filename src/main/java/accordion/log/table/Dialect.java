package accordion.log.table;

import static accordion.InputException.require;
import static java.nio.charset.StandardCharsets.UTF_8;

import accordion.InputException;
import accordion.log.cell.ColumnNames;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How a delimited file is laid out, judged from its first rows.
 *
 * @param comments the lines of comments that open the file
 * @param skip after those, the rows before the data: titles and the header, not counting blank ones
 */
public record Dialect(String separator, List<String> header, int comments, int skip) {
  /** As a separator: any run of spaces and tabs. */
  static final String BLANKS = "blank";

  private static final Map<String, String> SPELLED =
      Map.of(
          "tab", "\t", "\\t", "\t", "space", " ", "whitespace", BLANKS, BLANKS, BLANKS, "::", "::");
  private static final int MOST_UNUSUAL = 12;

  /** In order of preference. A comma often occurs inside the cells of the other kinds. */
  private static final List<String> SEPARATORS = List.of("\t", "::", ";", ",", "|", "\u0001", " ");

  private static final int SAMPLE_ROWS = 200;

  Dialect(String separator, List<String> header, int skip) {
    this(separator, header, 0, skip);
  }

  /** Whether --separator takes this. */
  public static boolean isSeparator(String text) {
    return SPELLED.containsKey(text)
        || (text.codePointCount(0, text.length()) == 1 && !"\"\r\n".contains(text));
  }

  /** The first rows as one separator splits them. */
  private record Trial(String separator, List<List<String>> rows) {
    /** The commonest number of fields, counting only rows that were split. */
    int width() {
      Map<Integer, Integer> counts = new TreeMap<>(Comparator.reverseOrder());
      rows.stream()
          .filter(row -> row.size() > 1)
          .forEach(row -> counts.merge(row.size(), 1, Integer::sum));
      return counts.entrySet().stream()
          .max(Map.Entry.comparingByValue())
          .map(Map.Entry::getKey)
          .orElse(1);
    }

    /** The rows that have as many fields as {@code row}. */
    long rowsLike(int row) {
      return rowsOf(rows.get(row).size());
    }

    /** Whether a row after {@code header} has another number of fields, or a name is empty. */
    boolean hasRagged(int header) {
      List<String> names = rows.get(header);
      return names.contains("")
          || rows.stream().skip(header).anyMatch(row -> row.size() != names.size());
    }

    /** Whether a split is likely to be chance, unless the rows agree on it. */
    boolean isLastResort() {
      return separator.equals(" ") || !SEPARATORS.contains(separator);
    }

    long rowsOf(int width) {
      return rows.stream().filter(row -> row.size() == width).count();
    }

    /** The first of the rows with the most expected names, if that is two or more; else -1. */
    int namedRow(ReadHints hints) {
      int best = -1;
      long most = 1;
      for (int r = 0; r < rows.size(); r++) {
        long names = hints.namesIn(rows.get(r));
        if (names > most) {
          most = names;
          best = r;
        }
      }
      return best;
    }

    /** The first row that is as wide as the table and mostly filled, unlike a title. */
    int firstFullRow(int width) {
      for (int r = 0; r < rows.size(); r++) {
        long filled = rows.get(r).stream().filter(cell -> !cell.isEmpty()).count();
        if (rows.get(r).size() >= width && 2 * filled > width) {
          return r;
        }
      }
      return 0;
    }
  }

  static Dialect detect(byte[] sample, ReadHints hints, String file) throws IOException {
    CommentBlock comments = hints.firstVersion() ? null : CommentBlock.opening(sample);
    Dialect dialect = comments == null ? null : afterComments(comments, hints, file);
    return dialect == null ? ofTrials(trials(sample, hints, file), hints, file) : dialect;
  }

  /** Null unless the header follows the comments, or is one of them. */
  private static @Nullable Dialect afterComments(
      CommentBlock comments, ReadHints hints, String file) throws IOException {
    List<Trial> trials = trials(comments.body(), hints, file);
    if (trials.stream().anyMatch(trial -> trial.namedRow(hints) == 0)) {
      Dialect own = ofTrials(trials, hints, file);
      return new Dialect(own.separator, own.header, comments.lines(), own.skip);
    }
    for (Trial trial : trials) {
      boolean regular = 2 * trial.rowsOf(trial.width()) > trial.rows.size();
      List<String> names =
          regular ? comments.header(trial.separator, trial.width(), hints) : List.of();
      if (!names.isEmpty() && hints.columns().isEmpty()) {
        return new Dialect(trial.separator, names, comments.lines(), 0);
      }
    }
    return null;
  }

  /** The usual separators, and then the signs that are in the first lines. */
  private static List<String> separators(byte[] sample, ReadHints hints) {
    String given = hints.separator();
    if (given != null) {
      return List.of(SPELLED.getOrDefault(given, given));
    }
    if (hints.firstVersion()) {
      return SEPARATORS;
    }
    Stream<String> unusual =
        new String(sample, 0, Math.min(sample.length, 4096), UTF_8)
            .codePoints()
            .filter(c -> !Character.isLetterOrDigit(c) || c == '\u00fe')
            .filter(c -> "\"'\r\n\0_.-\ufffd".indexOf(c) < 0)
            .distinct()
            .mapToObj(Character::toString)
            .filter(c -> !SEPARATORS.contains(c))
            .limit(MOST_UNUSUAL);
    return Stream.of(SEPARATORS.stream(), Stream.of(BLANKS), unusual).flatMap(s -> s).toList();
  }

  private static List<Trial> trials(byte[] sample, ReadHints hints, String file)
      throws IOException {
    List<Trial> trials = new ArrayList<>();
    InputException firstFailure = null;
    for (String separator : separators(sample, hints)) {
      List<List<String>> rows = new ArrayList<>();
      FieldScanner scanner = new FieldScanner(new ByteArrayInputStream(sample), separator, file);
      try {
        while (rows.size() < SAMPLE_ROWS && scanner.next()) {
          rows.add(scanner.texts());
        }
      } catch (InputException e) {
        // The sample may end inside a quote. A real fault comes up again when the rows are read.
        if (rows.isEmpty()) {
          firstFailure = firstFailure == null ? e : firstFailure;
        }
      }
      if (!rows.isEmpty()) {
        trials.add(new Trial(separator, rows));
      }
    }
    if (firstFailure != null
        && trials.stream()
            .allMatch(trial -> trial.width() == 1 || !SEPARATORS.contains(trial.separator))
        && (trials.isEmpty() || hints.separator() == null)) {
      throw firstFailure;
    }
    require(!trials.isEmpty(), "%s is empty. Give a file with a header and rows.", file);
    return trials;
  }

  private static Dialect ofTrials(List<Trial> trials, ReadHints hints, String file) {
    // A file whose own header has all the given names needs none of them.
    Dialect own = withHeader(trials, hints);
    return keys(own.header).containsAll(keys(hints.columns()))
        ? own
        : withNames(trials, hints, file);
  }

  private static Dialect withHeader(List<Trial> trials, ReadHints hints) {
    Trial best = null;
    int header = -1;
    long most = 0;
    for (Trial trial : trials) {
      int row = trial.namedRow(hints);
      if (row < 0) {
        continue;
      }
      long names = hints.namesIn(trial.rows.get(row));
      // Spaces also split titles and names such as "user id", so they are the last resort.
      boolean eligible =
          !trial.isLastResort() || (best == null && 2 * trial.rowsLike(row) > trial.rows.size());
      // Columns that are lined up with spaces or tabs have empty fields under either alone.
      boolean aligned =
          best != null
              && best.separator.isBlank()
              && trial.separator.equals(BLANKS)
              && names >= most
              && trial.rowsLike(row) == trial.rows.size() - row
              && best.hasRagged(header);
      if (aligned || (eligible && names > most)) {
        most = names;
        best = trial;
        header = row;
      }
    }
    if (best == null) {
      best = mostRegular(trials);
      header = best.firstFullRow(best.width());
    }
    List<String> names = new ArrayList<>(best.rows.get(header));
    if (hasRowNames(best.rows.subList(header + 1, best.rows.size()), names.size())) {
      names.add(0, "");
    }
    return new Dialect(best.separator, List.copyOf(names), header + 1);
  }

  private static Trial mostRegular(List<Trial> trials) {
    Trial best = trials.get(0);
    long most = 0;
    for (Trial trial : trials) {
      long rows = trial.width() > 1 && !trial.isLastResort() ? trial.rowsOf(trial.width()) : 0;
      if (rows > most) {
        most = rows;
        best = trial;
      }
    }
    return best;
  }

  /** R numbers the rows from 1, and leaves that column out of the header. */
  private static boolean hasRowNames(List<List<String>> rows, int names) {
    return rows.size() > 1
        && IntStream.range(0, rows.size())
            .allMatch(
                r ->
                    rows.get(r).size() == names + 1
                        && rows.get(r).get(0).equals(String.valueOf(r + 1)))
        && rows.stream().anyMatch(row -> !row.get(names).isEmpty());
  }

  private static Dialect withNames(List<Trial> trials, ReadHints hints, String file) {
    int width = hints.columns().size();
    // An unusual sign counts only if it splits every row alike.
    Trial best =
        Collections.max(
            trials,
            Comparator.comparingLong(
                trial -> SEPARATORS.contains(trial.separator) ? trial.rowsOf(width) : 0));
    if (mostRegular(trials).width() == 1 || best.separator.equals(" ")) {
      best =
          trials.stream()
              // A colon is more likely part of a time.
              .filter(
                  trial ->
                      trial.isLastResort()
                          && !trial.separator.equals(":")
                          && trial.rowsOf(width) == trial.rows.size())
              .findFirst()
              .orElse(best);
    }
    if (2 * best.rowsOf(width) < best.rows.size()) {
      best = mostRegular(trials);
    }
    boolean trailing =
        best.rows.stream().allMatch(row -> row.stream().skip(width).allMatch(String::isEmpty));
    require(
        best.width() == width || (best.width() > width && trailing),
        "--columns gives %s names, but the rows of %s have %s fields. Name every column.",
        width,
        file,
        best.width());
    int header = best.namedRow(hints);
    if (header >= 0 && header <= best.firstFullRow(width)) {
      return new Dialect(best.separator, hints.columns(), header + 1);
    }
    int titles = 0;
    while (titles < best.rows.size()
        && best.rows.get(titles).stream().skip(1).allMatch(String::isEmpty)) {
      titles++;
    }
    return new Dialect(best.separator, hints.columns(), titles);
  }

  private static Set<String> keys(List<String> names) {
    return names.stream().map(ColumnNames::key).collect(Collectors.toSet());
  }
}
