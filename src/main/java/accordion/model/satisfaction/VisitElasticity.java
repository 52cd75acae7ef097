package accordion.model.satisfaction;

import accordion.Estimate;
import accordion.model.Provenance;
import accordion.model.parts.Parts;
import accordion.model.state.UserState;
import accordion.model.visits.VisitModel;
import org.hipparchus.stat.StatUtils;

/**
 * The lift in visits over four weeks for each unit of lift in the positive rate that comes from
 * better items. It is the model's derivative, with every user as a steady process.
 */
public final class VisitElasticity {
  public static final double DAYS = 28;

  // The relative change in positives over which the chance of leaving is differenced.
  private static final double STEP = 0.01;

  private VisitElasticity() {}

  public static Estimate of(Parts parts) {
    VisitModel model = parts.visits();
    Provenance log = parts.provenance();
    double positives = (double) log.positives() / Math.max(1, log.visits());
    double slots = parts.layouts().meanImpressions();
    double byLogOdds = 1 / Math.max(0.05, 1 - positives / slots);
    // Means over the coming visits.
    double total = Double.MIN_NORMAL;
    double felt = 0;
    double feltAtRisk = 0;
    double lost = 0;
    Satisfaction satisfaction = model.satisfaction();
    for (UserState user : parts.states()) {
      double visits = user.fixedRate * DAYS * user.visiting.present;
      double share = Satisfaction.felt(satisfaction.memory(), visits);
      double hazard = model.churn().hazard(user, slots, positives);
      total += visits;
      felt += visits * share;
      feltAtRisk += visits * share * hazard * visits / 2;
      lost +=
          visits
              * (model.churn().hazard(user, slots, positives * (1 + STEP)) - hazard)
              / STEP
              * visits
              / 2;
    }
    double brought = parts.visitsPerPositive() * positives;
    double fromBase = Math.max(0.1, 1 - brought - StatUtils.sum(model.habit()));
    double settled =
        1 - VisitModel.area(fromBase * model.decay()[VisitModel.MIDDLE_CHANNEL], DAYS) / DAYS;
    double byBoost = positives / fromBase * settled;
    double estimate = parts.visitsPerPositive() * byBoost - lost / total;
    double variance = Math.pow(parts.posterior().visits().boostError() * byBoost, 2);
    if (satisfaction.exists()) {
      int[] places = {Satisfaction.APPEAL, satisfaction.signals() + Satisfaction.APPEAL};
      double[] slopes = {byLogOdds * felt / total, -byLogOdds * feltAtRisk / total};
      for (int i = 0; i < places.length; i++) {
        estimate += slopes[i] * satisfaction.weights().mean()[places[i]];
        variance += Math.pow(slopes[i] * satisfaction.weights().error(places[i]), 2);
      }
    }
    return Estimate.normal(estimate, Math.sqrt(variance));
  }
}
