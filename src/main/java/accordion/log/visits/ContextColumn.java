package accordion.log.visits;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;

/**
 * Something that was known of each impression before it was shown. Nobody changes the array.
 *
 * @param name as the options give it
 * @param values the distinct texts of its cells, in sorted order
 * @param code [rows] index into {@code values}, or {@link #MISSING}
 */
public record ContextColumn(String name, List<String> values, int[] code) {
  public static final int MISSING = -1;

  /** The column of a log that consists of these rows, with only the values that they have. */
  public ContextColumn select(int[] rows) {
    return compact(name, values, Arrays.stream(rows).map(row -> code[row]).toArray());
  }

  /** Drops the values that no row has, and renumbers {@code code} in place. */
  static ContextColumn compact(String name, List<String> values, int[] code) {
    BitSet used = new BitSet();
    Arrays.stream(code).filter(c -> c != MISSING).forEach(used::set);
    int[] kept = used.stream().toArray();
    int[] rank = new int[values.size()];
    for (int r = 0; r < kept.length; r++) {
      rank[kept[r]] = r;
    }
    Arrays.setAll(code, row -> code[row] == MISSING ? MISSING : rank[code[row]]);
    return new ContextColumn(name, Arrays.stream(kept).mapToObj(values::get).toList(), code);
  }
}
