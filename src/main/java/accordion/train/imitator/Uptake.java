package accordion.train.imitator;

import accordion.model.features.Releases;
import accordion.model.posterior.Priors.Showing;
import accordion.replay.Timeline;
import accordion.tensor.Loops;
import accordion.train.common.TrainingContext;
import accordion.train.regression.FeatureRegression;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;
import org.jspecify.annotations.Nullable;

/**
 * How one source took up new items. An item's count in a period is taken to be its own weight,
 * times a factor for its age, times the period's traffic per unit of weight. That tells the weight
 * that a young item would have if it were old, and an item that is not yet out gets that of its
 * like.
 */
final class Uptake {
  private static final int TURNS = 40;

  private static final int FEWEST_NEW = 5;

  private static final float LEAST_SHARE = 1e-15f;

  /** The items that were young, or not yet out, when the log began. */
  final int[] young;

  /** [classes of age] the last of which, for old items, is one. */
  final float[] factors = new float[Releases.YOUNG_CLASSES + 1];

  private final Releases releases;
  private final Timeline timeline;
  private final @Nullable FeatureRegression features;
  private final float[][] counts;

  // [periods] impressions per unit of weight.
  private final double[] traffic;

  // [young items] before their own counts.
  private final double[] expectedWeight;

  /** {@code counts} is [periods, items], and may grow until {@link #fit}. */
  Uptake(TrainingContext job, float[][] counts) {
    this.counts = counts;
    timeline = job.timeline();
    releases = job.side().releases();
    young = releases.young(timeline.begin);
    features =
        young.length == 0
            ? null
            : job.side().items().regression(IntStream.range(0, timeline.items()));
    traffic = new double[counts.length];
    expectedWeight = new double[young.length];
    Arrays.fill(factors, 1);
  }

  private double periodEnd(int period) {
    return timeline.begin + (timeline.end - timeline.begin) * (period + 1) / counts.length;
  }

  /** The share of the period in which the item was out. */
  private double out(int item, int period) {
    return Math.max(
        0, Math.min(1, (periodEnd(period) - releases.day(item)) / (periodEnd(0) - timeline.begin)));
  }

  private int ageClass(int item, int period) {
    return Releases.ageClass(
        periodEnd(period)
            - out(item, period) * (periodEnd(0) - timeline.begin) / 2
            - releases.day(item));
  }

  private double presence(int item, int period) {
    return out(item, period) * factors[ageClass(item, period)];
  }

  void fit() {
    if (young.length == 0) {
      return;
    }
    double[] totals =
        Arrays.stream(counts).mapToDouble(period -> Loops.sum(period, period.length)).toArray();
    double[] shown = new double[timeline.items()];
    Arrays.setAll(shown, item -> Arrays.stream(counts).mapToDouble(period -> period[item]).sum());
    double ofOld =
        StatUtils.sum(shown) - Arrays.stream(young).mapToDouble(item -> shown[item]).sum();
    double[] exposure = new double[young.length];
    double[] weight = new double[young.length];
    Arrays.setAll(traffic, period -> totals[period] / Math.max(1, StatUtils.sum(totals)));
    for (int turn = 0; turn < TURNS; turn++) {
      for (int y = 0; y < young.length; y++) {
        exposure[y] = Double.MIN_NORMAL;
        for (int period = 0; period < counts.length; period++) {
          exposure[y] += traffic[period] * presence(young[y], period);
        }
        weight[y] = shown[young[y]] / exposure[y];
      }
      improve(totals, ofOld / Math.max(Double.MIN_NORMAL, StatUtils.sum(traffic)), weight);
    }
    expect(shown, exposure);
  }

  /** Refits each period's traffic, and then the factors of age. */
  private void improve(double[] totals, double oldWeight, double[] weight) {
    double[] seen = new double[factors.length];
    double[] due = new double[factors.length];
    for (int period = 0; period < counts.length; period++) {
      double present = oldWeight + 1e-9;
      for (int y = 0; y < young.length; y++) {
        present += weight[y] * presence(young[y], period);
      }
      traffic[period] = totals[period] / present;
      for (int y = 0; y < young.length; y++) {
        seen[ageClass(young[y], period)] += counts[period][young[y]];
        due[ageClass(young[y], period)] += traffic[period] * weight[y] * out(young[y], period);
      }
    }
    // A class with little of its own follows the next older one.
    double older =
        (seen[factors.length - 1] + Showing.AGE_IMPRESSIONS)
            / (due[factors.length - 1] + Showing.AGE_IMPRESSIONS);
    double oldest = older;
    for (int age = factors.length - 2; age >= 0; age--) {
      older = (seen[age] + Showing.AGE_IMPRESSIONS) / (due[age] + Showing.AGE_IMPRESSIONS / older);
      factors[age] = (float) Math.max(1e-3, Math.min(1e3, older / oldest));
    }
  }

  /** The mean weight of the young items, moved by what the features say of all items' weights. */
  private void expect(double[] shown, double[] exposure) {
    double[] exposed = new double[shown.length];
    Arrays.fill(exposed, StatUtils.sum(traffic) + Double.MIN_NORMAL);
    IntStream.range(0, young.length).forEach(y -> exposed[young[y]] = exposure[y]);
    double[] lean = lean(shown, exposed);
    int[] like =
        Arrays.stream(young).filter(item -> shown[item] > 0).count() >= FEWEST_NEW
            ? young
            : IntStream.range(0, shown.length).toArray();
    double mean =
        (Arrays.stream(like).mapToDouble(item -> shown[item]).sum() + 0.5)
            / Arrays.stream(like).mapToDouble(item -> exposed[item] * Math.exp(lean[item])).sum();
    Arrays.setAll(expectedWeight, y -> Math.min(1e12, mean * Math.exp(lean[young[y]])));
  }

  private double[] lean(double[] shown, double[] exposed) {
    if (features == null) {
      return new double[shown.length];
    }
    double[] logWeight = new double[shown.length];
    Arrays.setAll(logWeight, item -> shown[item] == 0 ? 0 : Math.log(shown[item] / exposed[item]));
    double spread =
        Showing.LEAST_SPREAD
            + StatUtils.populationVariance(
                IntStream.range(0, shown.length)
                    .filter(item -> shown[item] > 0)
                    .mapToDouble(item -> logWeight[item])
                    .toArray());
    double[] precision =
        Arrays.stream(shown).map(count -> count == 0 ? 0 : 1 / (spread + 1 / count)).toArray();
    Arrays.setAll(logWeight, item -> logWeight[item] * precision[item]);
    return features.fit(precision, logWeight).mean();
  }

  /**
   * Turns the young items' weighted counts into those that they would have had if they were old.
   */
  void mature(float[] sums, double[] kernel) {
    double whole =
        IntStream.range(0, kernel.length)
            .mapToDouble(period -> kernel[period] * traffic[period])
            .sum();
    for (int y = 0; y < young.length; y++) {
      double exposure = 0;
      for (int period = 0; period < kernel.length; period++) {
        exposure += kernel[period] * traffic[period] * presence(young[y], period);
      }
      sums[young[y]] = (float) (whole * (sums[young[y]] + 1) / (exposure + 1 / expectedWeight[y]));
    }
  }

  /** The inverse, for the log shares of one period. */
  void asIn(int period, float[] logShares) {
    for (int item : young) {
      logShares[item] += (float) Math.log(Math.max(LEAST_SHARE, presence(item, period)));
    }
  }
}
