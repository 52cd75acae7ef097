package accordion.simulate.requests;

import accordion.model.posterior.Priors;
import accordion.model.response.LogisticNormal;
import java.util.Arrays;

/**
 * A regression of the positives on the scores alone. It says how good each candidate is, and from
 * that come the user's own level and the competition among a request's candidates and among its
 * slots.
 */
final class FirstStage {
  final Glm fit;

  /** [candidates] the log-odds in the first slot. */
  final float[] merit;

  private final Requests requests;
  // [requests] the sum of the candidates' odds, and that of the shown ones'.
  private final double[] allOdds;
  private final double[] shownOdds;
  // [requests] the user's log-odds by their other requests.
  private final float[] level;

  FirstStage(RequestDesign design) {
    requests = design.requests;
    float[] start = new float[design.size()];
    start[0] =
        (float)
            LogisticNormal.logit(
                (requests.candidates().positive().cardinality() + 0.5)
                    / (Arrays.stream(requests.slots()).sum() + 1.0));
    fit =
        design.fit(
            design.shown(
                (request, slot) -> RequestDesign.Surroundings.NONE,
                (request, slot) -> true,
                design::positive),
            Glm.Link.LOGIT,
            design.priors(),
            start);
    merit = new float[requests.first()[requests.size()]];
    allOdds = new double[requests.size()];
    shownOdds = new double[requests.size()];
    level = new float[requests.size()];
    double[][] own = new double[2][requests.size()];
    double[][] ofUser = new double[2][requests.users().size()];
    float[] covariates = new float[design.size()];
    for (int request = 0; request < requests.size(); request++) {
      for (int slot = 0, c = requests.first()[request];
          slot < requests.size(request);
          slot++, c++) {
        merit[c] =
            (float)
                fit.linear(
                    design.describe(request, c, 0, 0, RequestDesign.Surroundings.NONE, covariates),
                    -1);
        allOdds[request] += odds(c);
        if (slot < requests.slots()[request]) {
          shownOdds[request] += odds(c);
          own[0][request] += design.positive(c);
          own[1][request] +=
              LogisticNormal.sigmoid(
                  fit.linear(
                      design.describe(
                          request,
                          c,
                          slot,
                          requests.candidates().seen()[c],
                          RequestDesign.Surroundings.NONE,
                          covariates),
                      -1));
        }
      }
      ofUser[0][requests.user()[request]] += own[0][request];
      ofUser[1][requests.user()[request]] += own[1][request];
    }
    for (int request = 0; request < requests.size(); request++) {
      int user = requests.user()[request];
      level[request] =
          (float)
              Math.log(
                  (ofUser[0][user] - own[0][request] + Priors.Rescoring.USER_POSITIVES)
                      / (ofUser[1][user] - own[1][request] + Priors.Rescoring.USER_POSITIVES));
    }
  }

  double odds(int candidate) {
    return Glm.Link.LOG.mean(merit[candidate]);
  }

  /** In a slate whose items' odds have this sum. */
  RequestDesign.Surroundings around(int request, int candidate, double slateOdds) {
    double own = odds(candidate);
    return new RequestDesign.Surroundings(
        level[request],
        Math.log1p(Math.max(0, allOdds[request] - own)),
        Math.log1p(Math.max(0, slateOdds - own)));
  }

  RequestDesign.Surroundings aroundShown(int request, int slot) {
    return around(request, requests.first()[request] + slot, shownOdds[request]);
  }
}
