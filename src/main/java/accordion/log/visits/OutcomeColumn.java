package accordion.log.visits;

/**
 * A further response to each impression, beside its reward. Nobody changes the array.
 *
 * @param name as the options give it
 * @param binary whether it is yes or no, as 1 or 0; else it is an amount, which is never negative
 * @param value [rows] NaN where it is missing
 */
public record OutcomeColumn(String name, boolean binary, float[] value) {
  /** The column of a log that consists of these rows. */
  public OutcomeColumn select(int[] rows) {
    float[] selected = new float[rows.length];
    for (int i = 0; i < rows.length; i++) {
      selected[i] = value[rows[i]];
    }
    return new OutcomeColumn(name, binary, selected);
  }
}
