package accordion.model.parts;

import accordion.model.SelfCheck;
import accordion.model.live.LiveTest;
import org.jspecify.annotations.Nullable;

/**
 * What the training log held, and how well the model reproduces it.
 *
 * @param shown [items] impressions
 * @param liked [items] positives
 * @param selfCheck null in a model of format 1 or 2
 * @param liveTest null if the log held none
 */
public record Coverage(
    int[] shown,
    int[] liked,
    ScoredRows rows,
    RecentRows recent,
    @Nullable SelfCheck selfCheck,
    @Nullable LiveTest liveTest) {
  public Coverage(int[] shown, int[] liked) {
    this(shown, liked, ScoredRows.NONE, RecentRows.NONE, null, null);
  }

  public Coverage with(ScoredRows other) {
    return new Coverage(shown, liked, other, recent, selfCheck, liveTest);
  }

  public Coverage with(RecentRows other) {
    return new Coverage(shown, liked, rows, other, selfCheck, liveTest);
  }

  public Coverage with(@Nullable LiveTest other) {
    return new Coverage(shown, liked, rows, recent, selfCheck, other);
  }

  public Coverage checked(@Nullable SelfCheck result) {
    return new Coverage(shown, liked, rows, recent, result, liveTest);
  }
}
