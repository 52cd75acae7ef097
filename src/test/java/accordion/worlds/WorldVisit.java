package accordion.worlds;

import static accordion.worlds.HardWorld.GENRES;
import static accordion.worlds.HardWorld.ITEMS;
import static accordion.worlds.HardWorld.START;
import static accordion.worlds.Trait.CHOICE;
import static accordion.worlds.Trait.FEED;
import static accordion.worlds.Trait.FINE_TASTES;
import static accordion.worlds.Trait.INSIDER;
import static accordion.worlds.Trait.INTENT;
import static accordion.worlds.Trait.MOOD;
import static accordion.worlds.Trait.NO_PROPENSITIES;
import static accordion.worlds.Trait.PAGES;
import static accordion.worlds.Trait.POSITION;
import static accordion.worlds.Trait.RANDOM_ROWS;
import static accordion.worlds.Trait.RETURNING;
import static accordion.worlds.Trait.SATIATION;
import static accordion.worlds.Trait.SURFACES;
import static accordion.worlds.Trait.TASTES;
import static accordion.worlds.Trait.TIRING;
import static accordion.worlds.Trait.TOPIC_TIRING;

import java.util.Arrays;
import java.util.SplittableRandom;

/** The slots of one visit to a {@link HardWorld}, as they are filled. */
final class WorldVisit {
  private final HardWorld world;
  final WorldUser user;
  final double day;
  final SplittableRandom random;
  final boolean[] wanted = new boolean[ITEMS];
  final double[] weights = new double[ITEMS];
  String source = "home";
  int slots;
  int positives;

  WorldVisit(
      HardWorld world,
      WorldUser user,
      double day,
      HardWorld.Scores scores,
      SplittableRandom random) {
    this.world = world;
    this.user = user;
    this.day = day;
    this.random = random;
    if (has(INTENT)) {
      random.ints(9, 0, ITEMS).forEach(item -> wanted[item] = true);
    }
    boolean uniform = scores == null && has(RANDOM_ROWS) && random.nextInt(12) == 0;
    source = uniform ? "random" : has(SURFACES) && random.nextInt(3) == 0 ? "side" : source;
    double liked = 3 + Arrays.stream(user.likedByGenre).sum();
    for (int item = 0; item < ITEMS; item++) {
      weights[item] =
          scores != null
              ? scores.of(user.id, item)
              : uniform
                  ? 1
                  : world.fame[item]
                      * (1 + 2 * user.likedByGenre[item % GENRES] / liked)
                      * (has(INSIDER) && user.loves(item) ? 6 : 1)
                      * (has(FINE_TASTES) ? Math.exp(1.2 * user.fit[item]) : 1)
                      * (wanted[item] ? 8 : 1);
    }
  }

  private boolean has(Trait trait) {
    return world.has(trait);
  }

  private boolean remembers() {
    return has(TIRING) || has(RETURNING) || has(TOPIC_TIRING);
  }

  private double odds(int item) {
    double logOdds =
        (has(FEED) ? -1.3 : has(CHOICE) ? -2 : -2.1) + user.liking + world.quality[item];
    logOdds +=
        (has(TASTES) || has(INSIDER) || has(TOPIC_TIRING) ? 1.5 : 0.5)
            * (user.loves(item) ? 2.0 / 3 : -1.0 / 3);
    logOdds += (has(INTENT) ? (wanted[item] ? 1.3 : -0.5) : 0) + (has(MOOD) ? 0.55 * user.mood : 0);
    logOdds += has(FINE_TASTES) ? user.fit[item] - 0.8 : 0;
    logOdds -=
        (source.equals("side") ? Math.log(4) : 0)
            + (has(SATIATION) && user.lastPositives >= 2 ? 1.5 : 0);
    int repeats = 0;
    for (int i = user.shown.size() - 1; i >= 0 && remembers(); i--) {
      WorldUser.Shown earlier = user.shown.get(i);
      if (earlier.day() < day - 9 && earlier.visit() < user.visits - 3) {
        break;
      }
      repeats += earlier.item() == item && earlier.day() >= day - 9 ? 1 : 0;
      boolean recent = earlier.visit() >= user.visits - 3;
      logOdds -= has(TOPIC_TIRING) && recent && earlier.item() % GENRES == item % GENRES ? 0.12 : 0;
    }
    logOdds += has(RETURNING) ? 0.14 * Math.sqrt(repeats) : 0;
    return Math.exp(logOdds - (has(TIRING) ? 0.9 * Math.log1p(repeats) : 0));
  }

  /** Draws a slate, and returns whether the user is still there after it. */
  boolean show(int size, StringBuilder out, double[] sums) {
    double[] left = weights.clone();
    int[] items = new int[size];
    double[] chances = new double[size];
    for (int slot = 0; slot < size; slot++) {
      double total = 0;
      for (double weight : left) {
        total += weight;
      }
      items[slot] = pick(left, total);
      chances[slot] = left[items[slot]] / total;
      left[items[slot]] = 0;
    }
    double[] pulls =
        Arrays.stream(items).mapToDouble(item -> has(CHOICE) ? odds(item) : 0).toArray();
    double pull = Arrays.stream(pulls).sum();
    int chosen = has(CHOICE) && random.nextDouble() * (1 + pull) < pull ? pick(pulls, pull) : -1;
    for (int slot = 0; slot < size; slot++) {
      double looks = has(POSITION) ? 1 / (1 + 0.4 * slot) : 1;
      boolean positive =
          has(CHOICE) ? slot == chosen : random.nextDouble() < looks / (1 + 1 / odds(items[slot]));
      record(slot, items[slot], positive, chances[slot], out, sums);
      if (has(FEED) && random.nextDouble() < (positive ? 0.04 : 0.12 + 0.02 * slot)) {
        return false;
      }
    }
    return has(PAGES) && positives == 0 && random.nextDouble() < 0.8;
  }

  private int pick(double[] from, double total) {
    double mark = random.nextDouble() * total;
    int last = 0;
    for (int i = 0; i < from.length && mark >= 0; i++) {
      last = from[i] > 0 ? i : last;
      mark -= from[i];
    }
    return last;
  }

  private void record(
      int slot, int item, boolean positive, double chance, StringBuilder out, double[] sums) {
    if (out != null) {
      out.append(START.toEpochMilli() + Math.round(day * 86_400_000) + slots);
      out.append(',').append(user.id).append(',').append(user.visits).append(',').append(slot + 1);
      out.append(',').append(item).append(',').append(positive ? 1 : 0).append(',').append(source);
      out.append(has(NO_PROPENSITIES) ? "" : "," + (float) chance).append('\n');
    }
    if (remembers()) {
      user.shown.add(new WorldUser.Shown(day, user.visits, item));
    }
    slots++;
    positives += positive ? 1 : 0;
    user.likedByGenre[item % GENRES] += positive ? 1 : 0;
    sums[1]++;
  }
}
