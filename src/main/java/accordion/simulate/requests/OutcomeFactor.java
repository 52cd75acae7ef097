package accordion.simulate.requests;

import accordion.model.outcomes.Outcome;
import accordion.model.posterior.Priors;
import accordion.tensor.Loops;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * How a candidate's scores scale the mean of one outcome, given the reward: a Poisson regression
 * that has the earlier outcomes as further covariates. The factor averages one over the log.
 */
record OutcomeFactor(@Nullable Glm fit, double normaliser) {
  /** {@code covariates} are the design's, with zeros after them. */
  double of(float[] covariates, int set) {
    return fit == null ? 1 : Glm.Link.LOG.mean(fit.linear(covariates, set)) / normaliser;
  }

  static OutcomeFactor fit(
      RequestDesign design, List<Outcome> kinds, int outcome, boolean positive) {
    Requests requests = design.requests;
    float[] values = requests.outcomes()[outcome];
    IntPredicate counts =
        c -> !Float.isNaN(values[c]) && requests.candidates().positive().get(c) == positive;
    double mean =
        IntStream.range(0, values.length)
            .filter(counts)
            .mapToDouble(c -> values[c])
            .average()
            .orElse(0);
    if (kinds.get(outcome).branch(positive).forced()[0] == 0
        || IntStream.range(0, values.length).filter(c -> counts.test(c) && values[c] > 0).count()
            < Priors.Rescoring.FEWEST_EVENTS) {
      return new OutcomeFactor(null, 1);
    }
    int size = design.size();
    float[] longer = new float[size + outcome];
    // The design's rows give their candidate in place of a response.
    Glm.Rows shown =
        design.shown(
            (request, slot) -> RequestDesign.Surroundings.NONE,
            (request, slot) -> counts.test(requests.first()[request] + slot),
            c -> c);
    Glm.Rows rows =
        action ->
            shown.forEach(
                (user, covariates, c) -> {
                  System.arraycopy(covariates, 0, longer, 0, size);
                  for (int k = 0; k < outcome; k++) {
                    longer[size + k] = (float) kinds.get(k).signal(requests.outcomes()[k][(int) c]);
                  }
                  action.accept(user, longer, values[(int) c] / mean);
                });
    double[] priors = Arrays.copyOf(design.priors(), longer.length);
    Arrays.fill(priors, size, priors.length, Priors.Rescoring.FIRST_ORDER_SD);
    Glm fit = design.fit(rows, Glm.Link.LOG, priors, new float[longer.length]);
    double[] sums = new double[2];
    rows.forEach(
        (user, covariates, response) -> {
          double whole = fit.linear(covariates, -1);
          sums[0] += Glm.Link.LOG.mean(whole);
          sums[1] += Glm.Link.LOG.mean(whole - Loops.dot(fit.weights(), covariates, size));
        });
    return new OutcomeFactor(fit, sums[0] / sums[1]);
  }
}
