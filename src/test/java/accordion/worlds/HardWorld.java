package accordion.worlds;

import static accordion.worlds.Trait.CHURN;
import static accordion.worlds.Trait.FEED;
import static accordion.worlds.Trait.FINE_TASTES;
import static accordion.worlds.Trait.MOOD;
import static accordion.worlds.Trait.NO_PROPENSITIES;
import static accordion.worlds.Trait.PAGES;

import accordion.Estimate;
import accordion.core.Seeds;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.policy.Catalog;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;

/**
 * A made-up system with traits of real ones, whose true future can be played. It shares no code
 * with the model, and each trait has another form than the model's term for it.
 */
public final class HardWorld {
  public static final Instant START = Instant.parse("2025-01-06T00:00:00Z");
  public static final int ITEMS = 90;
  public static final double TEST_DAYS = 28;

  static final int GENRES = 6;

  private static final int FACETS = 10;
  private static final double HABIT = 0.2;
  private static final double HABIT_DECAY = 3;
  private static final double BOOST_DECAY = 0.8;
  private static final double MOOD_DAYS = 2.5;

  // Visits are drawn in steps this long, within which rates and the mood stand still.
  private static final double STEP = 0.05;

  final double[] quality = new double[ITEMS];
  final double[] fame = new double[ITEMS];

  private final Set<Trait> traits;
  private final double days;
  private final long seed;
  private final List<WorldUser> users = new ArrayList<>();
  private final StringBuilder log = new StringBuilder();

  /** Weights for a user, by their number. */
  public interface Scores {
    double of(int user, int item);
  }

  /** True means per user, each with its standard error. */
  public record Truth(double[] mean, double[] error) {
    /** Of visits, impressions or positives, counted from 0. */
    public Estimate liftOver(Truth control, int metric) {
      double ratio = mean[metric] / control.mean[metric];
      double relative =
          Math.hypot(error[metric] / mean[metric], control.error[metric] / control.mean[metric]);
      return Estimate.normal(ratio - 1, ratio * relative);
    }
  }

  /** Plays the logged days. */
  public HardWorld(int population, double days, long seed, Trait... chosen) {
    traits = chosen.length == 0 ? EnumSet.noneOf(Trait.class) : EnumSet.copyOf(List.of(chosen));
    this.days = days;
    this.seed = seed;
    SplittableRandom random = new SplittableRandom(seed);
    Arrays.setAll(quality, item -> random.nextDouble(-0.9, 0.9));
    Arrays.setAll(fame, item -> Math.exp(0.6 * random.nextGaussian()));
    log.append("time,user,visit,position,item,reward,source")
        .append(has(NO_PROPENSITIES) ? "\n" : ",propensity\n");
    double[][] facets = new double[has(FINE_TASTES) ? FACETS : 0][ITEMS];
    Arrays.stream(facets).forEach(facet -> Arrays.setAll(facet, item -> random.nextGaussian()));
    for (int id = 0; id < population; id++) {
      WorldUser user = new WorldUser();
      user.id = id;
      user.activity = Math.exp(0.6 * random.nextGaussian());
      user.liking = 0.25 * Math.log(user.activity) + 0.2 * random.nextGaussian();
      user.loves = random.ints(0, GENRES).distinct().limit(2).toArray();
      user.mood = random.nextGaussian();
      for (double[] facet : facets) {
        double weight = Math.pow(random.nextDouble(-1, 1), 3) * 0.8;
        Arrays.setAll(user.fit, item -> user.fit[item] + weight * facet[item]);
      }
      live(user, 0, days, null, random, log, new double[3]);
      users.add(user);
    }
  }

  boolean has(Trait trait) {
    return traits.contains(trait);
  }

  public Log log(Path folder) throws IOException {
    return Log.read(Files.writeString(folder.resolve("log.csv"), log), LogOptions.defaults());
  }

  /** Leans toward good items. */
  public Scores better() {
    return (user, item) -> fame[item] * Math.exp(quality[item]);
  }

  /** Little but the best ten. */
  public Scores narrow() {
    double bar = Arrays.stream(quality).sorted().toArray()[ITEMS - 10];
    return (user, item) -> quality[item] >= bar ? 1 : 0.004;
  }

  /** Knows each user's genres, from outside the log. */
  public Scores informed() {
    return (id, item) -> {
      WorldUser user = users.get(id);
      return Math.exp(0.6 * quality[item] + (user.loves(item) ? 1.5 : 0) + 0.6 * user.fit[item]);
    };
  }

  public static Scores uniform() {
    return (user, item) -> 1;
  }

  /** The same scores for the product. They used no row of the log. */
  public static Policy policy(Scores scores) {
    return Policies.fittedUntil(new ScoresPolicy(scores, new int[0]), START);
  }

  private record ScoresPolicy(Scores scores, int[] items) implements Policy {
    @Override
    public Policy prepare(Catalog catalog) {
      return new ScoresPolicy(
          scores, catalog.items().stream().mapToInt(Integer::parseInt).toArray());
    }

    @Override
    public Scope scope() {
      return Scope.USER;
    }

    @Override
    public void score(Visitor visitor, float[] out) {
      int user = Integer.parseInt(visitor.user());
      for (int i = 0; i < items.length; i++) {
        out[i] = (float) scores.of(user, items[i]);
      }
    }
  }

  /** The next {@link #TEST_DAYS} of the logged users, under these scores or else as logged. */
  public Truth truth(Scores scores, int replicates) {
    List<WorldUser> logged = users.stream().filter(user -> user.visits > 0).toList();
    double[][] runs = new double[3][replicates];
    IntStream.range(0, replicates)
        .parallel()
        .forEach(
            replicate -> {
              SplittableRandom random = new SplittableRandom(Seeds.derive(seed, replicate));
              double[] sums = new double[3];
              logged.forEach(
                  user -> live(user.copy(), days, days + TEST_DAYS, scores, random, null, sums));
              IntStream.range(0, 3)
                  .forEach(metric -> runs[metric][replicate] = sums[metric] / logged.size());
            });
    return new Truth(
        Arrays.stream(runs).mapToDouble(StatUtils::mean).toArray(),
        Arrays.stream(runs)
            .mapToDouble(run -> Math.sqrt(StatUtils.variance(run) / replicates))
            .toArray());
  }

  private void live(
      WorldUser user,
      double from,
      double to,
      Scores scores,
      SplittableRandom random,
      StringBuilder out,
      double[] sums) {
    double moodKept = Math.exp(-STEP / MOOD_DAYS);
    double habitKept = Math.exp(-HABIT_DECAY * STEP);
    double boostKept = Math.exp(-BOOST_DECAY * STEP);
    double budget = random.nextExponential();
    for (int step = (int) Math.round(from / STEP);
        step < Math.round(to / STEP) && !user.gone;
        step++) {
      double base = 0.3 * user.activity * (has(MOOD) ? Math.exp(0.55 * user.mood - 0.15) : 1);
      double used = 0;
      while (!user.gone && budget < (STEP - used) * (base + user.habit + user.boost)) {
        used += budget / (base + user.habit + user.boost);
        visit(user, step * STEP + used, scores, random, out, sums);
        budget = random.nextExponential();
      }
      budget -= (STEP - used) * (base + user.habit + user.boost);
      user.habit *= habitKept;
      user.boost *= boostKept;
      if (has(MOOD)) {
        user.mood =
            moodKept * user.mood + Math.sqrt(1 - moodKept * moodKept) * random.nextGaussian();
      }
    }
  }

  private void visit(
      WorldUser user,
      double day,
      Scores scores,
      SplittableRandom random,
      StringBuilder out,
      double[] sums) {
    WorldVisit visit = new WorldVisit(this, user, day, scores, random);
    boolean stays = true;
    while (stays) {
      stays = visit.show(has(FEED) ? 15 : has(PAGES) ? 2 : 5, out, sums);
    }
    sums[0]++;
    sums[2] += visit.positives;
    user.visits++;
    user.habit += HABIT * HABIT_DECAY;
    user.boost +=
        visit.positives * BOOST_DECAY * (has(MOOD) ? 0 : has(FEED) || has(CHURN) ? 0.06 : 0.14);
    user.misses = visit.positives == 0 ? user.misses + 1 : 0;
    user.lastPositives = visit.positives;
    user.gone =
        has(CHURN)
            && random.nextDouble() < (user.misses >= 2 ? 0.08 : user.misses == 1 ? 0.03 : 0.003);
  }
}
