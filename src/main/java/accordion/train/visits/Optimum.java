package accordion.train.visits;

import accordion.model.visits.VisitModel;

/** A likelihood of visits, and the best shared parameters so far. An unknown loss is NaN. */
record Optimum(VisitLikelihood likelihood, double[] x, double loss) {
  VisitParameters.Values values() {
    return likelihood.shared.values(x);
  }

  /** The standard error of the mood's effect on liking. */
  double amplitudeError() {
    int at = VisitParameters.MOOD_AMPLITUDE;
    return Math.sqrt(VisitLikelihood.inverse(likelihood.information(x)).getEntry(at, at));
  }

  /** Visits per positive. */
  double boost() {
    return values().strength()[VisitModel.HABITS];
  }
}
