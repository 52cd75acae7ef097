package accordion.train.regression;

import accordion.core.Workers;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The expansions of one {@link SparseDesign} in the course of a fit. The gradient is always exact,
 * so the fit has the same optimum. The information costs far more, and is kept while its diagonal
 * hardly moves.
 */
public final class Expansions {
  private static final double MOST_DRIFT = 0.1;

  private final SparseDesign design;
  private @Nullable Quadratic kept;
  private double[] diagonal = new double[0];
  private double variance;

  public Expansions(SparseDesign design) {
    this.design = design;
  }

  /** As {@link SparseDesign#expand}. */
  public Quadratic at(
      double[] weights, BinaryRows rows, double interceptVariance, Workers workers) {
    double[][] slopes = design.slopes(rows, workers);
    if (kept == null
        || hasMoved(variance, interceptVariance)
        || IntStream.range(0, diagonal.length).anyMatch(i -> hasMoved(diagonal[i], slopes[1][i]))) {
      kept = design.expand(weights, rows, interceptVariance, workers);
      diagonal = slopes[1];
      variance = interceptVariance;
    }
    Quadratic moved = new Quadratic(weights);
    moved.add(kept);
    System.arraycopy(slopes[0], 0, moved.gradient, 0, moved.gradient.length);
    return moved;
  }

  private static boolean hasMoved(double from, double to) {
    return Math.abs(to - from) > MOST_DRIFT * from;
  }
}
