package accordion.train.update;

import accordion.model.posterior.UpdatePriors;
import accordion.tensor.Loops;

/** What the new rows say of one effect of each item: their log-likelihood's slope and curvature. */
final class ItemEvidence {
  /** The effects after a step, and their errors. */
  record Step(float[] mean, float[] error) {}

  private final float[] gradient;
  private final float[] information;

  ItemEvidence(int items) {
    gradient = new float[items];
    information = new float[items];
  }

  void add(int item, double slope, double curvature) {
    gradient[item] += (float) slope;
    information[item] += (float) curvature;
  }

  void add(ItemEvidence other) {
    Loops.add(gradient, other.gradient, gradient.length);
    Loops.add(information, other.information, gradient.length);
  }

  /**
   * One Newton step, with the earlier posterior as the prior.
   *
   * @param at the effects under which the rows were read
   * @param drifts whether all items may have moved together, as far as chance does not explain
   */
  Step step(float[] prior, float[] priorError, float[] at, boolean drifts) {
    double[] pull = new double[prior.length];
    double[] kept = new double[prior.length];
    double sum = 0;
    double weight = 0;
    for (int item = 0; item < prior.length; item++) {
      pull[item] = gradient[item] + (double) information[item] * (at[item] - prior[item]);
      kept[item] = 1 / (1 + (double) information[item] * priorError[item] * priorError[item]);
      sum += kept[item] * pull[item];
      weight += kept[item] * information[item];
    }
    double shift = drifts && sum * sum > weight ? sum / weight - 1 / sum : 0;
    Step step = new Step(new float[prior.length], new float[prior.length]);
    for (int item = 0; item < prior.length; item++) {
      double variance = kept[item] * priorError[item] * priorError[item];
      double move =
          prior[item] + shift + variance * (pull[item] - information[item] * shift) - at[item];
      step.mean[item] =
          (float)
              (at[item]
                  + Math.max(
                      -UpdatePriors.LONGEST_STEP, Math.min(UpdatePriors.LONGEST_STEP, move)));
      step.error[item] = (float) Math.sqrt(variance);
    }
    return step;
  }
}
