package accordion.train.imitator;

import accordion.core.Workers;
import accordion.model.posterior.Priors.Showing;
import accordion.train.imitator.ClusterShares.Counts;
import accordion.train.imitator.ClusterShares.Smoothing;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.IntStream;

/**
 * The likelihood of held-out users' later slates under one clustering, given their earlier ones.
 */
final class MixtureLikelihood {

  private static final int PASSES = 2;
  private static final double LEAST_LEFT = 1e-6;

  /**
   * One held-out user.
   *
   * @param from the first of their earlier rows
   * @param split the first of their later ones
   * @param items those of the earlier rows, and then the others that came later
   * @param seen how many of them are of the earlier rows
   * @param probabilities the imitator's, of each of the items
   * @param slates the later ones, as places in {@code items}
   */
  record Case(
      int from, int split, int[] items, int seen, double[] probabilities, List<int[]> slates) {}

  /** {@code gains} are each case's over the imitator alone, in nats. */
  record Choice(Smoothing smoothing, double again, double[] gains) {
    double gain() {
      return Arrays.stream(gains).sum();
    }

    double error() {
      double mean = gain() / gains.length;
      return Math.sqrt(Arrays.stream(gains).map(own -> (own - mean) * (own - mean)).sum());
    }
  }

  private final ClusterShares shares;
  private final List<Case> cases;
  private final double again;
  private final List<Counts> counts;
  private final double[] alone;

  /** {@code again} is the factor for seen items of the imitator alone. */
  MixtureLikelihood(ClusterShares shares, List<Case> cases, double again) {
    this.shares = shares;
    this.cases = cases;
    this.again = again;
    counts = cases.stream().map(one -> shares.count(one.from, one.split)).toList();
    alone =
        cases.stream()
            .mapToDouble(one -> logLikelihood(one, one.probabilities.clone(), again))
            .toArray();
  }

  /**
   * By coordinate ascent. Clusters may explain repeats that seemed to be the recommender's wish.
   */
  Choice best() {
    Choice best =
        tried(new Smoothing(0, Showing.PRIOR_ROWS.get(Showing.PRIOR_ROWS.size() / 2), 1), again);
    for (int pass = 0; pass < PASSES; pass++) {
      best =
          improved(
              best,
              List.of(0.0, 0.5, 1.0),
              (at, power) -> tried(at.smoothing, Math.pow(again, power)));
      best =
          improved(
              best,
              Showing.PRIOR_ROWS,
              (at, rows) ->
                  tried(
                      new Smoothing(at.smoothing.discount(), rows, at.smoothing.boost()),
                      at.again));
      best =
          improved(
              best,
              Showing.DISCOUNTS,
              (at, discount) ->
                  tried(
                      new Smoothing(discount, at.smoothing.priorRows(), at.smoothing.boost()),
                      at.again));
      best =
          improved(
              best,
              Showing.CLUSTER_FACTORS,
              (at, boost) ->
                  tried(
                      new Smoothing(at.smoothing.discount(), at.smoothing.priorRows(), boost),
                      at.again));
    }
    return best;
  }

  /**
   * Tries every smoothing, since its three numbers stand in for each other and ascent can stall.
   */
  Choice refined(Choice from, Workers workers) {
    List<Smoothing> all = new ArrayList<>();
    for (double discount : Showing.DISCOUNTS) {
      for (double rows : Showing.PRIOR_ROWS) {
        Showing.CLUSTER_FACTORS.forEach(boost -> all.add(new Smoothing(discount, rows, boost)));
      }
    }
    return workers.map(all.size(), i -> tried(all.get(i), from.again)).stream()
        .reduce(from, (best, next) -> next.gain() > best.gain() ? next : best);
  }

  private static Choice improved(
      Choice from, List<Double> values, BiFunction<Choice, Double, Choice> changed) {
    return values.stream()
        .map(value -> changed.apply(from, value))
        .max(Comparator.comparingDouble(Choice::gain))
        .orElseThrow();
  }

  private Choice tried(Smoothing smoothing, double ofSeen) {
    double[] gains = new double[cases.size()];
    double[] ofCluster = new double[shares.clusters()];
    for (int c = 0; c < gains.length; c++) {
      Case one = cases.get(c);
      int[] own = counts.get(c).cluster();
      double[] chances = shares.chances(counts.get(c), smoothing);
      IntStream.range(0, own.length).forEach(i -> ofCluster[own[i]] = chances[i]);
      double rest = 1 - Arrays.stream(chances).sum();
      double[] mixed = new double[one.items.length];
      Arrays.setAll(
          mixed,
          i ->
              rest * one.probabilities[i]
                  + ofCluster[shares.cluster[one.items[i]]] * shares.within[one.items[i]]);
      gains[c] = logLikelihood(one, mixed, ofSeen) - alone[c];
      Arrays.fill(ofCluster, 0);
    }
    return new Choice(smoothing, ofSeen, gains);
  }

  /** Each slate is drawn in order, without replacement. This overwrites the weights. */
  private static double logLikelihood(Case one, double[] weights, double ofSeen) {
    double seen = 0;
    for (int i = 0; i < one.seen; i++) {
      seen += weights[i];
      weights[i] *= ofSeen;
    }
    double total = Math.max(0, 1 - seen) + ofSeen * seen;
    double sum = 0;
    for (int[] slate : one.slates) {
      double left = total;
      double floor = LEAST_LEFT * total;
      double product = 1;
      for (int place : slate) {
        product *= weights[place] / (left > floor ? left : floor);
        left -= weights[place];
        if (product < 1e-200) {
          sum += Math.log(product);
          product = 1;
        }
      }
      sum += Math.log(product);
    }
    return sum;
  }
}
