package accordion.train.outcomes;

import accordion.model.posterior.Priors.Tastes;
import accordion.model.posterior.Priors.Terms;
import accordion.model.response.LogisticNormal;
import accordion.model.state.SparseFeatures;
import accordion.train.regression.FeatureRegression;
import accordion.train.regression.Quadratic;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;
import org.jspecify.annotations.Nullable;

/**
 * A generalised linear model with a normal effect for each item and for each user, whose priors'
 * means follow their features.
 */
final class MixedFit {
  private static final int TURNS = 14;
  private static final int[] TURNS_WITH_FEATURES = {4, 9};

  /** What the linear predictor says of the target. */
  enum Family {
    /** Its log-odds. */
    LOGISTIC,
    /** Its mean. */
    NORMAL,
    /**
     * The logarithm of its mean, by quasi-likelihood with a variance in proportion to the mean
     * squared. Users get no effects: with few rows each, theirs would hide the tail from the
     * dispersion.
     */
    GAMMA
  }

  /** Writes a row's covariates. The first is the constant. */
  interface Design {
    SparseFeatures of(int row, SparseFeatures out);
  }

  /** The effects of items, or of users. */
  final class Side {
    final double[] mean;
    final double[] variance;
    // The gamma family only corrects another fit, so its search starts nearer to no effect.
    double priorVariance = family == Family.GAMMA ? 0.01 : 0.1;

    private final int[] ofRow;
    private final @Nullable FeatureRegression features;
    private double[] priorMean;

    Side(int[] ofRow, int entities, @Nullable FeatureRegression features) {
      this.ofRow = ofRow;
      this.features = features;
      mean = new double[entities];
      variance = new double[entities];
      priorMean = new double[entities];
    }

    private void improve(boolean withFeatures) {
      double[] gradient = new double[mean.length];
      double[] information = new double[mean.length];
      for (int row = 0; row < ofRow.length; row++) {
        differentiate(row);
        gradient[ofRow[row]] += slope;
        information[ofRow[row]] += curvature;
      }
      if (withFeatures && features != null) {
        regress(features, gradient, information);
      }
      double square = priorVariance;
      double determined = 1;
      for (int entity = 0; entity < mean.length; entity++) {
        variance[entity] = 1 / (information[entity] + 1 / priorVariance);
        double step =
            variance[entity]
                * (gradient[entity] - (mean[entity] - priorMean[entity]) / priorVariance);
        mean[entity] += family == Family.NORMAL ? step : Math.max(-1, Math.min(1, step));
        square += Math.pow(mean[entity] - priorMean[entity], 2);
        determined += 1 - variance[entity] / priorVariance;
      }
      // MacKay's fixed point.
      priorVariance =
          Math.max(Tastes.LEAST_VARIANCE, Math.min(Tastes.MOST_VARIANCE, square / determined));
    }

    private void regress(FeatureRegression regression, double[] gradient, double[] information) {
      double[] precision = new double[mean.length];
      double[] weighted = new double[mean.length];
      for (int entity = 0; entity < mean.length; entity++) {
        double spread = 1 + information[entity] * priorVariance;
        precision[entity] = information[entity] / spread;
        weighted[entity] = (information[entity] * mean[entity] + gradient[entity]) / spread;
      }
      priorMean = regression.fit(precision, weighted).mean();
    }

    /** The standard deviation of the effect of one about whom nothing is known. */
    double spread() {
      return Math.sqrt(priorVariance + StatUtils.sumSq(priorMean) / priorMean.length);
    }

    /** Moves the effects' average into the constant, which steps on each in turn do only slowly. */
    private double recentre() {
      double deviation = 0;
      double determined = 1;
      for (int entity = 0; entity < mean.length; entity++) {
        deviation += mean[entity] - priorMean[entity];
        determined += Math.max(0, 1 - variance[entity] / priorVariance);
      }
      double shift = deviation / Math.max(determined, mean.length);
      Arrays.setAll(mean, entity -> mean[entity] - shift);
      return shift;
    }
  }

  final Side items;
  final Side users;
  double[] weights;

  /** The variance of a normal target's error, or the dispersion of a gamma one. */
  double noise = 1;

  private final Family family;
  private final double[] target;
  private final Design design;
  private final double[] shared;
  private final LogisticNormal link = new LogisticNormal();
  private double slope;
  private double curvature;

  /** The entities of one side: each row's, how many there are, and their features. */
  record Entities(int[] ofRow, int count, @Nullable FeatureRegression features) {}

  MixedFit(
      Family family,
      double[] target,
      Design design,
      int covariates,
      Entities ofItems,
      Entities ofUsers) {
    this.family = family;
    this.target = target;
    this.design = design;
    items = new Side(ofItems.ofRow, ofItems.count, ofItems.features);
    users = new Side(ofUsers.ofRow, ofUsers.count, ofUsers.features);
    shared = new double[target.length];
    weights = new double[covariates];
    double sum = StatUtils.sum(target);
    weights[0] =
        switch (family) {
          case LOGISTIC -> LogisticNormal.logit((sum + 0.5) / (target.length + 1));
          case NORMAL -> sum / Math.max(1, target.length);
          case GAMMA -> Math.log((sum + 1) / (target.length + 1));
        };
    Arrays.fill(shared, weights[0]);
  }

  MixedFit fit() {
    for (int turn = 0; turn < TURNS; turn++) {
      improveWeights();
      if (family != Family.LOGISTIC) {
        estimateNoise();
      }
      boolean withFeatures = Arrays.binarySearch(TURNS_WITH_FEATURES, turn) >= 0;
      items.improve(withFeatures);
      if (family != Family.GAMMA) {
        users.improve(withFeatures);
      }
      moveConstant(items.recentre() + users.recentre());
    }
    return this;
  }

  private void estimateNoise() {
    double square =
        IntStream.range(0, target.length)
            .mapToDouble(row -> Math.pow(residual(row), 2) + variance(row))
            .sum();
    noise = Math.max(1e-6, (square + 0.1) / (target.length + 1));
  }

  /**
   * Moves a normal fit of logarithms from the amounts' geometric means to their means. The two
   * differ by more where amounts are more spread out, as watch times are on longer videos. A gamma
   * fit of what is left over finds that, by item and covariate. Alone it would waste much of the
   * evidence in amounts with a heavy tail.
   */
  MixedFit matchMeans() {
    double[] leftOver = new double[target.length];
    Arrays.setAll(leftOver, this::leftOver);
    MixedFit rest =
        new MixedFit(
                Family.GAMMA,
                leftOver,
                design,
                weights.length,
                new Entities(items.ofRow, items.mean.length, items.features),
                new Entities(users.ofRow, users.mean.length, null))
            .fit();
    Arrays.setAll(weights, i -> weights[i] + rest.weights[i]);
    Arrays.setAll(shared, row -> shared[row] + rest.shared[row]);
    Arrays.setAll(items.mean, item -> items.mean[item] + rest.items.mean[item]);
    Arrays.setAll(items.variance, item -> items.variance[item] + rest.items.variance[item]);
    // Users' effects go on learning from the residuals of logarithms, so those must average zero.
    moveConstant(IntStream.range(0, target.length).mapToDouble(this::residual).average().orElse(0));
    estimateNoise();
    return this;
  }

  /**
   * The row's amount over its fit, with the user's effect from their other rows alone: its own pull
   * would hide some of its item's spread. The variances make the mean the same however many rows
   * the item and the user have.
   */
  private double leftOver(int row) {
    double ofUser = users.variance[users.ofRow[row]];
    double ofItem = items.variance[items.ofRow[row]];
    return Math.exp((residual(row) - ofUser / 2) / (1 - ofUser / noise) + ofItem / 2);
  }

  private void moveConstant(double shift) {
    weights[0] += shift;
    Arrays.setAll(shared, row -> shared[row] + shift);
  }

  double mean(int row) {
    return shared[row] + items.mean[items.ofRow[row]] + users.mean[users.ofRow[row]];
  }

  double variance(int row) {
    return items.variance[items.ofRow[row]] + users.variance[users.ofRow[row]];
  }

  /** For the gamma family, as a share of the mean. */
  double residual(int row) {
    return family == Family.GAMMA
        ? target[row] * Math.exp(variance(row) / 2 - mean(row)) - 1
        : target[row] - mean(row);
  }

  private void differentiate(int row) {
    if (family == Family.LOGISTIC) {
      link.at(mean(row), variance(row));
      slope = target[row] - link.probability;
      curvature = link.slope;
    } else {
      slope = residual(row) / noise;
      curvature = 1 / noise;
    }
  }

  private void improveWeights() {
    Quadratic likelihood = new Quadratic(weights);
    SparseFeatures features = new SparseFeatures();
    for (int row = 0; row < target.length; row++) {
      differentiate(row);
      likelihood.addRow(design.of(row, features), slope, curvature);
    }
    double[] prior = new double[weights.length];
    Arrays.setAll(prior, i -> i == 0 ? Terms.OUTCOME_CONSTANT_SD : Terms.OUTCOME_WEIGHT_SD);
    weights = family == Family.NORMAL ? likelihood.optimum(prior) : likelihood.step(prior);
    Arrays.setAll(shared, row -> design.of(row, features).dot(weights));
  }
}
