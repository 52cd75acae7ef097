package accordion.train.pipeline;

import accordion.model.posterior.Priors.Visits;
import accordion.model.visits.VisitModel;

/**
 * The highest rates that any user has had in the log, bots aside. They set the ceiling on
 * excitation, which has to bound an explosive process and leave every other alone.
 *
 * @param whole the excitation with the user's base rate
 * @param early the same in the log's first half
 */
record PeakRates(double excitation, double whole, double early) {
  static final PeakRates NONE = new PeakRates(0, 0, 0);

  PeakRates max(PeakRates other) {
    return new PeakRates(
        Math.max(excitation, other.excitation),
        Math.max(whole, other.whole),
        Math.max(early, other.early));
  }

  double paperCeiling() {
    return Visits.CEILING_HEADROOM * excitation;
  }

  /** A record that rose in the log's second half may rise as much again. */
  double ceiling(VisitModel model) {
    double growth = whole < Visits.CEILING_GROWTH * early ? whole / early : Visits.CEILING_GROWTH;
    return Visits.CEILING_HEADROOM
        * Math.max(
            whole * growth, Visits.LEAST_VISITS_PENDING * model.decay()[VisitModel.MIDDLE_CHANNEL]);
  }
}
