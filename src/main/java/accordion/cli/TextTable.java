package accordion.cli;

import accordion.core.Figures;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Rows of cells in aligned columns. Numbers and estimates are written by {@link Figures}. */
final class TextTable {
  private final List<List<String>> rows = new ArrayList<>();

  TextTable row(Object... cells) {
    // Ids come from users' files, and must not steer the terminal.
    rows.add(Arrays.stream(cells).map(c -> Figures.of(c).replaceAll("\\p{Cc}", "?")).toList());
    return this;
  }

  TextTable rows(List<? extends List<?>> more) {
    more.forEach(cells -> row(cells.toArray()));
    return this;
  }

  @Override
  public String toString() {
    int[] widths = new int[rows.stream().mapToInt(List::size).max().orElse(0)];
    for (List<String> row : rows) {
      for (int c = 0; c < row.size() - 1; c++) {
        widths[c] = Math.max(widths[c], row.get(c).length());
      }
    }
    StringBuilder text = new StringBuilder();
    for (List<String> row : rows) {
      StringBuilder line = new StringBuilder();
      for (int c = 0; c < row.size(); c++) {
        line.append(row.get(c))
            .append(" ".repeat(Math.max(0, widths[c] - row.get(c).length()) + 3));
      }
      text.append(line.toString().stripTrailing()).append('\n');
    }
    return text.toString();
  }
}
