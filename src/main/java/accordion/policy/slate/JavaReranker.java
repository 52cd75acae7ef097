package accordion.policy.slate;

import static accordion.InputException.require;

import accordion.policy.Catalog;
import accordion.policy.Feedback;
import accordion.policy.Policy;
import accordion.policy.Reranker;
import accordion.policy.Visitor;
import java.util.List;

/** A user's {@link Reranker}, as a simulation asks it. */
public record JavaReranker(Reranker given) implements BatchRanker {
  @Override
  public void rankAll(List<Visitor> visitors, List<RankerAnswer> answers) {
    for (int row = 0; row < visitors.size(); row++) {
      int[] candidates = visitors.get(row).candidates();
      float[] scores = given.rank(visitors.get(row));
      require(
          scores != null && scores.length == candidates.length,
          "The policy %s must give one score for each of the %s candidates.",
          name(),
          candidates.length);
      answers.get(row).ofCandidates(candidates, scores.clone());
    }
  }

  /** Any policy, as the machinery takes it. */
  static Policy adapt(Policy policy) {
    return policy instanceof Reranker reranker ? new JavaReranker(reranker) : policy;
  }

  @Override
  public Policy prepare(Catalog catalog) {
    return adapt(given.prepare(catalog));
  }

  @Override
  public boolean learns() {
    return given.learns();
  }

  @Override
  public Policy retrain(Feedback feedback) {
    return adapt(given.retrain(feedback));
  }

  @Override
  public String name() {
    return given.name();
  }
}
