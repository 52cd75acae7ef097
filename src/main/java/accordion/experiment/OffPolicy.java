package accordion.experiment;

import static accordion.InputException.require;

import accordion.Estimate;
import accordion.InputException;
import accordion.core.Figures;
import accordion.core.Seeds;
import accordion.experiment.offpolicy.ImportanceWeighting;
import accordion.experiment.offpolicy.LoggedSlates;
import accordion.experiment.offpolicy.UnitSums;
import accordion.experiment.offpolicy.UnitSums.Sum;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.log.Role;
import accordion.log.visits.Impressions;
import accordion.model.Simulator;
import accordion.policy.Policy;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Off-policy estimates. An impression's weight is the policy's probability of that item in that
 * slot, given the slots logged before it, over the logged propensity, which has the same meaning.
 * With propensities {@linkplain #withPerPosition per position}, both ignore the slots before.
 */
public final class OffPolicy {
  /** Propensities that were rounded move the mean weight by less than this. */
  private static final double WEIGHT_TOLERANCE = 0.01;

  private final Log log;
  private @Nullable Simulator model;
  private double clip = Double.POSITIVE_INFINITY;
  private long seed = Seeds.DEFAULT;
  private @Nullable Boolean perPosition;

  private OffPolicy(Log log) {
    this.log = log;
  }

  private OffPolicy with(Consumer<OffPolicy> change) {
    OffPolicy copy = new OffPolicy(log);
    copy.model = model;
    copy.clip = clip;
    copy.seed = seed;
    copy.perPosition = perPosition;
    change.accept(copy);
    return copy;
  }

  /** The log needs no user column: see {@link accordion.log.LogOptions#withUserOptional}. */
  public static OffPolicy on(Log log) {
    return new OffPolicy(log);
  }

  /** Adds the direct and doubly robust estimates, and propensities if the log has none. */
  public OffPolicy withModel(Simulator simulator) {
    return with(copy -> copy.model = simulator);
  }

  /** Cuts weights down to this, trading variance for bias. */
  public OffPolicy withClip(double largest) {
    require(largest > 0, "--clip must be above 0, not %s.", largest);
    return with(copy -> copy.clip = largest);
  }

  public OffPolicy withSeed(long value) {
    return with(copy -> copy.seed = value);
  }

  /**
   * Whether a propensity is the probability of the item at its position, whatever was shown before
   * it. Unless this is called, it is so in a log that has positions but neither users nor visits.
   */
  public OffPolicy withPerPosition(boolean value) {
    return with(copy -> copy.perPosition = value);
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
    var slates = new LoggedSlates(rows);
    boolean byPosition = isPerPosition(slates, warnings);
    var weighting =
        new ImportanceWeighting(
            rows,
            slates,
            byPosition,
            model == null ? null : model.parts(),
            policy,
            clip,
            seed,
            warnings);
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
    Estimate meanWeight = sums.ratio(Sum.FULL_WEIGHT, Sum.ROWS);
    checkWeights(meanWeight, byPosition, warnings);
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
        warnings,
        meanWeight,
        byPosition);
  }

  private boolean isPerPosition(LoggedSlates slates, List<String> warnings) {
    boolean logged = log.impressions().propensity() != null;
    boolean unusable =
        log.options().column(Role.POSITION) != null
            && !slates.hasPositions()
            && !LogOptions.NONE.equals(log.options().column(Role.POSITION));
    if (perPosition == null) {
      if (slates.isLoose() && unusable) {
        warnings.add(
            "Some positions are missing or not whole numbers, so each row is scored as the first of"
                + " a slate.");
      }
      return slates.isLoose() && slates.hasPositions() && logged;
    }
    require(
        !perPosition || logged,
        "--per-position needs a propensity column. Name it with --propensity.");
    require(
        !perPosition || !unusable,
        "--per-position needs a whole number as each row's position. Mend them, or give --position"
            + " none to count the rows of each slate. In Java, read the log with"
            + " LogOptions.withUserOptional.");
    return perPosition;
  }

  /**
   * Right propensities make the weights average 1, if the log could show all that the policy does.
   */
  private void checkWeights(Estimate mean, boolean byPosition, List<String> warnings) {
    double[] logged = log.impressions().propensity();
    if (logged != null
        && log.impressions().items().size() > 1
        && Arrays.stream(logged).allMatch(p -> p == 1)) {
      warnings.add(
          "Every propensity is 1, as if the log had left nothing to chance. If that is a filler,"
              + " these estimates are wrong: give --model with --propensity none to use the"
              + " imitator's.");
    }
    // Three standard errors, so that right propensities seldom draw the warning.
    double tolerance = Math.max(WEIGHT_TOLERANCE, 3 / 1.96 * (mean.high() - mean.estimate()));
    if (Math.abs(mean.estimate() - 1) > tolerance) {
      String other =
          byPosition
              ? "If they are given the slots before, give --per-position=false."
              : "If they are of an item at a position, whatever came before, give --per-position.";
      warnings.add(
          "The weights average %s and not 1, so ips is off. Either the policy shows what the log could not, or the propensities are wrong.%s"
              .formatted(Figures.of(mean.estimate()), logged == null ? "" : " " + other));
    }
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
