package accordion.worlds;

import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.model.Simulator;
import accordion.train.TrainOptions;
import accordion.train.Trainer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;

/**
 * A made-up shop with features, context, outcomes and newcomers. It shares no code with the model.
 * People like their own group's genre, fresh items and their phones; the best items are watched
 * least.
 */
public final class Shop {
  public static final Instant START = Instant.parse("2025-01-06T00:00:00Z");
  public static final int ITEMS = 80;
  public static final double LOGGED_DAYS = 35;
  public static final double LATER_DAYS = 14;
  public static final double FRESH = 0.8;
  public static final double FRESH_DAYS = 4;
  public static final double PROMOTION = 3;
  public static final double ON_TV = -1;
  public static final double VISITS_PER_LIKE = 0.5;
  public static final double VISITS_PER_HIDE = -0.6;

  private static final int GENRES = 4;
  private static final int SLATE = 4;
  private static final double END = LOGGED_DAYS + LATER_DAYS;

  public final double[] quality = new double[ITEMS];
  public final double[] released = new double[ITEMS];
  public final Path logFile;
  public final Path itemFile;
  public final Path userFile;

  private final SplittableRandom random;
  private final StringBuilder log =
      new StringBuilder("time,user,position,item,reward,device,like,hide,seconds\n");

  /** Half of the users join at some time. {@code rate} is their visits per day. */
  public Shop(Path folder, int users, double rate, long seed) throws IOException {
    random = new SplittableRandom(seed);
    StringBuilder items = new StringBuilder("item,genre,review,released\n");
    for (int item = 0; item < ITEMS; item++) {
      double review = random.nextGaussian();
      quality[item] = 0.5 * review + 0.2 * random.nextGaussian();
      released[item] = item < ITEMS / 2 ? -400 : END * (item - ITEMS / 2 + 0.5) / (ITEMS / 2);
      items.append(
          "i%d,g%d,%s,%s\n".formatted(item, item % GENRES, (float) review, time(released[item])));
    }
    StringBuilder people = new StringBuilder("user,group\n");
    for (int user = 0; user < users; user++) {
      people.append("u%d,g%d\n".formatted(user, user % GENRES));
      live(
          user,
          user < users / 2 ? 0 : END * random.nextDouble(),
          rate * Math.exp(0.4 * random.nextGaussian()));
    }
    logFile = Files.writeString(folder.resolve("shop.csv"), log);
    itemFile = Files.writeString(folder.resolve("items.csv"), items);
    userFile = Files.writeString(folder.resolve("users.csv"), people);
  }

  public static Instant time(double day) {
    return START.plusMillis(Math.round(day * 86_400_000));
  }

  public static int number(String id) {
    return Integer.parseInt(id.substring(1));
  }

  /** All days, with context and outcomes. */
  public Log log() {
    return Log.read(
        logFile,
        LogOptions.defaults()
            .withContext(List.of("device"))
            .withOutcomes(List.of("like", "hide", "seconds")));
  }

  public TrainOptions options() {
    return TrainOptions.defaults()
        .withHidden(4)
        .withItemFeatures(itemFile)
        .withUserFeatures(userFile);
  }

  public Simulator train() {
    return Trainer.fit(log().until(time(LOGGED_DAYS)), options());
  }

  /** Given a positive. */
  public double meanSeconds(int item) {
    return 40 * Math.exp(-0.8 * quality[item]);
  }

  private void live(int user, double joined, double base) {
    double excitation = 0;
    double away = 0;
    for (double day = joined; ; ) {
      double bound = base + excitation;
      double wait = random.nextExponential() / bound;
      day += wait;
      excitation *= Math.exp(-0.7 * wait);
      if (day >= END) {
        return;
      }
      if (random.nextDouble() * bound < (day < away ? 0 : base) + excitation) {
        int[] counts = visit(user, day);
        excitation += 0.7 * VISITS_PER_LIKE * counts[0];
        away = Math.max(away, day) - VISITS_PER_HIDE * counts[1] / base;
        day += 0.025;
      }
    }
  }

  /** Returns its likes and its hides. */
  private int[] visit(int user, double day) {
    boolean tv = random.nextDouble() < (user % 3 == 0 ? 0.8 : 0.1);
    double[] weights = new double[ITEMS];
    Arrays.setAll(
        weights,
        item ->
            day < released[item]
                ? 0
                : (day < released[item] + FRESH_DAYS ? PROMOTION : 1)
                    * (item % GENRES == user % GENRES ? 2 : 1));
    int[] counts = new int[2];
    for (int slot = 1; slot <= SLATE; slot++) {
      int item = take(weights);
      double logOdds =
          -1.2
              + quality[item]
              + (item % GENRES == user % GENRES ? 1 : 0)
              + (tv ? ON_TV : 0)
              + (day < released[item] + FRESH_DAYS ? FRESH : 0);
      boolean positive = random.nextDouble() * (1 + Math.exp(-logOdds)) < 1;
      boolean like = positive && random.nextDouble() < (user % 2 == 0 ? 0.1 : 0.3);
      boolean hide = !positive && random.nextDouble() < 0.06;
      double seconds = positive ? meanSeconds(item) * random.nextExponential() + 0.01 : 0;
      log.append(time(day).toEpochMilli())
          .append(",u")
          .append(user)
          .append(',')
          .append(slot)
          .append(",i")
          .append(item)
          .append(positive ? ",1," : ",0,")
          .append(tv ? "tv" : "phone")
          .append(like ? ",1" : ",0")
          .append(hide ? ",1," : ",0,")
          .append((float) seconds)
          .append('\n');
      counts[0] += like ? 1 : 0;
      counts[1] += hide ? 1 : 0;
    }
    return counts;
  }

  private int take(double[] weights) {
    int item;
    do {
      item = random.nextInt(ITEMS);
    } while (random.nextDouble() * 2 * PROMOTION >= weights[item]);
    weights[item] = 0;
    return item;
  }
}
