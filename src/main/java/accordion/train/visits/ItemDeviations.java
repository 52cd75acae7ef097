package accordion.train.visits;

import accordion.core.Seeds;
import accordion.model.posterior.Priors.Visits;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * How far each item's value of a parameter is from the shared one, under a normal prior. Items
 * differ only if their scores are spread more widely than chance would have them, and then by as
 * much as that excess surely shows. Over the log's positives the deviations average zero.
 *
 * <p>Items that the same users like have correlated scores. That widens what chance can do, and
 * makes steps overshoot that are each right alone, so both are measured user by user.
 */
final class ItemDeviations {

  // Draws of the wild bootstrap, in which each user's scores get a random sign.
  private static final int DRAWS = 32;

  /** One user's derivatives of the log-likelihood, by the first {@code count} of distinct items. */
  record Scores(int user, int[] items, double[] values, int count) {}

  /** Goes through every user's scores. */
  interface Users {
    void forEach(Consumer<Scores> action);
  }

  /** [items] */
  final double[] values;

  private final double[] share;
  private final double low;
  private final double high;
  private double variance = Double.NaN;

  /**
   * @param share [items] of the log's positives
   */
  ItemDeviations(double[] share, double low, double high) {
    this.share = share;
    this.low = low;
    this.high = high;
    values = new double[share.length];
  }

  /** One scoring step. The first finds the prior's variance. Returns whether items differ. */
  boolean step(Users users) {
    if (Double.isNaN(variance)) {
      variance = varianceBeyondChance(users);
    }
    if (variance == 0) {
      return false;
    }
    double[] gradient = new double[values.length];
    double[] information = new double[values.length];
    int[] likers = new int[values.length];
    users.forEach(
        scores -> {
          for (int i = 0; i < scores.count; i++) {
            gradient[scores.items[i]] += scores.values[i];
            information[scores.items[i]] += scores.values[i] * scores.values[i];
            likers[scores.items[i]]++;
          }
        });
    double[] precision = new double[values.length];
    Arrays.setAll(precision, i -> (1 + Visits.ENOUGH_USERS / Math.max(1, likers[i])) / variance);
    Arrays.setAll(gradient, i -> gradient[i] - values[i] * precision[i]);
    Arrays.setAll(information, i -> information[i] + precision[i]);
    double[] direction = keepingTheMean(gradient, information);
    double length = length(direction, gradient, precision, users);
    Arrays.setAll(values, i -> Math.max(low, Math.min(high, values[i] + length * direction[i])));
    return true;
  }

  /** Newton's step for independent items, on condition that their mean stays. */
  private double[] keepingTheMean(double[] gradient, double[] curvature) {
    double multiplier =
        items().mapToDouble(i -> share[i] * gradient[i] / curvature[i]).sum()
            / items().mapToDouble(i -> share[i] * share[i] / curvature[i]).sum();
    return items().mapToDouble(i -> (gradient[i] - multiplier * share[i]) / curvature[i]).toArray();
  }

  /** How much of the step is best, and at most all of it. */
  private double length(double[] direction, double[] gradient, double[] precision, Users users) {
    double[] curvature = {
      items().mapToDouble(i -> direction[i] * direction[i] * precision[i]).sum()
    };
    users.forEach(
        scores -> {
          double along = 0;
          for (int i = 0; i < scores.count; i++) {
            along += scores.values[i] * direction[scores.items[i]];
          }
          curvature[0] += along * along;
        });
    double slope = items().mapToDouble(i -> direction[i] * gradient[i]).sum();
    return slope > 0 ? Math.min(1, slope / curvature[0]) : 0;
  }

  /**
   * The squared scores exceed their expectation by the prior's variance times the squared Frobenius
   * norm of the information. By chance they vary by twice that norm, which the bootstrap measures.
   */
  private double varianceBeyondChance(Users users) {
    // Draw 0 keeps every sign.
    float[][] sums = new float[DRAWS + 1][values.length];
    double[] expected = {0};
    double shares = Arrays.stream(share).map(value -> value * value).sum();
    users.forEach(
        scores -> {
          expected[0] += squaresAboutTheMean(scores, shares);
          long signs = Seeds.derive(0, scores.user) << 1;
          for (int draw = 0; draw <= DRAWS; draw++) {
            double sign = 1 - 2 * (signs >> draw & 1);
            for (int i = 0; i < scores.count; i++) {
              sums[draw][scores.items[i]] += (float) (sign * scores.values[i]);
            }
          }
        });
    double[] excess = Arrays.stream(sums).mapToDouble(sum -> squares(sum) - expected[0]).toArray();
    double chance = Arrays.stream(excess, 1, DRAWS + 1).map(value -> value * value).sum() / DRAWS;
    double beyondChance = excess[0] - Visits.SIGNIFICANT * Math.sqrt(chance);
    return beyondChance > 0 ? Math.min(1, 2 * beyondChance / chance) : 0;
  }

  /** Of scores from which each item's share of their total is taken, as the shared parameter's. */
  private double squares(float[] scores) {
    double total = items().mapToDouble(i -> scores[i]).sum();
    return items().mapToDouble(i -> Math.pow(scores[i] - share[i] * total, 2)).sum();
  }

  /** As {@link #squares}, for one user. {@code shares} is the sum of the squared shares. */
  private double squaresAboutTheMean(Scores scores, double shares) {
    double total = 0;
    double squares = 0;
    double byShare = 0;
    for (int i = 0; i < scores.count; i++) {
      total += scores.values[i];
      squares += scores.values[i] * scores.values[i];
      byShare += scores.values[i] * share[scores.items[i]];
    }
    return squares - 2 * total * byShare + total * total * shares;
  }

  private IntStream items() {
    return IntStream.range(0, values.length);
  }
}
