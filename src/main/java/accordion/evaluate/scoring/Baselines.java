package accordion.evaluate.scoring;

import accordion.model.Provenance;
import accordion.model.parts.Coverage;
import accordion.model.parts.Parts;
import accordion.model.state.Days;
import accordion.model.state.UserState;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The simple models that a simulator has to beat, fitted to the same training data. */
final class Baselines {
  /** Visits per user and day. */
  final double constantRate;

  /** For counts that keep growing. */
  final SmoothedMeans running;

  private final Coverage coverage;
  private final double days;
  private final double shape;
  private final double rows;
  private final SmoothedMeans smoothed;

  Baselines(Parts parts) {
    coverage = parts.coverage();
    Provenance made = parts.provenance();
    days = parts.end() - Days.of(made.start());
    constantRate = (double) made.visits() / made.users() / days;
    double mean = constantRate * days;
    double variance =
        parts.states().stream()
            .mapToDouble(user -> Math.pow(user.visits - mean, 2))
            .average()
            .orElse(0);
    shape = mean * mean / Math.max(1e-6 * mean, variance - mean);
    rows = (double) Arrays.stream(coverage.shown()).asLongStream().sum();
    smoothed = SmoothedMeans.usual(((double) made.positives() + 0.5) / (rows + 1));
    running = smoothed.tunedTo(parts);
  }

  /**
   * The posterior mean of a trained user's Poisson rate, under a gamma prior matched to the counts.
   */
  double rate(@Nullable UserState trained) {
    return trained == null
        ? constantRate
        : (trained.visits + shape) / (days + shape / constantRate);
  }

  double itemProbability(int item) {
    return (coverage.shown()[item] + 1) / (rows + coverage.shown().length);
  }

  /** With the counts of the training data. */
  double rewardProbability(@Nullable UserState trained, int item) {
    return smoothed.probability(
        trained == null ? new UserState() : trained,
        coverage.liked()[item],
        coverage.shown()[item]);
  }
}
