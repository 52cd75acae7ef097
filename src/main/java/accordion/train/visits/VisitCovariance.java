package accordion.train.visits;

import accordion.model.posterior.VisitErrors;
import accordion.model.state.GaussianWeights;
import accordion.model.visits.Churn;
import accordion.model.visits.VisitModel;
import accordion.train.regression.Quadratic;
import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.hipparchus.linear.MatrixUtils;
import org.hipparchus.linear.RealMatrix;
import org.hipparchus.linear.RealVector;

/** The Laplace approximation of the visit model's shared parameters, as {@link VisitErrors}. */
final class VisitCovariance {
  private static final double STEP = 0.01;
  // A Hessian that is nearly singular says nothing, so the sandwich may at most triple an error.
  private static final int MOST_INFLATION = 9;

  private final VisitLikelihood likelihood;
  private final VisitParameters shared;
  private final double[] x;

  /** The fit's parameter behind one of {@link VisitErrors}, and the derivative by it. */
  private record Source(int parameter, double slope) {}

  private VisitCovariance(Optimum at) {
    likelihood = at.likelihood();
    shared = likelihood.shared;
    x = at.x();
  }

  /** {@code structuralVariance} is added to that of the visits per positive. */
  static VisitErrors of(Optimum at, double structuralVariance) {
    return new VisitCovariance(at).errors(structuralVariance);
  }

  private VisitErrors errors(double structuralVariance) {
    RealMatrix information = likelihood.information(x);
    double sandwich = shared.isFree(VisitParameters.BOOST) ? sandwich(information) : 0;
    double boost = Math.exp(x[VisitParameters.BOOST]);
    // The prior on the logarithm would pin a strength near zero; leave it one of size one.
    information.addToEntry(
        VisitParameters.BOOST,
        VisitParameters.BOOST,
        boost * boost - shared.precision(VisitParameters.BOOST));
    RealMatrix inverse = VisitLikelihood.inverse(information);
    double plain = inverse.getEntry(VisitParameters.BOOST, VisitParameters.BOOST);
    double inflation = plain > 0 ? Math.max(1, Math.min(MOST_INFLATION, sandwich / plain)) : 1;
    Source[] sources = sources(Math.sqrt(Math.min(boost * boost * inflation, 1 / Math.abs(plain))));
    DMatrixRMaj covariance = new DMatrixRMaj(sources.length, sources.length);
    for (int i = 0; i < sources.length; i++) {
      for (int j = 0; j < sources.length; j++) {
        if (isFree(sources[i]) && isFree(sources[j])) {
          covariance.set(
              i,
              j,
              sources[i].slope
                  * sources[j].slope
                  * inverse.getEntry(sources[i].parameter, sources[j].parameter));
        }
      }
    }
    covariance.add(VisitErrors.BOOST, VisitErrors.BOOST, structuralVariance);
    double[] root = Quadratic.root(covariance).data;
    for (int i = 0; i < sources.length; i++) {
      if (!isFree(sources[i])) {
        Arrays.fill(root, i * sources.length, (i + 1) * sources.length, 0);
      }
    }
    return new VisitErrors(new GaussianWeights(new double[sources.length], root));
  }

  private boolean isFree(Source source) {
    return source.parameter < shared.count() && shared.isFree(source.parameter);
  }

  private Source[] sources(double boostSlope) {
    VisitParameters.Values values = shared.values(x);
    Source[] sources = new Source[VisitErrors.SIZE];
    sources[VisitErrors.BOOST] = new Source(VisitParameters.BOOST, boostSlope);
    sources[VisitErrors.BASE] = new Source(VisitParameters.BASE, values.base());
    sources[VisitErrors.FADE] = new Source(VisitParameters.FADE, values.fade());
    for (int group = 0; group < VisitParameters.GROUPS; group++) {
      sources[VisitErrors.DECAY + group] =
          new Source(VisitParameters.DECAY + group, values.decaySlope(group));
    }
    for (int habit = 0; habit < VisitModel.HABITS; habit++) {
      sources[VisitErrors.HABIT + habit] =
          new Source(VisitParameters.STRENGTH + habit, values.strength()[habit]);
    }
    sources[VisitErrors.MOOD_SWITCHING] =
        new Source(VisitParameters.MOOD_SWITCHING, values.mood().switching());
    sources[VisitErrors.MOOD_SWING] =
        new Source(VisitParameters.MOOD_SWING, 1 - Math.pow(values.mood().swing(), 2));
    sources[VisitErrors.MOOD_AMPLITUDE] = new Source(VisitParameters.MOOD_AMPLITUDE, 1);
    for (int i = 0; i < Churn.FEATURES; i++) {
      sources[VisitErrors.CHURN + i] = new Source(VisitParameters.CHURN + i, 1);
    }
    return sources;
  }

  /**
   * The sandwich variance of the log of the visits per positive, which holds when the model is not
   * quite right.
   */
  private double sandwich(RealMatrix information) {
    RealMatrix hessian = MatrixUtils.createRealMatrix(shared.count(), shared.count());
    double[] here = new double[shared.count()];
    likelihood.loss(x, here);
    for (int i = 0; i < shared.count(); i++) {
      double[] moved = x.clone();
      double[] there = new double[shared.count()];
      moved[i] += STEP;
      if (shared.isFree(i)) {
        likelihood.loss(moved, there);
      } else {
        System.arraycopy(here, 0, there, 0, here.length);
        there[i] += STEP * shared.precision(i);
      }
      Arrays.setAll(there, j -> (there[j] - here[j]) / STEP);
      hessian.setRow(i, there);
    }
    RealVector column =
        VisitLikelihood.inverse(hessian.add(hessian.transpose()).scalarMultiply(0.5))
            .getColumnVector(VisitParameters.BOOST);
    return column.dotProduct(information.operate(column));
  }
}
