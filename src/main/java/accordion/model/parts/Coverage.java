package accordion.model.parts;

import accordion.model.SelfCheck;
import org.jspecify.annotations.Nullable;

/**
 * What the training log held, and how well the model reproduces it.
 *
 * @param shown [items] impressions
 * @param liked [items] positives
 * @param selfCheck null in a model of format 1 or 2
 */
public record Coverage(int[] shown, int[] liked, ScoredRows rows, @Nullable SelfCheck selfCheck) {
  public Coverage(int[] shown, int[] liked) {
    this(shown, liked, ScoredRows.NONE, null);
  }

  public Coverage with(ScoredRows other) {
    return new Coverage(shown, liked, other, selfCheck);
  }

  public Coverage checked(@Nullable SelfCheck result) {
    return new Coverage(shown, liked, rows, result);
  }
}
