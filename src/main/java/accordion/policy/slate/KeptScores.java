package accordion.policy.slate;

import accordion.policy.Policy;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A reranker's scores of the whole catalogue for each user, as they stood before the log. What
 * {@code fitted-until} credits is read off these, so a visit needs only its candidates' scores.
 * They are kept as far as memory allows. Thread safe.
 */
public final class KeptScores {
  private static final int HEAP_ONE_IN = 8;

  private final Policy policy;
  private final long room;
  private final Map<String, float[]> scores = new ConcurrentHashMap<>();
  private final Map<List<Object>, ScoreLines.OfUser> news = new ConcurrentHashMap<>();

  /** Nothing is kept for a policy without {@code rerank}. */
  public KeptScores(ExploringPolicy policy, int items) {
    this.policy = policy.base();
    room =
        policy.shortlist().rerank() == 0
            ? 0
            : Runtime.getRuntime().maxMemory() / HEAP_ONE_IN / Float.BYTES / items;
  }

  /** The one that gives them. */
  public Policy policy() {
    return policy;
  }

  public float @Nullable [] of(String user) {
    return scores.get(user);
  }

  /** The array must not change afterwards. */
  public void offer(String user, float[] theirs) {
    if (scores.size() < room) {
      scores.putIfAbsent(user, theirs);
    }
  }

  /** {@code taste} tells apart the preferences that one user may be played with. */
  public ScoreLines.OfUser news(String user, int taste, Supplier<ScoreLines.OfUser> compute) {
    ScoreLines.OfUser found = news.get(List.of(user, taste));
    if (found == null) {
      found = compute.get();
      if (scores.containsKey(user)) {
        news.put(List.of(user, taste), found);
      }
    }
    return found;
  }
}
