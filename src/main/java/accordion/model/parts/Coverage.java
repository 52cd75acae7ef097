package accordion.model.parts;

/**
 * How much the training log says about each item, and about excitation.
 *
 * @param shown [items] impressions
 * @param liked [items] positives
 * @param biasError [items] the standard error of the item's log-odds
 * @param boostError the standard error of the mean visits per positive
 */
public record Coverage(
    int[] shown, int[] liked, float[] biasError, double boostError, ScoredRows rows) {
  public Coverage(int[] shown, int[] liked, float[] biasError, double boostError) {
    this(shown, liked, biasError, boostError, ScoredRows.NONE);
  }

  public Coverage with(ScoredRows other) {
    return new Coverage(shown, liked, biasError, boostError, other);
  }
}
