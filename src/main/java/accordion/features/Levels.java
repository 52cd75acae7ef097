package accordion.features;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.datavec.api.transform.analysis.counter.CategoricalAnalysisCounter;
import org.datavec.api.writable.Text;

/** Counts the levels of a category, or the tags of a column of lists. */
final class Levels {
  private Levels() {}

  /** The rows of each level, commonest first and then by name. */
  static Map<String, Long> count(CodedColumn column, Function<String, List<String>> levelsOfValue) {
    var counter = new CategoricalAnalysisCounter();
    int[] rows = column.counts();
    for (int value = 0; value < rows.length; value++) {
      for (String level : levelsOfValue.apply(column.values().get(value))) {
        Text text = new Text(level);
        for (int row = 0; row < rows[value]; row++) {
          counter.add(text);
        }
      }
    }
    Map<String, Long> ranked = new LinkedHashMap<>();
    counter.getCounts().entrySet().stream()
        .sorted(
            Map.Entry.<String, Long>comparingByValue()
                .reversed()
                .thenComparing(Map.Entry.comparingByKey()))
        .forEachOrdered(level -> ranked.put(level.getKey(), level.getValue()));
    return ranked;
  }

  static Map<String, Long> ofCategory(CodedColumn column) {
    return count(column, text -> List.of(ColumnLists.label(text)));
  }
}
