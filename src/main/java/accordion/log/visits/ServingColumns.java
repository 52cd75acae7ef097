package accordion.log.visits;

import java.util.Arrays;

/**
 * What the recommender recorded about each impression. Nobody changes the arrays.
 *
 * @param request [rows] a hash of the request's id, or 0 if it has none. Empty unless the options
 *     keep them
 * @param scores [columns, rows] as {@code LogOptions.scoreColumns}; NaN where one is missing
 */
public record ServingColumns(long[] request, float[][] scores) {
  public static final ServingColumns NONE = new ServingColumns(new long[0], new float[0][]);

  public boolean isEmpty() {
    return request.length == 0 && scores.length == 0;
  }

  public ServingColumns select(int[] rows) {
    float[][] selected = new float[scores.length][rows.length];
    for (int column = 0; column < scores.length; column++) {
      for (int i = 0; i < rows.length; i++) {
        selected[column][i] = scores[column][rows[i]];
      }
    }
    return new ServingColumns(
        request.length == 0
            ? request
            : Arrays.stream(rows).mapToLong(row -> request[row]).toArray(),
        selected);
  }
}
