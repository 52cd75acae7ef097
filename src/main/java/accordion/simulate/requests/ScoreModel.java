package accordion.simulate.requests;

import accordion.Estimate;
import accordion.model.outcomes.Outcome;
import accordion.model.posterior.Priors;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The responses to a request's candidates, given production's score and some others. Production
 * chose by its score alone, so given that score the shown rows are a fair sample of the candidates.
 */
final class ScoreModel {
  final RequestDesign design;
  final FirstStage first;
  final Glm positives;

  /** [outcomes and 2] for slots without a positive, and with one. */
  final List<OutcomeFactor> outcomes = new ArrayList<>();

  ScoreModel(RequestDesign design, List<Outcome> kinds) {
    this.design = design;
    first = new FirstStage(design);
    Glm.Rows rows = design.shown(first::aroundShown, (request, slot) -> true, design::positive);
    double[] priors = design.priors();
    Glm free = design.fit(rows, Glm.Link.LOGIT, priors, first.fit.weights());
    // Better neighbours can only take positives away. If they seem to add some, they stand for a
    // good moment.
    if (free.weights()[design.otherSlots()] > 0) {
      priors[design.otherSlots()] = Priors.Tastes.LEAST_VARIANCE;
      free = design.fit(rows, Glm.Link.LOGIT, priors, first.fit.weights());
    }
    positives = free;
    for (int k = 0; k < 2 * kinds.size(); k++) {
      outcomes.add(OutcomeFactor.fit(design, kinds, k / 2, k % 2 == 1));
    }
  }

  /**
   * A test of extrapolation on the log itself. The scores' weights from the upper slots predict the
   * lowest one, with an intercept and a slope. This is how far that slope is from one, beyond its
   * noise.
   */
  double missInLowestSlot() {
    int[] slots = design.requests.slots();
    RequestDesign.Surrounding none = (request, slot) -> RequestDesign.Surroundings.NONE;
    Glm upper =
        design.fit(
            design.shown(none, (request, slot) -> slot < slots[request] - 1, design::positive),
            Glm.Link.LOGIT,
            design.priors(),
            first.fit.weights());
    float[] covariates = new float[design.size()];
    float[] line = {1, 0};
    Glm.Rows lowest =
        action ->
            IntStream.range(0, slots.length)
                .filter(request -> slots[request] > 1)
                .forEach(
                    request -> {
                      int c = design.requests.first()[request] + slots[request] - 1;
                      line[1] =
                          (float)
                              upper.linear(
                                  design.describe(
                                      request,
                                      c,
                                      slots[request] - 2,
                                      design.requests.candidates().seen()[c],
                                      RequestDesign.Surroundings.NONE,
                                      covariates),
                                  -1);
                      action.accept(design.requests.user()[request], line, design.positive(c));
                    });
    Glm check =
        Glm.fit(
            lowest,
            Glm.Link.LOGIT,
            new double[] {Priors.Terms.INTERCEPT_SD, Priors.Rescoring.FIRST_ORDER_SD},
            new float[] {0, 1});
    double noise = Math.pow(check.error(1), 2);
    return Math.sqrt(
        Math.max(0, Math.pow(check.weights()[1] - 1, 2) - Math.pow(Estimate.Z95, 2) * noise));
  }
}
