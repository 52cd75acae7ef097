package accordion.simulate.requests;

import accordion.core.Seeds;
import accordion.model.posterior.Priors;
import accordion.model.response.LogisticNormal;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.policy.requests.Rescore;
import accordion.simulate.engine.Scenario;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;
import org.hipparchus.stat.StatUtils;
import org.hipparchus.util.MathArrays;

/** A policy that is ready to play logged requests. */
public final class RequestArm implements Policy {
  final RequestPool pool;
  final CandidateOrder order;
  final ScoreModel model;

  /**
   * [candidates] the user's earlier impressions of the item, had this policy served their earlier
   * requests.
   */
  final byte[] seen;

  private final RequestSummary summary;
  // [sets] what each draw from the posterior adds for the sampling of requests, in log-odds.
  private final double[] ofSampling = new double[Scenario.SETS];
  // [sets] the shares by which it changes the effects of production's score and of the others, off
  // production's slates.
  private final double[] ofProduction;
  private final double[] ofOthers;

  /** {@code columns} are those of the blend, beside production's. */
  RequestArm(RequestPool pool, CandidateOrder order, List<String> columns) {
    this.pool = pool;
    this.order = order;
    Requests requests = pool.requests;
    seen = requests.candidates().seen().clone();
    int[][] slates = serveInOrder();
    long kept = 0;
    boolean changes = order.isRandom();
    for (int request = 0; request < slates.length; request++) {
      for (int slot = 0; slot < slates[request].length; slot++) {
        kept += wasShown(request, slates[request][slot]) ? 1 : 0;
        changes |= slates[request][slot] != requests.first()[request] + slot;
      }
    }
    String leak =
        changes
            ? columns.stream()
                .flatMap(column -> pool.leak(column).stream())
                .findFirst()
                .orElse(null)
            : null;
    model = pool.model(changes && leak == null ? columns : List.of());
    double overlap = (double) kept / Arrays.stream(requests.slots()).sum();
    int unscored =
        (int)
            IntStream.range(0, seen.length)
                .filter(
                    c ->
                        !requests.candidates().pinned().get(c)
                            && Arrays.stream(order.scores())
                                .anyMatch(scores -> Double.isNaN(scores[c])))
                .count();
    summary = new RequestSummary(requests.counts(), overlap, unscored, leak);
    double scale =
        overlap == 1
            ? 0
            : Math.hypot(
                Priors.Rescoring.EXTRAPOLATION * (2 - overlap - requests.counts().reproduced()),
                pool.miss(model));
    ofProduction = normals("", scale);
    ofOthers = normals(columns.toString(), scale);
    if (leak != null) {
      System.arraycopy(
          normals("leak", Priors.Rescoring.LEAK_ERROR), 0, ofSampling, 0, Scenario.SETS);
    } else if (changes) {
      addSampling(slates);
    }
  }

  /**
   * Plays each user's requests once, in their order, to count the repeats that this policy would
   * have made.
   */
  private int[][] serveInOrder() {
    Requests requests = pool.requests;
    int[] key = requests.candidates().key();
    int[][] slates = new int[requests.size()][];
    UniformRandomProvider random = Seeds.stream(0, "requests");
    Map<Integer, Integer> more = new HashMap<>();
    for (int request = 0; request < slates.length; request++) {
      more = requests.opensUser(request) ? new HashMap<>() : more;
      int first = requests.first()[request];
      for (int c = first; c < requests.first()[request + 1] && !more.isEmpty(); c++) {
        seen[c] =
            (byte) Math.max(0, Math.min(Byte.MAX_VALUE, seen[c] + more.getOrDefault(key[c], 0)));
      }
      slates[request] = order.choose(request, random);
      for (int slot = 0; slot < slates[request].length; slot++) {
        if (slates[request][slot] != first + slot) {
          more.merge(key[slates[request][slot]], 1, Integer::sum);
          more.merge(key[first + slot], -1, Integer::sum);
        }
      }
    }
    return slates;
  }

  /**
   * The logged requests are a sample of the future's, so the policy's gain on them has an error of
   * its own.
   */
  private void addSampling(int[][] slates) {
    Requests requests = pool.requests;
    double[] gains = new double[requests.users().size()];
    double[] weights = new double[gains.length];
    for (int request = 0; request < slates.length; request++) {
      for (int slot = 0; slot < slates[request].length; slot++) {
        double was = LogisticNormal.sigmoid(model.first.merit[requests.first()[request] + slot]);
        gains[requests.user()[request]] +=
            LogisticNormal.sigmoid(model.first.merit[slates[request][slot]]) - was;
        weights[requests.user()[request]] += was * (1 - was);
      }
    }
    double total = StatUtils.sum(weights) + Double.MIN_NORMAL;
    double gain = StatUtils.sum(gains) / total;
    for (int user = 0; user < gains.length; user++) {
      long signs = Glm.signs(-1 - user);
      for (int set = 0; set < ofSampling.length; set++) {
        ofSampling[set] +=
            (1 - 2 * (signs >> set & 1)) * (gains[user] - gain * weights[user]) / total;
      }
    }
  }

  /** With exactly this root mean square. */
  private static double[] normals(String key, double scale) {
    double[] values =
        ZigguratSampler.NormalizedGaussian.of(Seeds.stream(0, key))
            .samples(Scenario.SETS)
            .toArray();
    return MathArrays.scale(scale / Math.sqrt(StatUtils.sumSq(values) / values.length), values);
  }

  private boolean wasShown(int request, int candidate) {
    return candidate < pool.requests.first()[request] + pool.requests.slots()[request];
  }

  /**
   * The log-odds that a draw from the posterior adds, beside the errors of the regression's
   * weights.
   */
  double error(int request, int candidate, int set) {
    if (wasShown(request, candidate)) {
      return ofSampling[set];
    }
    float[] production = pool.production.first.merit;
    double lowest = production[pool.requests.first()[request] + pool.requests.slots()[request] - 1];
    return ofSampling[set]
        + ofProduction[set] * (production[candidate] - lowest)
        + ofOthers[set] * (model.first.merit[candidate] - production[candidate]);
  }

  public RequestSummary summary() {
    return summary;
  }

  public boolean isAsShown() {
    return order.by() == null;
  }

  @Override
  public void score(Visitor visitor, float[] scores) {
    throw Rescore.needsRequests();
  }

  @Override
  public Scope scope() {
    return Scope.EVERYONE;
  }

  @Override
  public String name() {
    return isAsShown() ? Policies.logged().name() : Rescore.NAME;
  }
}
