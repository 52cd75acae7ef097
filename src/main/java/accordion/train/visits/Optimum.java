package accordion.train.visits;

import accordion.model.visits.VisitModel;

/** A likelihood of visits, and the best shared parameters so far. An unknown loss is NaN. */
record Optimum(VisitLikelihood likelihood, double[] x, double loss) {
  VisitParameters.Values values() {
    return likelihood.shared.values(x);
  }

  /** Visits per positive. */
  double boost() {
    return values().strength()[VisitModel.HABITS];
  }
}
