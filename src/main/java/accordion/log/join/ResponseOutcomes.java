package accordion.log.join;

import accordion.log.cell.ColumnNames;
import accordion.log.visits.UnsortedRows;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;

/**
 * Gathers the outcomes of responses into their impressions. An outcome that only impressions give,
 * such as how long each was in view, stays as it is.
 */
final class ResponseOutcomes {
  private final UnsortedRows in;
  private final int outcomes;

  /** [outcome] whether it is taken from the responses. */
  private final BitSet gathered = new BitSet();

  /** [outcome] whether any impression has a value above 0 of its own. */
  private final BitSet own = new BitSet();

  /** [outcome][row of the bucket] */
  private final double[][] sums;

  ResponseOutcomes(UnsortedRows in, JoinPlan plan) {
    this.in = in;
    outcomes = in.extras.outcomes.size();
    sums = new double[outcomes][0];
    if (outcomes == 0) {
      return;
    }
    gathered.set(0, outcomes);
    BitSet ofResponses = new BitSet();
    in.forEach(
        row -> {
          boolean response = plan.isResponse(row.type);
          for (int k = 0; k < outcomes; k++) {
            if (row.outcomes[k] > 0) {
              (response ? ofResponses : own).set(k);
            }
            if (!response && !Float.isNaN(row.outcomes[k])) {
              gathered.clear(k);
            }
          }
        });
    gathered.or(ofResponses);
  }

  void startBucket(int rows) {
    Arrays.setAll(sums, k -> new double[rows]);
  }

  void add(int response, int impression) {
    for (int k = 0; k < outcomes; k++) {
      float value = in.outcome(response, k);
      sums[k][impression] += Float.isNaN(value) ? 0 : value;
    }
  }

  void copy(int impression, UnsortedRows.Row into) {
    for (int k = gathered.nextSetBit(0); k >= 0; k = gathered.nextSetBit(k + 1)) {
      into.outcomes[k] =
          (float) Math.min(sums[k][impression], in.extras.isBinary(k) ? 1 : Float.MAX_VALUE);
    }
  }

  List<String> warnings() {
    return gathered.stream()
        .filter(own::get)
        .mapToObj(
            k ->
                "Both impressions and responses have values of "
                    + ColumnNames.quote(in.extras.outcomes.get(k))
                    + ". The outcome counts only those of the responses.")
        .toList();
  }
}
