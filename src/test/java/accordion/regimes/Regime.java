package accordion.regimes;

import accordion.core.Seeds;
import java.util.Locale;
import java.util.SplittableRandom;

/**
 * The settings of a {@link RegimeWorld}.
 *
 * @param rate positives per impression in the log
 */
public record Regime(
    long seed, Size size, double rate, Logging logging, Effects effects, Loyalty loyalty) {
  /** The length of the test that follows the log. */
  public static final int TEST_DAYS = 14;

  private static final double LEAST_POSITIVES = 330;
  private static final double LEAST_USERS = 300;
  private static final double LEAST_ROWS = 10_000;
  // Training's time follows the visits, so a log with rare positives gets longer slates.
  private static final double MOST_VISITS = 12_000;

  /**
   * @param users the regular users, and the one-time visitors of the logged days
   * @param visits the mean of a regular user over the logged days
   * @param oneTimeShare of the users. They arrive at a steady rate, and never return
   */
  public record Size(
      int users, int items, int days, int slate, double visits, double oneTimeShare) {
    public double rows() {
      return users * (oneTimeShare + (1 - oneTimeShare) * visits) * slate;
    }
  }

  /** With no loyalty. */
  public Regime(long seed, Size size, double rate, Logging logging, Effects effects) {
    this(seed, size, rate, logging, effects, Loyalty.NONE);
  }

  /** What the logged recommender goes by. */
  public enum Signal {
    /** One score for each item. At its sharpest, everyone sees much the same slate. */
    POPULARITY,
    /** Whether the item is in the user's cluster. */
    CLUSTER,
    /** The user's affinity for the item. */
    TASTE
  }

  /**
   * The logged recommender.
   *
   * @param sharpness from 0, which is near uniform, to 1
   * @param exploration the share of its weight that is spread evenly over the items
   * @param propensities whether the log has them
   */
  public record Logging(
      Signal signal,
      double sharpness,
      double exploration,
      boolean neverRepeats,
      boolean propensities) {}

  /**
   * What moves responses, in log-odds, and what moves visits.
   *
   * @param item the standard deviation of the items' intercepts
   * @param user the standard deviation of the users' intercepts
   * @param taste the coefficient of the affinity, whose standard deviation is about 1
   * @param position the fall for each unit of log(position)
   * @param tiring the fall for each unit of log(1 + earlier impressions of the item)
   * @param visitsPerPositive the further visits that a regular user's positive brings on
   */
  public record Effects(
      double item,
      double user,
      double taste,
      double position,
      double tiring,
      double visitsPerPositive) {
    public static final Effects NONE = new Effects(0, 0, 0, 0, 0, 0);
  }

  /** The regime of this seed. Every third seed is null. */
  public static Regime draw(long seed) {
    SplittableRandom random = new SplittableRandom(Seeds.derive(seed, "regime"));
    double rate = logUniform(random, 0.001, 0.6);
    Size size = drawSize(random, rate);
    // A recommender that never repeats needs a catalogue that the most active user cannot use up.
    double shown = size.slate * size.visits * (size.days + TEST_DAYS) / size.days;
    boolean neverRepeats = random.nextDouble() < 0.5 && size.items >= 6 * shown;
    Effects effects =
        seed % 3 == 0 ? Effects.NONE : drawEffects(random, rate, size.slate, neverRepeats);
    Signal signal = Signal.values()[random.nextInt(Signal.values().length)];
    // A short history does not reveal a taste, so a recommender that knows one must explore, and
    // log its propensities, for the lifts to be identified.
    boolean knowsTastes = signal != Signal.POPULARITY && effects.taste > 0;
    boolean explores = random.nextDouble() < 0.3 || knowsTastes || neverRepeats;
    Logging logging =
        new Logging(
            signal,
            random.nextDouble(),
            explores ? random.nextDouble(0.02, 0.1) : 0,
            neverRepeats,
            random.nextDouble() < 0.3 || knowsTastes);
    return new Regime(
        seed, size, rate, logging, effects, seed % 3 == 0 ? Loyalty.NONE : Loyalty.draw(seed));
  }

  private static Size drawSize(SplittableRandom random, double rate) {
    int shortest = (int) logUniform(random, 1, 11);
    double rows =
        Math.max(
            shortest * logUniform(random, 2500, MOST_VISITS),
            Math.max(LEAST_ROWS, LEAST_POSITIVES / rate));
    int slate = (int) Math.max(shortest, Math.ceil(rows / MOST_VISITS));
    double oneTimeShare = random.nextBoolean() ? 0 : random.nextDouble(0.2, 0.9);
    double visits = Math.min(logUniform(random, 3, 25), rows / slate / LEAST_USERS);
    int users = (int) Math.ceil(rows / slate / (oneTimeShare + (1 - oneTimeShare) * visits));
    int items = (int) logUniform(random, Math.max(30, 6 * slate), 600);
    return new Size(users, items, random.nextInt(14, 57), slate, visits, oneTimeShare);
  }

  private static Effects drawEffects(
      SplittableRandom random, double rate, int slate, boolean neverRepeats) {
    // Even a slate of nothing but positives brings on less than one visit, so no user runs away.
    double mostVisits = Math.min(0.7, 0.3 / rate) / slate;
    return new Effects(
        random.nextDouble(0.1, 0.8),
        sometimes(random, 0.7, 0.2, 0.8),
        sometimes(random, 0.5, 0.2, 0.7),
        sometimes(random, slate > 1 ? 0.5 : 0, 0.1, 0.6),
        sometimes(random, neverRepeats ? 0 : 0.4, 0.2, 0.8),
        sometimes(random, 0.5, 0.3, 1) * mostVisits);
  }

  private static double sometimes(SplittableRandom random, double chance, double low, double high) {
    return random.nextDouble() < chance ? random.nextDouble(low, high) : 0;
  }

  private static double logUniform(SplittableRandom random, double low, double high) {
    return low * Math.pow(high / low, random.nextDouble());
  }

  /** Whether every impression has the same chance and positives move nothing. */
  public boolean isNull() {
    return effects.equals(Effects.NONE);
  }

  @Override
  public String toString() {
    return String.format(
        Locale.ROOT,
        "seed %d: %d users (%.0f%% once), %d items, %d days, slate %d, rate %.2f%%, %s %.2f%s%s,"
            + " %s",
        seed,
        size.users,
        100 * size.oneTimeShare,
        size.items,
        size.days,
        size.slate,
        100 * rate,
        logging.signal.name().toLowerCase(Locale.ROOT),
        logging.sharpness,
        logging.neverRepeats ? ", no repeats" : "",
        logging.propensities ? ", propensities" : "",
        isNull()
            ? "null"
            : (named("item", effects.item)
                        + named("user", effects.user)
                        + named("taste", effects.taste)
                        + named("position", effects.position)
                        + named("tiring", effects.tiring)
                        + named("visits", effects.visitsPerPositive))
                    .strip()
                + loyalty);
  }

  private static String named(String name, double effect) {
    return effect == 0 ? "" : String.format(Locale.ROOT, " %s %.2f", name, effect);
  }
}
