package accordion.log.table;

import static accordion.InputException.require;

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

/**
 * How a delimited file is laid out, judged from its first rows.
 *
 * @param skip the rows before the data: titles and the header, not counting blank ones
 */
record Dialect(String separator, List<String> header, int skip) {
  /** In order of preference. A comma often occurs inside the cells of the other kinds. */
  private static final List<String> SEPARATORS = List.of("\t", "::", ";", ",", "|", "\u0001", " ");

  private static final int SAMPLE_ROWS = 200;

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

    long rowsOf(int width) {
      return rows.stream().filter(row -> row.size() == width).count();
    }

    /** The first of the rows with the most expected names, if that is two or more; else -1. */
    int namedRow(Set<String> expected) {
      int best = -1;
      long most = 1;
      for (int r = 0; r < rows.size(); r++) {
        long names = namesIn(r, expected);
        if (names > most) {
          most = names;
          best = r;
        }
      }
      return best;
    }

    long namesIn(int row, Set<String> expected) {
      return rows.get(row).stream()
          .filter(cell -> !cell.isEmpty() && !Character.isDigit(cell.charAt(0)))
          .map(ColumnNames::key)
          .filter(expected::contains)
          .distinct()
          .count();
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

  static Dialect detect(byte[] sample, TextHints hints, String file) throws IOException {
    List<Trial> trials = new ArrayList<>();
    InputException firstFailure = null;
    for (String separator : SEPARATORS) {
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
    if (firstFailure != null && trials.stream().allMatch(trial -> trial.width() == 1)) {
      throw firstFailure;
    }
    require(!trials.isEmpty(), "%s is empty. Give a file with a header and rows.", file);
    // A file whose own header has all the given names needs none of them.
    Dialect own = withHeader(trials, hints);
    return keys(own.header).containsAll(keys(hints.columns()))
        ? own
        : withNames(trials, hints, file);
  }

  private static Dialect withHeader(List<Trial> trials, TextHints hints) {
    Trial best = null;
    int header = -1;
    long most = 0;
    for (Trial trial : trials) {
      int row = trial.namedRow(hints.expected());
      // Spaces also split titles and names such as "user id", so they are the last resort.
      boolean eligible =
          row >= 0
              && (!trial.separator.equals(" ")
                  || (best == null
                      && trial.rowsOf(trial.rows.get(row).size()) * 2 > trial.rows.size()));
      if (eligible && trial.namesIn(row, hints.expected()) > most) {
        most = trial.namesIn(row, hints.expected());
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
      long rows =
          trial.width() > 1 && !trial.separator.equals(" ") ? trial.rowsOf(trial.width()) : 0;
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

  private static Dialect withNames(List<Trial> trials, TextHints hints, String file) {
    int width = hints.columns().size();
    Trial best = Collections.max(trials, Comparator.comparingLong(trial -> trial.rowsOf(width)));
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
    int header = best.namedRow(hints.expected());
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
