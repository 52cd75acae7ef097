package accordion.experiment;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.core.Figures;
import accordion.core.Seeds;
import accordion.experiment.offpolicy.ImportanceWeighting;
import accordion.experiment.offpolicy.UnitSums;
import accordion.experiment.offpolicy.UnitSums.Sum;
import accordion.log.Log;
import accordion.log.visits.Impressions;
import accordion.model.Simulator;
import accordion.policy.Policy;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Off-policy estimates. An impression's weight is the policy's probability of that item in that
 * slot, given the slots logged before it, over the logged propensity, which has the same meaning.
 */
public final class OffPolicy {
  private final Log log;
  private final @Nullable Simulator model;
  private final double clip;
  private final long seed;

  private OffPolicy(Log log, @Nullable Simulator model, double clip, long seed) {
    this.log = log;
    this.model = model;
    this.clip = clip;
    this.seed = seed;
  }

  /** The log needs no user column: see {@link accordion.log.LogOptions#withUserOptional}. */
  public static OffPolicy on(Log log) {
    return new OffPolicy(log, null, Double.POSITIVE_INFINITY, Seeds.DEFAULT);
  }

  /** Adds the direct and doubly robust estimates, and propensities if the log has none. */
  public OffPolicy withModel(Simulator simulator) {
    return new OffPolicy(log, simulator, clip, seed);
  }

  /** Cuts weights down to this, trading variance for bias. */
  public OffPolicy withClip(double largest) {
    require(largest > 0, "--clip must be above 0, not %s.", largest);
    return new OffPolicy(log, model, largest, seed);
  }

  public OffPolicy withSeed(long value) {
    return new OffPolicy(log, model, clip, value);
  }

  public OffPolicyEstimate estimate(Policy policy) {
    Impressions rows = log.impressions();
    double[] logged = rows.propensity();
    require(
        logged != null || model != null,
        "The log has no propensity column. Name it with --propensity, or give --model to use the"
            + " imitator's.");
    if (logged != null) {
      check(rows, logged);
    }
    List<String> warnings = new ArrayList<>();
    var weighting =
        new ImportanceWeighting(
            rows, model == null ? null : model.parts(), policy, clip, seed, warnings);
    weighting.run();
    UnitSums sums = weighting.sums();
    require(
        sums.total(Sum.WEIGHT) > 0,
        "The policy would have shown none of the log's impressions, so the log says nothing about"
            + " it.");
    double ess = Math.pow(sums.total(Sum.WEIGHT), 2) / sums.total(Sum.SQUARED_WEIGHT);
    if (ess < 0.01 * rows.rows()) {
      warnings.add(
          "The effective sample size is under 1% of the rows. The intervals are likely too"
              + " narrow.");
    }
    return new OffPolicyEstimate(
        sums.ratio(Sum.WEIGHTED_REWARD, Sum.ROWS),
        sums.ratio(Sum.WEIGHTED_REWARD, Sum.WEIGHT),
        model == null ? null : sums.ratio(Sum.DIRECT, Sum.ROWS),
        model == null ? null : sums.ratio(Sum.ROBUST, Sum.ROWS),
        ess,
        rows.rows(),
        logged == null ? "imitator" : "logged",
        sums.ratio(Sum.REWARD, Sum.ROWS),
        weighting.largestWeight(),
        (long) sums.total(Sum.CLIPPED),
        warnings);
  }

  private static void check(Impressions rows, double[] propensity) {
    int[] bad =
        IntStream.range(0, rows.rows())
            .filter(row -> !(propensity[row] > 0 && propensity[row] <= 1))
            .toArray();
    if (bad.length > 0) {
      double value = propensity[bad[0]];
      String fault =
          Double.isNaN(value)
              ? "missing"
              : value == 0
                  ? "zero"
                  : value < 0 ? "negative (" + value + ")" : "above one (" + value + ")";
      throw new InputException(
          "The propensity is %s for the item '%s' at %s. %s of the rows have none above 0 and at most 1. Mend them, or give --model with --propensity none to use the imitator's."
              .formatted(
                  fault,
                  rows.items().get(rows.item()[bad[0]]),
                  Instant.ofEpochMilli(rows.time()[bad[0]]),
                  Figures.of(bad.length)));
    }
  }
}
