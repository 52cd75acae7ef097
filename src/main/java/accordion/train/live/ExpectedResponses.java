package accordion.train.live;

import accordion.log.visits.Impressions;
import accordion.model.live.LiveTest;
import accordion.model.outcomes.OutcomeResponder;
import accordion.model.outcomes.Outcomes;
import accordion.model.state.Visit;
import accordion.model.visits.VisitPlan;
import accordion.policy.live.CellArm;
import accordion.policy.slate.ExploringPolicy;
import accordion.simulate.engine.SimulatedUser;
import accordion.simulate.engine.VisitLoop;
import java.util.Arrays;
import org.hipparchus.util.MathArrays;

/** Sums what a run's slots were expected to give, which has less noise than what they gave. */
final class ExpectedResponses implements VisitLoop.Listener {
  private final Outcomes outcomes;
  private final OutcomeResponder further;
  private final double[] slots = new double[2];
  // [outcomes, rewards] before any cell's factor.
  private final double[][] sums;
  private double positives;

  ExpectedResponses(Outcomes outcomes) {
    this.outcomes = outcomes;
    further = new OutcomeResponder(outcomes);
    sums = new double[outcomes.size()][2];
  }

  @Override
  public void ended(SimulatedUser user, Visit visit, VisitPlan plan) {
    positives += visit.expected;
    for (int slot = 0; slot < visit.size; slot++) {
      boolean positive = visit.positive[slot];
      int at = slot * outcomes.size();
      slots[positive ? 1 : 0]++;
      for (int k = 0; k < sums.length; k++) {
        double chance = further.chance(visit, k, visit.items[slot], positive, visit.outcomes, at);
        sums[k][positive ? 1 : 0] +=
            chance == 0
                ? 0
                : chance
                    * further.meanAmount(visit, k, visit.items[slot], positive, visit.outcomes, at);
      }
    }
  }

  /** Adds the other's sums to these. */
  ExpectedResponses plus(ExpectedResponses other) {
    positives += other.positives;
    Arrays.setAll(slots, reward -> slots[reward] + other.slots[reward]);
    Arrays.setAll(sums, k -> MathArrays.ebeAdd(sums[k], other.sums[k]));
    return this;
  }

  /** The positive rate, and each outcome's mean at the log's mix of rewards, under this policy. */
  double[] ratios(Impressions log, ExploringPolicy policy) {
    double rate = (double) log.positive().cardinality() / log.rows();
    double[] ratios = new double[1 + sums.length];
    ratios[0] = positives / Math.max(1, slots[0] + slots[1]);
    for (int k = 0; k < sums.length; k++) {
      ratios[1 + k] =
          ((1 - rate) * sums[k][0] / Math.max(1, slots[0])
                  + rate * sums[k][1] / Math.max(1, slots[1]))
              * (policy.base() instanceof CellArm cell
                  ? Math.exp(cell.effect(LiveTest.OUTCOMES + k, -1))
                  : 1);
    }
    return ratios;
  }
}
