package accordion.policy.slate;

import accordion.policy.Policies;
import accordion.policy.Visitor;

/** What a policy said about one visitor, before any exploration or shortlist. For one thread. */
public final class PolicyScores {
  private final float[] weights;
  private float[] ranking = new float[0];
  private boolean ranked;
  private boolean weighed;
  private boolean logged;

  public PolicyScores(int items) {
    weights = new float[items];
  }

  public PolicyScores ask(ExploringPolicy policy, Visitor visitor) {
    if (policy.base() instanceof Ranker ranker) {
      ranking = ranking.length == 0 ? new float[weights.length] : ranking;
      ranker.rank(visitor, ranking);
      ranked = Ranks.anyShown(ranking);
      logged = !ranked;
      if (logged) {
        visitor.loggedScores(weights);
      }
    } else {
      ranked = false;
      logged = policy.base() instanceof PartialPolicy partial && !partial.hasScores(visitor);
      policy.score(visitor, weights);
      if (!Policies.isLogged(policy)) {
        SlateSampler.check(policy, weights);
      }
    }
    weighed = !ranked;
    return this;
  }

  /** Whether a ranker gave an order. */
  public boolean isRanked() {
    return ranked;
  }

  /** Whether the policy had no score, and left the visitor to the logged recommender. */
  public boolean isLeftToLogged() {
    return logged;
  }

  /** As {@link Ranker#rank} wrote it. Do not change it. */
  public float[] ranking() {
    return ranking;
  }

  /** As {@link accordion.policy.Policy#score} writes them. Do not change them. */
  public float[] weights() {
    if (!weighed) {
      Ranks.toWeights(ranking, weights);
      weighed = true;
    }
    return weights;
  }
}
