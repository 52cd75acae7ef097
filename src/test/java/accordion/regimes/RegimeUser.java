package accordion.regimes;

import java.util.SplittableRandom;

/**
 * A user of a {@link RegimeWorld}, at some time.
 *
 * @param intercept their own, in log-odds
 * @param baseRate visits per day, apart from those that positives bring on. 0 for a one-time
 *     visitor
 * @param seen the item of each impression so far
 * @param pendingVisits the expected number that their positives so far have still to bring on
 * @param feeling as in {@link Loyalty}; minus infinity once they have left
 */
record RegimeUser(
    int id,
    int taste,
    double intercept,
    double baseRate,
    int[] seen,
    double pendingVisits,
    double feeling) {

  /** A user with no history. A regular one's activity is from 0.18 to 3 times the mean. */
  static RegimeUser draw(int id, Regime regime, boolean regular, SplittableRandom random) {
    Regime.Size size = regime.size();
    double branchingRatio = regime.effects().visitsPerPositive() * size.slate() * regime.rate();
    double meanRate = size.visits() / size.days() * (1 - branchingRatio);
    double activity = Math.pow(16, random.nextDouble()) * Math.log(16) / 15;
    return new RegimeUser(
        id,
        random.nextInt(RegimeCatalogue.TASTES),
        regime.effects().user() * random.nextGaussian(),
        regular ? meanRate * activity : 0,
        new int[0],
        0,
        0);
  }

  boolean isRegular() {
    return baseRate > 0;
  }

  RegimeUser after(int[] allSeen, double pending, double felt) {
    return new RegimeUser(id, taste, intercept, baseRate, allSeen, pending, felt);
  }
}
