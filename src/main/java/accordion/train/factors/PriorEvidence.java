package accordion.train.factors;

import accordion.train.regression.Quadratic;

/**
 * The marginal likelihood of a {@link FactorSide}'s prior, to second order, with every entity's
 * vector integrated out.
 *
 * <p>It holds the information between coordinates. Where an item's audience is all alike, its bias
 * and its loadings say the same thing, and steps on each alone would add up to an overshoot.
 */
final class PriorEvidence {
  /** In the coefficients of the prior's mean. */
  final Quadratic coefficients;

  private final FactorSide side;
  private final int size;
  private final PriorDesign design;
  // By the prior's variances: the gradient, Fisher's information, and the sums over entities of the
  // gradient's square and of its product with the gradient by the level.
  private final double[] gradient;
  private final double[][] information;
  private final double[] squares;
  private final double[] withLevel;
  private double levelSquares = Double.MIN_NORMAL;
  private double levelGradient;

  PriorEvidence(FactorSide side) {
    this.side = side;
    size = side.size;
    design = new PriorDesign(side);
    coefficients = new Quadratic(design.coefficients());
    gradient = new double[size];
    information = new double[size][size];
    squares = new double[size];
    withLevel = new double[size];
  }

  /**
   * @param score [size] the gradient of the entity's marginal likelihood by its prior's mean
   * @param curvature [size, size] the information on that mean
   */
  void add(int entity, double[] score, double[][] curvature) {
    design.describe(entity);
    for (int a = 0; a < design.entries; a++) {
      double[] line = curvature[design.coordinate[a]];
      coefficients.addGradient(
          design.coefficient[a], design.value[a] * score[design.coordinate[a]]);
      for (int b = 0; b <= a; b++) {
        double product = design.value[a] * design.value[b] * line[design.coordinate[b]];
        coefficients.addSymmetric(
            design.coefficient[a], design.coefficient[b], a == b ? product / 2 : product);
      }
    }
    double byLevel = score[side.level()];
    levelSquares += byLevel * byLevel;
    levelGradient += byLevel;
    for (int k = 0; k < size; k++) {
      double own = (score[k] * score[k] - curvature[k][k]) / 2;
      gradient[k] += own;
      squares[k] += own * own;
      withLevel[k] += own * byLevel;
      for (int j = 0; j < size; j++) {
        information[k][j] += curvature[k][j] * curvature[k][j] / 2;
      }
    }
  }

  PriorEvidence plus(PriorEvidence other) {
    coefficients.add(other.coefficients);
    levelSquares += other.levelSquares;
    levelGradient += other.levelGradient;
    for (int k = 0; k < size; k++) {
      gradient[k] += other.gradient[k];
      squares[k] += other.squares[k];
      withLevel[k] += other.withLevel[k];
      for (int j = 0; j < size; j++) {
        information[k][j] += other.information[k][j];
      }
    }
    return this;
  }

  /** What the log says of one coordinate's variance, once the others have made these changes. */
  VarianceReading variance(int coordinate, double[] changes) {
    // The efficient score. Where positives are rare, more variance also means a higher rate, and
    // the
    // plain score would answer an intercept that is one step behind.
    double left = gradient[coordinate] - withLevel[coordinate] / levelSquares * levelGradient;
    for (int j = 0; j < size; j++) {
      left -= j == coordinate ? 0 : information[coordinate][j] * changes[j];
    }
    // Rare positives have heavier tails than the normal curve that Fisher's information assumes.
    double observed =
        squares[coordinate]
            - withLevel[coordinate] * withLevel[coordinate] / levelSquares
            - gradient[coordinate] * gradient[coordinate] / side.entities();
    double precision = Math.max(information[coordinate][coordinate], observed) + 1e-6;
    return new VarianceReading(
        side.priorVariance[coordinate] + left / precision, 1 / Math.sqrt(precision));
  }

  /** The standard error of a change that the variances from this coordinate on all share. */
  double sharedError(int from) {
    double precision = 1e-6;
    for (int k = from; k < size; k++) {
      for (int j = from; j < size; j++) {
        precision += information[k][j];
      }
    }
    return 1 / Math.sqrt(precision);
  }
}
