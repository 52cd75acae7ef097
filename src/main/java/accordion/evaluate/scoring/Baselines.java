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
  private static final double ITEM_PRIOR = 20;
  private static final double USER_PRIOR = 5;

  /** Visits per user and day. */
  final double constantRate;

  private final Coverage coverage;
  private final double days;
  private final double shape;
  private final double rows;
  private final double positiveRate;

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
    positiveRate = ((double) made.positives() + 0.5) / (rows + 1);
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

  /** The item's smoothed odds, times the user's over everyone's. */
  double rewardProbability(@Nullable UserState trained, int item) {
    return rewardProbability(trained, coverage.liked()[item], coverage.shown()[item]);
  }

  /** The same for an item with these counts. */
  double rewardProbability(@Nullable UserState trained, int liked, int shown) {
    double odds = odds(liked, shown, ITEM_PRIOR);
    if (trained != null) {
      odds *= odds(trained.positives, trained.impressions, USER_PRIOR) / odds(0, 0, 1);
    }
    return odds / (1 + odds);
  }

  private double odds(double positives, double impressions, double prior) {
    return (positives + prior * positiveRate)
        / (impressions - positives + prior * (1 - positiveRate));
  }
}
