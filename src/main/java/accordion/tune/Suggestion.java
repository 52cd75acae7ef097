package accordion.tune;

import accordion.Estimate;
import accordion.Internal;
import accordion.tune.importance.GaussianMixture;
import java.util.List;
import java.util.Map;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/**
 * The settings to measure next.
 *
 * @param step what chose them: sobol, nei, thompson, grid, randomize or confirm
 * @param proposal for the step randomize, what they were drawn from: give each user one of them
 * @param estimate for AMIS, each metric under the proposal's main peak, by the latest batch
 */
public record Suggestion(
    String step,
    List<Map<String, Double>> candidates,
    @Nullable Proposal proposal,
    @Nullable Map<String, Estimate> estimate) {
  public Suggestion {
    candidates = List.copyOf(candidates);
  }

  @Internal
  public static Suggestion of(String step, Study study, List<double[]> points) {
    return new Suggestion(step, study.fromUnit(points), null, null);
  }

  Suggestion with(Map<String, Estimate> found) {
    return new Suggestion(step, candidates, proposal, found.isEmpty() ? null : found);
  }

  @Internal
  public static Suggestion drawn(
      Study study, GaussianMixture proposal, int count, UniformRandomProvider random) {
    return new Suggestion(
        "randomize",
        study.fromUnit(proposal.draw(count, random)),
        proposal.toProposal(study),
        null);
  }
}
