package accordion.regimes;

import accordion.core.Seeds;
import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * A regime's items: how good they are, who likes them, and how the logged recommender weighs them.
 */
final class RegimeCatalogue {
  /** Each user has one of this many tastes. */
  static final int TASTES = 120;

  private static final int RANK = 4;

  private final Regime regime;
  private final int clusters;
  private final double[] quality;
  private final double[] popularity;
  private final double[] hidden;
  // Means under the logged recommender.
  private double usualLogOdds;
  private double usualHidden;
  // [taste][item]
  private final double[][] affinity;

  RegimeCatalogue(Regime regime) {
    this.regime = regime;
    SplittableRandom random = new SplittableRandom(Seeds.derive(regime.seed(), "catalogue"));
    int items = regime.size().items();
    clusters = Math.max(2, Math.min(12, items / (3 * regime.size().slate())));
    quality = normals(items, random);
    popularity = around(quality, 0.4, random);
    double[][] centres = new double[clusters][];
    Arrays.setAll(centres, cluster -> normals(RANK, random));
    double[][] vectors = new double[items][];
    Arrays.setAll(vectors, item -> around(centres[item % clusters], 0.8, random));
    affinity = new double[TASTES][items];
    for (int taste = 0; taste < TASTES; taste++) {
      double[] vector = around(centres[taste % clusters], 0.8, random);
      for (int item = 0; item < items; item++) {
        for (int k = 0; k < RANK; k++) {
          affinity[taste][item] += vector[k] * vectors[item][k] / Math.sqrt(RANK);
        }
      }
    }
    hidden = around(quality, -0.4, random);
    for (int taste = 0; taste < TASTES; taste++) {
      double[] weights = loggedWeights(taste);
      for (int item = 0; item < items; item++) {
        usualLogOdds += weights[item] * logOdds(taste, item) / TASTES;
        usualHidden += weights[item] * hidden[item] / TASTES;
      }
    }
  }

  /** What a slot adds to the worth of its slate, by the regime's {@link Loyalty}. */
  double worth(int taste, int item, boolean positive) {
    return switch (regime.loyalty().form()) {
      case NONE -> 0;
      case EXPECTED, FADING, LEAVING -> logOdds(taste, item) - usualLogOdds;
      case ACTUAL ->
          ((positive ? 1 : 0) - regime.rate()) / Math.sqrt(regime.rate() * (1 - regime.rate()));
      case HIDDEN -> hidden[item] - usualHidden;
    };
  }

  private static double[] normals(int count, SplittableRandom random) {
    double[] values = new double[count];
    Arrays.setAll(values, i -> random.nextGaussian());
    return values;
  }

  /** Standard normals with this correlation to the given ones. */
  private static double[] around(double[] centre, double correlation, SplittableRandom random) {
    double spread = Math.sqrt(1 - correlation * correlation);
    return Arrays.stream(centre)
        .map(value -> correlation * value + spread * random.nextGaussian())
        .toArray();
  }

  /** What the item adds to the log-odds of a user with this taste. */
  double logOdds(int taste, int item) {
    return regime.effects().item() * quality[item]
        + regime.effects().taste() * affinity[taste][item];
  }

  /** An outside ranker's scores, which no row of the log went into. */
  double[] noisyQuality() {
    return around(quality, 0.7, new SplittableRandom(Seeds.derive(regime.seed(), "scores")));
  }

  /** The logged recommender's weights for a user with this taste. They sum to 1. */
  double[] loggedWeights(int taste) {
    Regime.Logging logging = regime.logging();
    double[] weights = new double[quality.length];
    Arrays.setAll(
        weights,
        item -> Math.exp(0.3 * popularity[item] + logging.sharpness() * signal(taste, item)));
    double scale = (1 - logging.exploration()) / Arrays.stream(weights).sum();
    Arrays.setAll(weights, item -> scale * weights[item] + logging.exploration() / weights.length);
    return weights;
  }

  /** The log of the weight at a sharpness of 1. */
  private double signal(int taste, int item) {
    return switch (regime.logging().signal()) {
      case POPULARITY -> 4 * popularity[item];
      case CLUSTER -> item % clusters == taste % clusters ? 9 : 0;
      case TASTE -> 3 * affinity[taste][item];
    };
  }
}
