package accordion.policy.slate;

import accordion.policy.Visitor;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * One visit's scores for a few items, which serve its slates with no pass over the catalogue.
 *
 * @param loggedShare how far the logged recommender chose, by drawing the candidates
 * @param readLoggedScores a ranker that did may keep their premium
 * @param shortlisted whether it was asked about the candidates of {@code rerank}
 */
@SuppressWarnings("ArrayRecordComponent")
public record ListedRanker(
    int[] items, float[] scores, double loggedShare, boolean readLoggedScores, boolean shortlisted)
    implements Ranker, SparsePolicy {
  static void scatter(int[] items, float[] scores, float[] all) {
    for (int i = 0; i < items.length; i++) {
      if (items[i] >= 0) {
        all[items[i]] = scores[i];
      }
    }
  }

  @Override
  public void rank(Visitor visitor, float[] all) {
    if (readLoggedScores) {
      visitor.loggedScores(all);
    }
    Arrays.fill(all, Float.NaN);
    scatter(items, scores, all);
  }

  @Override
  public @Nullable Ranking ranking(Visitor visitor) {
    return readLoggedScores
        ? null
        : new KeptRanking(
            count -> {
              BestKeys best = new BestKeys(count, -Float.MAX_VALUE);
              for (int i = 0; i < items.length; i++) {
                best.offer(items[i] < 0 ? Float.NaN : scores[i], items[i]);
              }
              return best.sorted();
            });
  }
}
