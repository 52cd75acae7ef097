package accordion.train.outcomes;

import accordion.model.response.LogisticNormal;
import accordion.model.state.SparseFeatures;
import accordion.train.regression.FeatureRegression;
import accordion.train.regression.Quadratic;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;
import org.jspecify.annotations.Nullable;

/**
 * A logistic or linear regression with a normal effect for each item and for each user, whose
 * priors' means follow their features.
 */
final class MixedFit {
  private static final int TURNS = 14;
  private static final int[] TURNS_WITH_FEATURES = {4, 9};
  private static final double CONSTANT_WIDTH = 30;
  private static final double WIDTH = 3;
  private static final double LEAST_VARIANCE = 1e-4;
  private static final double MOST_VARIANCE = 9;

  /** Writes a row's covariates. The first is the constant. */
  interface Design {
    SparseFeatures of(int row, SparseFeatures out);
  }

  /** The effects of items, or of users. */
  final class Side {
    final double[] mean;
    final double[] variance;
    double priorVariance = 0.1;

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
        mean[entity] += logistic ? Math.max(-1, Math.min(1, step)) : step;
        square += Math.pow(mean[entity] - priorMean[entity], 2);
        determined += 1 - variance[entity] / priorVariance;
      }
      // MacKay's fixed point.
      priorVariance = Math.max(LEAST_VARIANCE, Math.min(MOST_VARIANCE, square / determined));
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

  /** The variance of a linear regression's error. */
  double noise = 1;

  private final boolean logistic;
  private final double[] target;
  private final Design design;
  private final double[] shared;
  private final LogisticNormal link = new LogisticNormal();
  private double slope;
  private double curvature;

  /** The entities of one side: each row's, how many there are, and their features. */
  record Entities(int[] ofRow, int count, @Nullable FeatureRegression features) {}

  MixedFit(
      boolean logistic,
      double[] target,
      Design design,
      int covariates,
      Entities ofItems,
      Entities ofUsers) {
    this.logistic = logistic;
    this.target = target;
    this.design = design;
    items = new Side(ofItems.ofRow, ofItems.count, ofItems.features);
    users = new Side(ofUsers.ofRow, ofUsers.count, ofUsers.features);
    shared = new double[target.length];
    weights = new double[covariates];
    double sum = StatUtils.sum(target);
    weights[0] =
        logistic
            ? LogisticNormal.logit((sum + 0.5) / (target.length + 1))
            : sum / Math.max(1, target.length);
    Arrays.fill(shared, weights[0]);
  }

  MixedFit fit() {
    for (int turn = 0; turn < TURNS; turn++) {
      improveWeights();
      if (!logistic) {
        double square =
            IntStream.range(0, target.length)
                .mapToDouble(row -> Math.pow(residual(row), 2) + variance(row))
                .sum();
        noise = Math.max(1e-6, (square + 0.1) / (target.length + 1));
      }
      boolean withFeatures = Arrays.binarySearch(TURNS_WITH_FEATURES, turn) >= 0;
      items.improve(withFeatures);
      users.improve(withFeatures);
      double shift = items.recentre() + users.recentre();
      weights[0] += shift;
      Arrays.setAll(shared, row -> shared[row] + shift);
    }
    return this;
  }

  double mean(int row) {
    return shared[row] + items.mean[items.ofRow[row]] + users.mean[users.ofRow[row]];
  }

  double variance(int row) {
    return items.variance[items.ofRow[row]] + users.variance[users.ofRow[row]];
  }

  double residual(int row) {
    return target[row] - mean(row);
  }

  private void differentiate(int row) {
    if (logistic) {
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
    Arrays.setAll(prior, i -> i == 0 ? CONSTANT_WIDTH : WIDTH);
    weights = logistic ? likelihood.step(prior) : likelihood.optimum(prior);
    Arrays.setAll(shared, row -> design.of(row, features).dot(weights));
  }
}
