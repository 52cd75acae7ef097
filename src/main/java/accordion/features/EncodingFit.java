package accordion.features;

import accordion.core.Figures;
import accordion.log.cell.ColumnNames;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** Chooses an encoder for each column, and keeps the width within bounds. */
final class EncodingFit {
  /** The most levels or tags of one column. */
  static final int LEVELS = 64;

  /** The longest vector, and the most columns of numbers, which may be a vector spread out. */
  static final int NUMBERS = 1024;

  /** What levels may fill the width up to, not counting vectors. */
  private static final int WIDTH = 256;

  private static final int FEW_NOTES = 5;

  private final Map<String, List<String>> leftOut = new LinkedHashMap<>();
  private final List<NumberEncoder> numbers = new ArrayList<>();
  private final List<VectorEncoder> vectors = new ArrayList<>();
  private final List<Candidate> candidates = new ArrayList<>();
  private final List<String> notes = new ArrayList<>();

  /** A category or a column of tags, with the levels that it has been given so far. */
  private record Candidate(
      CodedColumn cells, boolean tags, Map<String, Long> counts, List<String> kept) {}

  private record Level(Candidate column, String name, long rows) {}

  private EncodingFit() {}

  static StoredEncoding of(List<CodedColumn> columns) {
    var fit = new EncodingFit();
    columns.forEach(fit::add);
    fit.chooseLevels();
    return fit.finish();
  }

  private void add(CodedColumn cells) {
    ColumnKind kind = ColumnKind.of(cells);
    switch (kind) {
      case NUMBER -> addNumber(cells, false, ColumnNumbers.numbers(cells));
      case DATE -> addNumber(cells, true, ColumnNumbers.days(cells));
      case CATEGORY ->
          candidates.add(new Candidate(cells, false, Levels.ofCategory(cells), new ArrayList<>()));
      case TAGS -> {
        String separator = ColumnLists.separator(cells);
        var counts = Levels.count(cells, text -> ColumnLists.tags(text, separator));
        candidates.add(new Candidate(cells, true, counts, new ArrayList<>()));
      }
      case VECTOR -> addVector(cells);
      default -> leaveOut(cells, kind.objection);
    }
  }

  private void addNumber(CodedColumn cells, boolean dates, double[] parsed) {
    if (numbers.size() == NUMBERS) {
      leaveOut(cells, "the limit is " + Figures.of(NUMBERS) + " columns of numbers");
      return;
    }
    numbers.add(NumberEncoder.fit(cells, dates, parsed));
    IntPredicate unreadable = value -> Double.isNaN(parsed[value]);
    IntStream.range(0, parsed.length)
        .filter(unreadable)
        .findFirst()
        .ifPresent(
            value ->
                notes.add(
                    "In the column %s, what is not a %s is taken as missing, such as %s: %s of %s rows."
                        .formatted(
                            ColumnNames.quote(cells.name()),
                            dates ? "date" : "number",
                            ColumnNames.quote(cells.values().get(value)),
                            Figures.of(cells.rowsWhere(unreadable)),
                            Figures.of(cells.rows()))));
  }

  private void addVector(CodedColumn cells) {
    VectorEncoder vector = VectorEncoder.fit(cells);
    if (vector.mean().size() <= NUMBERS) {
      vectors.add(vector);
    } else {
      leaveOut(cells, "its vectors are longer than the limit of " + Figures.of(NUMBERS));
    }
  }

  /** The commonest levels of all columns. One that a single row has would only name that row. */
  private void chooseLevels() {
    int taken =
        numbers.stream().mapToInt(number -> number.names().size()).sum()
            + candidates.stream().mapToInt(EncodingFit::reserved).sum();
    candidates.stream()
        .flatMap(
            column ->
                column.counts.entrySet().stream()
                    .limit(LEVELS)
                    .map(level -> new Level(column, level.getKey(), level.getValue())))
        .filter(level -> level.rows > 1)
        .sorted(Comparator.comparingLong(Level::rows).reversed())
        .limit(Math.max(LEVELS, WIDTH - taken))
        .forEachOrdered(level -> level.column.kept.add(level.name));
  }

  /** The positions that the column may need for other levels and for missing cells. */
  private static int reserved(Candidate column) {
    return column.tags || column.cells.knownRows() == column.cells.rows() ? 1 : 2;
  }

  private StoredEncoding finish() {
    List<CategoryEncoder> categories = new ArrayList<>();
    List<TagEncoder> tags = new ArrayList<>();
    for (Candidate column : candidates) {
      CodedColumn cells = column.cells;
      List<String> levels = column.kept.stream().sorted().toList();
      noteLetterCase(column);
      boolean other = levels.size() < column.counts.size();
      if (levels.isEmpty()) {
        leaveOut(cells, "all its values are rare");
      } else if (column.tags) {
        tags.add(new TagEncoder(cells.name(), ColumnLists.separator(cells), levels, other));
      } else {
        categories.add(
            new CategoryEncoder(cells.name(), levels, other, cells.knownRows() < cells.rows()));
      }
    }
    return new StoredEncoding(
        StoredEncoding.VERSION, numbers, categories, tags, vectors, allNotes());
  }

  private void noteLetterCase(Candidate column) {
    Map<String, String> kept = new HashMap<>();
    column.kept.forEach(level -> kept.putIfAbsent(level.toLowerCase(Locale.ROOT), level));
    for (String level : column.counts.keySet()) {
      String twin = kept.getOrDefault(level.toLowerCase(Locale.ROOT), level);
      if (!twin.equals(level)) {
        notes.add(
            "In the column %s, %s and %s count as two values. If they are one, write them alike."
                .formatted(
                    ColumnNames.quote(column.cells.name()),
                    ColumnNames.quote(twin),
                    ColumnNames.quote(level)));
        return;
      }
    }
  }

  private void leaveOut(CodedColumn cells, String reason) {
    leftOut.computeIfAbsent(reason, absent -> new ArrayList<>()).add(cells.name());
  }

  /** A few of each kind are given in full. */
  private List<String> allNotes() {
    List<String> all = new ArrayList<>(notes.subList(0, Math.min(FEW_NOTES, notes.size())));
    if (notes.size() > FEW_NOTES) {
      all.add(Figures.of(notes.size() - FEW_NOTES) + " more columns have such values.");
    }
    leftOut.forEach(
        (reason, names) -> {
          names.stream()
              .limit(FEW_NOTES)
              .forEach(
                  name ->
                      all.add(
                          "The column "
                              + ColumnNames.quote(name)
                              + " is left out: "
                              + reason
                              + "."));
          if (names.size() > FEW_NOTES) {
            all.add(
                Figures.of(names.size() - FEW_NOTES)
                    + " more columns are left out for that reason.");
          }
        });
    return all;
  }
}
