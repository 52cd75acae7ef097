package accordion.train.imitator;

import accordion.core.Figures;
import accordion.core.Seeds;
import accordion.model.parts.Imitator;
import accordion.model.parts.ImitatorBatch;
import accordion.model.parts.Parts;
import accordion.model.posterior.Priors.Showing;
import accordion.model.state.UserState;
import accordion.tensor.LazyWeights;
import accordion.tensor.WeightedSampler;
import accordion.train.common.TrainingContext;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.rng.UniformRandomProvider;

/** Gives the imitators of a large catalogue their trees, where a tree loses next to no fit. */
public final class ImitatorTrees {

  private static final int USERS = 2048;
  private static final int NEWCOMER_ONE_IN = 16;

  private ImitatorTrees() {}

  /** The result has a note for each imitator that has to go without. */
  public static Parts addTo(Parts parts, TrainingContext job) {
    if (parts.items().size() < LazyWeights.FEWEST_ITEMS) {
      return parts;
    }
    long seed = job.seed("item trees");
    List<UserState> users = sample(parts, Seeds.stream(seed, "users"));
    List<Imitator> imitators = new ArrayList<>();
    List<String> notes = new ArrayList<>();
    try (ImitatorBatch batch = new ImitatorBatch(parts)) {
      for (Imitator imitator : parts.imitators()) {
        int source = imitators.size();
        job.progress().update("Grouping the items", source, parts.imitators().size());
        float[][] hidden =
            users.stream().map(user -> batch.hidden(user, source)).toArray(float[][]::new);
        TreeFit.Result result =
            new TreeFit(imitator, batch.outputTable(source), hidden, job.workers(), seed).fit();
        boolean close = result.divergence() <= Showing.MOST_TREE_DIVERGENCE;
        imitators.add(close ? imitator.with(result.tree()) : imitator);
        if (!close) {
          notes.add(
              "A tree of items would lose %s nats an impression on what '%s' shows, so simulations score every item for it, which is slower."
                  .formatted(Figures.of(result.divergence()), imitator.source()));
        }
      }
    }
    return parts.withImitators(imitators).noting(notes);
  }

  /** Users as a simulation meets them: the active ones more often, and some newcomers. */
  private static List<UserState> sample(Parts parts, UniformRandomProvider random) {
    List<UserState> states = parts.states();
    double mean = states.stream().mapToDouble(user -> user.visits).average().orElse(0);
    float[] weights = new float[states.size()];
    for (int user = 0; user < weights.length; user++) {
      weights[user] = (float) (1 + mean + states.get(user).visits);
    }
    WeightedSampler sampler = new WeightedSampler(weights.length);
    sampler.fill(weights);
    List<UserState> sample = new ArrayList<>();
    for (int i = 0; i < USERS; i++) {
      UserState user =
          i % NEWCOMER_ONE_IN == 0
              ? new UserState()
              : states.get(sampler.find(random.nextDouble())).copy();
      parts.response().drawHidden(user, random);
      sample.add(user);
    }
    return sample;
  }
}
