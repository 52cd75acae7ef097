package accordion.simulate.requests;

import accordion.policy.requests.Blend;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/**
 * How one policy fills a request's slots. Ties go to production's order.
 *
 * @param by null for what was shown
 * @param scores [columns of the blend, candidates]
 * @param most it chooses among production's first so many
 */
record CandidateOrder(
    Requests requests,
    @Nullable Blend by,
    double[][] scores,
    double temperature,
    double epsilon,
    int most) {
  static CandidateOrder asShown(Requests requests) {
    return new CandidateOrder(requests, null, new double[0][], 0, 0, 0);
  }

  boolean isRandom() {
    return temperature > 0 || epsilon > 0;
  }

  /** A missing score comes last. */
  private double value(Blend blend, int candidate) {
    double value = blend.value(scores, candidate);
    return Double.isNaN(value)
        ? -Double.MAX_VALUE
        : Math.max(-Double.MAX_VALUE, Math.min(Double.MAX_VALUE, value));
  }

  private int open(int request) {
    return most == 0
        ? requests.size(request)
        : Math.min(requests.size(request), Math.max(most, requests.slots()[request]));
  }

  /**
   * The candidate of each slot. A softmax is drawn by Gumbel noise, so that temperatures share
   * their luck.
   */
  int[] choose(int request, UniformRandomProvider random) {
    int first = requests.first()[request];
    int[] slate = new int[requests.slots()[request]];
    Arrays.setAll(slate, slot -> first + slot);
    if (by == null) {
      return slate;
    }
    BitSet pinned = requests.candidates().pinned();
    double[] keys = new double[open(request)];
    int left = 0;
    for (int i = 0; i < keys.length; i++) {
      double value = value(by, first + i);
      if (temperature > 0) {
        double noise = -Math.log(-Math.log(Math.max(Double.MIN_NORMAL, random.nextDouble())));
        value = Math.max(-Double.MAX_VALUE, value / temperature + noise);
      }
      keys[i] = pinned.get(first + i) ? Double.NEGATIVE_INFINITY : value;
      left += pinned.get(first + i) ? 0 : 1;
    }
    for (int slot = 0; slot < slate.length; slot++) {
      if (!pinned.get(first + slot)) {
        int other = epsilon > 0 ? random.nextInt(left) : 0;
        int chosen = epsilon > 0 && random.nextDouble() < epsilon ? nth(keys, other) : best(keys);
        slate[slot] = first + chosen;
        keys[chosen] = Double.NEGATIVE_INFINITY;
        left--;
      }
    }
    return slate;
  }

  private static int best(double[] keys) {
    int best = 0;
    for (int i = 1; i < keys.length; i++) {
      best = keys[i] > keys[best] ? i : best;
    }
    return best;
  }

  private static int nth(double[] keys, int place) {
    return IntStream.range(0, keys.length)
        .filter(i -> keys[i] > Double.NEGATIVE_INFINITY)
        .skip(place)
        .findFirst()
        .orElseThrow();
  }

  /** The chance of that slot's candidate, given the slots before it. */
  double propensity(int request, int[] slate, int slot) {
    Blend blend = by;
    BitSet pinned = requests.candidates().pinned();
    if (blend == null || !isRandom() || pinned.get(slate[slot])) {
      return 1;
    }
    int[] left =
        IntStream.range(requests.first()[request], requests.first()[request] + open(request))
            .filter(
                c ->
                    !pinned.get(c)
                        && Arrays.stream(slate, 0, slot).noneMatch(earlier -> earlier == c))
            .toArray();
    double[] values = Arrays.stream(left).mapToDouble(c -> value(blend, c)).toArray();
    double own = value(blend, slate[slot]);
    double chance =
        temperature > 0
            ? 1
                / Arrays.stream(values)
                    .map(value -> Math.exp(value / temperature - own / temperature))
                    .sum()
            : left[best(values)] == slate[slot] ? 1 : 0;
    return epsilon / left.length + (1 - epsilon) * (Double.isNaN(chance) ? 0 : chance);
  }
}
