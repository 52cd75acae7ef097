package accordion.model.parts;

import accordion.model.SelfCheck;
import accordion.model.response.latent.SharedErrors;
import org.jspecify.annotations.Nullable;

/**
 * How much the training log says about each item, and about excitation.
 *
 * @param shown [items] impressions
 * @param liked [items] positives
 * @param biasError [items] the standard error of the item's log-odds
 * @param boostError the standard error of the mean visits per positive
 * @param selfCheck null in a model of format 1 or 2
 */
public record Coverage(
    int[] shown,
    int[] liked,
    float[] biasError,
    double boostError,
    ScoredRows rows,
    SharedErrors shared,
    @Nullable SelfCheck selfCheck) {
  public Coverage(int[] shown, int[] liked, float[] biasError, double boostError) {
    this(shown, liked, biasError, boostError, ScoredRows.NONE, SharedErrors.NONE, null);
  }

  public Coverage with(ScoredRows other) {
    return new Coverage(shown, liked, biasError, boostError, other, shared, selfCheck);
  }

  public Coverage with(SharedErrors other) {
    return new Coverage(shown, liked, biasError, boostError, rows, other, selfCheck);
  }

  public Coverage checked(@Nullable SelfCheck result) {
    return new Coverage(shown, liked, biasError, boostError, rows, shared, result);
  }
}
