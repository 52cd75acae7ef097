package accordion.policy.builtin;

import static accordion.InputException.require;

import accordion.policy.Catalog;
import accordion.policy.Feedback;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.policy.slate.Ranking;
import accordion.policy.slate.SharedScores;
import accordion.policy.slate.SparsePolicy;
import accordion.tensor.LazyWeights;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ChengBetaSampler;
import org.jspecify.annotations.Nullable;

/**
 * Item-level bandits, which see only the run's own feedback and start uniform.
 *
 * @param vectors the scores; where there are several, each visit takes one at random
 */
public record Bandit(String name, Learner learner, List<SharedScores> vectors)
    implements SparsePolicy {
  /** Posterior draws that are made at each retraining, since one for each visit would be slow. */
  private static final int THOMPSON_DRAWS = 64;

  interface Learner {
    List<float[]> scores(Feedback feedback, int items);
  }

  public static Bandit ucb(double bonus) {
    require(bonus >= 0 && bonus <= 1e6, "bonus must be from 0 to a million, not %s.", bonus);
    return new Bandit(
        "ucb", (feedback, items) -> List.of(bounds(feedback, items, bonus)), List.of());
  }

  public static Bandit thompson() {
    return new Bandit("thompson", Bandit::draws, List.of());
  }

  /** Each item starts from one impression with half a positive, so no bound is infinite or zero. */
  private static float[] bounds(Feedback feedback, int items, double bonus) {
    double total = items + IntStream.range(0, items).mapToLong(feedback::impressions).sum();
    float[] scores = new float[items];
    for (int item = 0; item < items; item++) {
      double shown = feedback.impressions(item) + 1.0;
      double mean = (feedback.positives(item) + 0.5) / shown;
      scores[item] = (float) (mean + bonus * Math.sqrt(2 * Math.log(total) / shown));
    }
    return scores;
  }

  private static List<float[]> draws(Feedback feedback, int items) {
    UniformRandomProvider random = feedback.random()::nextLong;
    float[][] draws = new float[THOMPSON_DRAWS][items];
    for (int item = 0; item < items; item++) {
      double liked = (double) feedback.positives(item);
      var posterior =
          ChengBetaSampler.of(random, 1 + liked, 1 + (double) feedback.impressions(item) - liked);
      for (float[] draw : draws) {
        draw[item] = (float) Math.max(Float.MIN_NORMAL, posterior.sample());
      }
    }
    return List.of(draws);
  }

  @Override
  public Policy prepare(Catalog catalog) {
    float[] uniform = new float[catalog.items().size()];
    Arrays.fill(uniform, 1);
    return new Bandit(name, learner, List.of(new SharedScores(uniform)));
  }

  @Override
  public Policy retrain(Feedback feedback) {
    List<float[]> learned = learner.scores(feedback, vectors.get(0).scores().length);
    return new Bandit(name, learner, learned.stream().map(SharedScores::new).toList());
  }

  @Override
  public void score(Visitor visitor, float[] scores) {
    System.arraycopy(choose(visitor).scores(), 0, scores, 0, scores.length);
  }

  private SharedScores choose(Visitor visitor) {
    return vectors.get(vectors.size() == 1 ? 0 : visitor.random().nextInt(vectors.size()));
  }

  @Override
  public @Nullable LazyWeights weights(Visitor visitor, double power) {
    return power > SharedScores.MOST_POWER ? null : choose(visitor).weights(power);
  }

  @Override
  public Ranking ranking(Visitor visitor) {
    return choose(visitor).ranking();
  }

  @Override
  public Scope scope() {
    return vectors.size() == 1 ? Scope.EVERYONE : Scope.VISIT;
  }

  @Override
  public boolean learns() {
    return true;
  }
}
