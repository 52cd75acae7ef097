package accordion.train.factors;

import accordion.model.posterior.Priors.Tastes;
import accordion.tensor.RowTable;
import accordion.train.common.TrainingContext;
import accordion.train.regression.FeatureRegression;
import java.util.Arrays;
import java.util.function.DoubleConsumer;
import java.util.function.DoubleSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * A normal posterior over a vector for each user, or for each item. One coordinate is a constant,
 * so that the product of a user's and an item's vector holds both of their intercepts. Each other
 * coordinate has its own normal prior, whose mean is a line in the log of the entity's count, plus
 * what its features say, and for its level what its partners' levels do.
 */
final class FactorSide {
  static final double ROOT_TWO = Math.sqrt(2);
  static final int FIRST_FACTOR = 2;

  /** [entities, size] */
  final float[][] mean;

  /** [entities, size * size] */
  final float[][] covariance;

  /**
   * The lower triangle of the second moments, with those off the diagonal times the root of two.
   * The product of two such is the mean square of the product of their vectors.
   */
  RowTable moments;

  /** The means again, as of the latest {@link #pack}. */
  RowTable means;

  final double[] logCount;
  final PartnerLevels partners;

  /** [entities, size] what features add to the prior's mean; no rows without features. */
  float[][] byFeatures = new float[0][];

  /** [entities] how unsure that is, in the first coordinate. */
  float[] featureVariance = new float[0];

  int size;
  double[] priorLevel;
  double[] priorSlope;
  double[] priorVariance;

  /**
   * The prior's mean also follows this side's vector, by {@link #coupling}, from coordinate 2 on.
   */
  @Nullable FactorSide guide;

  double coupling;

  final int constant;

  /** Two coordinates, of which the one at {@code constant} is {@code value}. */
  FactorSide(double[] counts, int constant, float value) {
    this.constant = constant;
    size = 2;
    logCount = centredLogs(counts);
    partners = new PartnerLevels(counts.length);
    mean = new float[counts.length][size];
    covariance = new float[counts.length][size * size];
    makeTables();
    priorLevel = new double[size];
    priorSlope = new double[size];
    priorVariance = new double[] {0.25, 0.25};
    priorVariance[constant] = 0;
    for (int entity = 0; entity < counts.length; entity++) {
      mean[entity][constant] = value;
      pack(entity);
    }
  }

  private static double[] centredLogs(double[] counts) {
    double centre = Arrays.stream(counts).map(Math::log1p).average().orElse(0);
    return Arrays.stream(counts).map(count -> Math.log1p(count) - centre).toArray();
  }

  /** Replaces the counts that the priors' means follow. */
  void setCounts(double[] counts) {
    System.arraycopy(centredLogs(counts), 0, logCount, 0, logCount.length);
  }

  int entities() {
    return mean.length;
  }

  private void makeTables() {
    means = new RowTable(entities(), size);
    moments = new RowTable(entities(), size * (size + 1) / 2);
  }

  void pack(int entity) {
    float[] m = mean[entity];
    float[] own = covariance[entity];
    means.set(entity, m);
    for (int i = 0, at = 0; i < size; i++) {
      for (int j = 0; j <= i; j++) {
        moments.set(
            entity, at++, (float) ((m[i] * m[j] + own[i * size + j]) * (i == j ? 1 : ROOT_TWO)));
      }
    }
  }

  private double priorMean(int entity, int coordinate) {
    return priorLevel[coordinate]
        + priorSlope[coordinate] * logCount[entity]
        + (coordinate == level() ? partners.effect(entity) : 0)
        + coupling * guidance(entity, coordinate)
        + (byFeatures.length == 0 ? 0 : byFeatures[entity][coordinate]);
  }

  /** Of the posterior's mean from the prior's. */
  double deviation(int entity, int coordinate) {
    return mean[entity][coordinate] - priorMean(entity, coordinate);
  }

  /** The coordinate that holds the entity's own intercept. */
  int level() {
    return 1 - constant;
  }

  /** Users' factors are standardised, so only the prior of their level is fitted. */
  boolean isOfItems() {
    return constant == 1;
  }

  /** [size] how the entity's mean moves if that of its prior moves by {@code shift}. */
  float[] response(int entity, double[] shift) {
    float[] moved = new float[size];
    for (int j = 0; j < size; j++) {
      for (int i = 0; shift[j] != 0 && i < size; i++) {
        moved[i] += (float) (covariance[entity][i * size + j] * shift[j] / priorVariance[j]);
      }
    }
    return moved;
  }

  /** The entity's level without the pull of one row, which has this residual and information. */
  float levelWithout(int entity, double residual, double information) {
    double variance = covariance[entity][level() * (size + 1)];
    return (float)
        (mean[entity][level()] - variance * residual / Math.max(0.2, 1 - variance * information));
  }

  /** How far the data, and not the prior, have determined this. */
  double determined(int entity, int coordinate) {
    return Math.max(0, 1 - covariance[entity][coordinate * (size + 1)] / priorVariance[coordinate]);
  }

  /** Refits the features' part of each coordinate's prior, and moves the means with it. */
  void regress(FeatureRegression features) {
    if (byFeatures.length == 0) {
      byFeatures = new float[entities()][size];
      featureVariance = new float[entities()];
    }
    for (int k = 0; k < size; k++) {
      if (k != constant) {
        regress(features, k);
      }
    }
    IntStream.range(0, entities()).forEach(this::pack);
  }

  private void regress(FeatureRegression features, int k) {
    double[] precision = new double[entities()];
    double[] weighted = new double[entities()];
    Arrays.setAll(precision, entity -> determined(entity, k) / priorVariance[k]);
    for (int entity = 0; entity < weighted.length; entity++) {
      // A mean that has not yet settled must not pass for a reading far beyond chance.
      double most = Tastes.FARTHEST * Math.sqrt(precision[entity]);
      weighted[entity] =
          precision[entity] * byFeatures[entity][k]
              + Math.max(-most, Math.min(most, deviation(entity, k) / priorVariance[k]));
    }
    FeatureRegression.Fit fit = features.fit(precision, weighted);
    for (int entity = 0; entity < entities(); entity++) {
      mean[entity][k] +=
          (float) ((1 - determined(entity, k)) * (fit.mean()[entity] - byFeatures[entity][k]));
      byFeatures[entity][k] = (float) fit.mean()[entity];
      if (k == 0) {
        featureVariance[entity] = (float) fit.variance()[entity];
      }
    }
  }

  /** The variance of a coordinate over the entities that their features explain. */
  double explained(int coordinate) {
    return Arrays.stream(byFeatures)
        .mapToDouble(row -> row[coordinate] * row[coordinate])
        .average()
        .orElse(0);
  }

  /** The posterior variance of the first coordinate, with the doubt about the features' weights. */
  double levelVariance(int entity) {
    return covariance[entity][0]
        + (byFeatures.length == 0
            ? 0
            : Math.pow(1 - determined(entity, 0), 2) * featureVariance[entity]);
  }

  double guidance(int entity, int coordinate) {
    return guide == null || coordinate < 2
        ? 0
        : guide.mean[entity][coordinate] - guide.priorLevel[coordinate];
  }

  /**
   * The priors' variances take up what the guide explained, or the loadings would be held at zero.
   */
  void dropGuide() {
    for (int k = FIRST_FACTOR; k < size && guide != null; k++) {
      for (int entity = 0; entity < entities(); entity++) {
        priorVariance[k] += Math.pow(coupling * guidance(entity, k), 2) / entities();
      }
    }
    guide = null;
    coupling = 0;
  }

  double meanSquareGuidance() {
    double sum = 0;
    for (int entity = 0; entity < entities(); entity++) {
      for (int k = FIRST_FACTOR; k < size; k++) {
        sum += Math.pow(guidance(entity, k), 2);
      }
    }
    return sum / entities();
  }

  /** A variance after one step toward another. The means need time to follow it. */
  static double toward(double variance, double wanted) {
    return Math.max(
        Math.max(Tastes.LEAST_VARIANCE, variance / 2),
        Math.min(Math.min(Tastes.MOST_VARIANCE, 2 * variance), wanted));
  }

  /** Replaces each vector by {@code map} times it. The map may change their size. */
  void transform(DMatrixRMaj map, TrainingContext job) {
    int before = size;
    size = map.numRows;
    makeTables();
    priorLevel = times(map, priorLevel);
    priorSlope = times(map, priorSlope);
    priorVariance = times(CommonOps_DDRM.elementMult(map, map, null), priorVariance);
    Arrays.setAll(
        priorVariance, i -> i == constant ? 0 : Math.max(Tastes.LEAST_VARIANCE, priorVariance[i]));
    RowTable columns =
        RowTable.of(
            IntStream.range(0, before)
                .mapToObj(j -> floats(CommonOps_DDRM.extractColumn(map, j, null).data))
                .toArray(float[][]::new));
    int[] all = IntStream.range(0, before).toArray();
    job.inRanges(
        entities(),
        (from, to) -> {
          IntStream.range(from, to).forEach(entity -> transform(entity, columns, all));
          return from;
        });
  }

  /** The table has the map's columns, which {@code all} lists. */
  private void transform(int entity, RowTable columns, int[] all) {
    int before = all.length;
    float[][] half = new float[before][];
    Arrays.setAll(
        half,
        i ->
            mapped(
                Arrays.copyOfRange(covariance[entity], i * before, (i + 1) * before),
                columns,
                all));
    covariance[entity] = new float[size * size];
    float[] line = new float[before];
    for (int j = 0; j < size; j++) {
      for (int i = 0; i < before; i++) {
        line[i] = half[i][j];
      }
      System.arraycopy(mapped(line, columns, all), 0, covariance[entity], j * size, size);
    }
    mean[entity] = Arrays.copyOf(mapped(mean[entity], columns, all), size);
    if (byFeatures.length > 0) {
      byFeatures[entity] = Arrays.copyOf(mapped(byFeatures[entity], columns, all), size);
    }
    pack(entity);
  }

  private static float[] mapped(float[] vector, RowTable columns, int[] all) {
    float[] sum = columns.newRow();
    columns.addRows(sum, all, 0, all.length, vector);
    return sum;
  }

  static double[] times(DMatrixRMaj map, double[] vector) {
    return CommonOps_DDRM.mult(map, DMatrixRMaj.wrap(vector.length, 1, vector), null).data;
  }

  static double[] doubles(float[] values) {
    double[] wide = new double[values.length];
    Arrays.setAll(wide, i -> values[i]);
    return wide;
  }

  static float[] floats(double[] values) {
    float[] narrow = new float[values.length];
    for (int i = 0; i < narrow.length; i++) {
      narrow[i] = (float) values[i];
    }
    return narrow;
  }

  void save(DoubleConsumer out) {
    out.accept(coupling);
    partners.save(out);
    Stream.of(priorLevel, priorSlope, priorVariance).flatMapToDouble(Arrays::stream).forEach(out);
    for (int entity = 0; entity < entities(); entity++) {
      Arrays.stream(doubles(mean[entity])).forEach(out);
      Arrays.stream(doubles(covariance[entity])).forEach(out);
    }
    out.accept(byFeatures.length);
    for (int entity = 0; entity < byFeatures.length; entity++) {
      Arrays.stream(doubles(byFeatures[entity])).forEach(out);
      out.accept(featureVariance[entity]);
    }
  }

  void restore(DoubleSupplier in, int storedSize) {
    size = storedSize;
    makeTables();
    coupling = in.getAsDouble();
    partners.restore(in);
    priorLevel = next(in, size);
    priorSlope = next(in, size);
    priorVariance = next(in, size);
    for (int entity = 0; entity < entities(); entity++) {
      mean[entity] = floats(next(in, size));
      covariance[entity] = floats(next(in, size * size));
      pack(entity);
    }
    byFeatures = new float[in.getAsDouble() == 0 ? 0 : entities()][];
    featureVariance = new float[byFeatures.length];
    for (int entity = 0; entity < byFeatures.length; entity++) {
      byFeatures[entity] = floats(next(in, size));
      featureVariance[entity] = (float) in.getAsDouble();
    }
  }

  private static double[] next(DoubleSupplier in, int count) {
    double[] values = new double[count];
    Arrays.setAll(values, i -> in.getAsDouble());
    return values;
  }
}
