package accordion.regimes;

import java.util.Arrays;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Plays users through a period under one recommender, and counts what happens.
 *
 * <p>Visits are a Hawkes process in its branching form: each visit has its own seed, and each of
 * its positives begets further visits. Two recommenders thus share the random numbers of every
 * visit that they have in common.
 */
final class RegimeRun {
  /** Of the visits that a positive brings on. */
  static final double MEAN_DELAY_DAYS = 1.5;

  private static final double FADING_DAYS = 3;

  /** One impression. */
  record Row(
      int user,
      long visit,
      double day,
      int position,
      int item,
      boolean positive,
      double propensity) {}

  /** One from the base rate is only a candidate, if loyalty thins those. */
  private record DueVisit(double day, long seed, boolean fromBase) {}

  final int[] shown;
  final int[] liked;
  long visits;
  long impressions;

  /** The sum of the impressions' probabilities, which is less noisy than that of their coins. */
  double expectedPositives;

  private final Regime regime;
  private final RegimeCatalogue catalogue;
  private final double intercept;
  private final Recommender recommender;
  private final double from;
  private final double to;
  private final PriorityQueue<DueVisit> due =
      new PriorityQueue<>(Comparator.comparingDouble(DueVisit::day));
  private final int[] items;
  private final double[] propensities;
  private final double[] positionEffects;
  private @Nullable Consumer<Row> rows;

  // The state of the user who is being played.
  private final int[] timesSeen;
  private int[] seen = new int[0];
  private int seenCount;
  private double pendingVisits;
  private double feeling;
  private double feltAt;

  RegimeRun(
      Regime regime,
      RegimeCatalogue catalogue,
      double intercept,
      Recommender recommender,
      double from,
      double to) {
    this.regime = regime;
    this.catalogue = catalogue;
    this.intercept = intercept;
    this.recommender = recommender;
    this.from = from;
    this.to = to;
    shown = new int[regime.size().items()];
    liked = new int[shown.length];
    timesSeen = new int[shown.length];
    items = new int[recommender.candidates()];
    propensities = new double[items.length];
    positionEffects = new double[regime.size().slate()];
    Arrays.setAll(positionEffects, slot -> -regime.effects().position() * Math.log1p(slot));
  }

  void sendRowsTo(Consumer<Row> listener) {
    rows = listener;
  }

  double positiveRate() {
    return expectedPositives / impressions;
  }

  /** Returns the user as they are at the end of the period. */
  RegimeUser play(RegimeUser user, long seed) {
    SumTree weights = recommender.weights()[user.taste()];
    seenCount = 0;
    for (int item : user.seen()) {
      see(item, weights);
    }
    pendingVisits = user.pendingVisits() * Math.exp((from - to) / MEAN_DELAY_DAYS);
    SplittableRandom random = new SplittableRandom(seed);
    feeling = user.feeling();
    feltAt = from;
    if (user.isRegular()) {
      double bound = user.baseRate() * (thins() ? Math.exp(Loyalty.LIMIT) : 1);
      for (double day = from + random.nextExponential() / bound;
          day < to;
          day += random.nextExponential() / bound) {
        due.add(new DueVisit(day, random.nextLong(), thins()));
      }
      bringOn(user.pendingVisits(), from, random);
    } else {
      due.add(new DueVisit(random.nextDouble(from, to), random.nextLong(), false));
    }
    while (!due.isEmpty()) {
      DueVisit next = due.poll();
      fadeUntil(next.day);
      if (comes(next)) {
        visit(user, next, weights);
      }
    }
    for (int i = 0; i < seenCount; i++) {
      timesSeen[seen[i]] = 0;
      if (regime.logging().neverRepeats()) {
        weights.restore(seen[i]);
      }
    }
    fadeUntil(to);
    return user.after(Arrays.copyOf(seen, seenCount), pendingVisits, feeling);
  }

  private boolean thins() {
    return regime.loyalty().form() != Loyalty.Form.NONE
        && regime.loyalty().form() != Loyalty.Form.LEAVING;
  }

  private void fadeUntil(double day) {
    feeling *=
        regime.loyalty().form() == Loyalty.Form.FADING
            ? Math.pow(regime.loyalty().memory(), (day - feltAt) / FADING_DAYS)
            : 1;
    feltAt = day;
  }

  private double effect() {
    return Math.max(-Loyalty.LIMIT, Math.min(Loyalty.LIMIT, regime.loyalty().strength() * feeling));
  }

  private boolean comes(DueVisit visit) {
    return feeling != Double.NEGATIVE_INFINITY
        && (!visit.fromBase
            || new SplittableRandom(~visit.seed).nextDouble() < Math.exp(effect() - Loyalty.LIMIT));
  }

  private void feel(double worth, SplittableRandom coins) {
    Loyalty loyalty = regime.loyalty();
    feeling =
        loyalty.form() == Loyalty.Form.FADING
            ? feeling + (1 - loyalty.memory()) * worth
            : feeling + (1 - loyalty.memory()) * (worth - feeling);
    if (loyalty.form() == Loyalty.Form.LEAVING
        && coins.nextDouble() < Loyalty.USUAL_HAZARD * Math.exp(-3 * effect())) {
      feeling = Double.NEGATIVE_INFINITY;
    }
  }

  /** Schedules a Poisson number of visits with this mean, each after an exponential delay. */
  private void bringOn(double mean, double day, SplittableRandom random) {
    for (double sum = random.nextExponential(); sum < mean; sum += random.nextExponential()) {
      DueVisit next =
          new DueVisit(day + MEAN_DELAY_DAYS * random.nextExponential(), random.nextLong(), false);
      if (next.day < to) {
        due.add(next);
      }
    }
  }

  private void visit(RegimeUser user, DueVisit visit, SumTree weights) {
    SplittableRandom coins = new SplittableRandom(visit.seed);
    int slate = drawSlate(weights, coins.split());
    double worth = 0;
    double excitation = user.isRegular() ? regime.effects().visitsPerPositive() : 0;
    for (int slot = 0; slot < slate; slot++) {
      int item = items[slot];
      double probability = probability(user, item, slot);
      boolean positive = coins.nextDouble() < probability;
      long offspringSeed = coins.nextLong();
      if (positive && excitation > 0) {
        bringOn(excitation, visit.day, new SplittableRandom(offspringSeed));
        pendingVisits += excitation * Math.exp((visit.day - to) / MEAN_DELAY_DAYS);
      }
      see(item, weights);
      worth += catalogue.worth(user.taste(), item, positive) / slate;
      shown[item]++;
      liked[item] += positive ? 1 : 0;
      expectedPositives += probability;
      if (rows != null) {
        rows.accept(
            new Row(user.id(), visits, visit.day, slot + 1, item, positive, propensities[slot]));
      }
    }
    feel(worth, coins);
    impressions += slate;
    visits++;
  }

  /** Fills {@code items}, and returns the length of the slate. */
  private int drawSlate(SumTree weights, SplittableRandom random) {
    int count = 0;
    for (; count < items.length && !weights.isEmpty(); count++) {
      items[count] = weights.find(random.nextDouble());
      propensities[count] = weights.probability(items[count]);
      weights.hide(items[count]);
    }
    for (int i = 0; i < count; i++) {
      weights.restore(items[i]);
    }
    recommender.order(items, count);
    return Math.min(count, regime.size().slate());
  }

  private double probability(RegimeUser user, int item, int slot) {
    double logOdds =
        intercept
            + user.intercept()
            + catalogue.logOdds(user.taste(), item)
            + positionEffects[slot]
            - regime.effects().tiring() * Math.log(1 + timesSeen[item]);
    return 1 / (1 + Math.exp(-logOdds));
  }

  private void see(int item, SumTree weights) {
    if (seenCount == seen.length) {
      seen = Arrays.copyOf(seen, 2 * seenCount + 16);
    }
    seen[seenCount++] = item;
    timesSeen[item]++;
    if (regime.logging().neverRepeats()) {
      weights.hide(item);
    }
  }
}
