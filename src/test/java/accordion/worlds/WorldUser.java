package accordion.worlds;

import static accordion.worlds.HardWorld.GENRES;
import static accordion.worlds.HardWorld.ITEMS;

import java.util.ArrayList;
import java.util.List;

/** One person of a {@link HardWorld}, as they stand. */
final class WorldUser {
  record Shown(double day, int visit, int item) {}

  int id;
  double activity;
  double liking;
  int[] loves;
  double[] fit = new double[ITEMS];
  double habit;
  double boost;
  double mood;
  int[] likedByGenre = new int[GENRES];
  List<Shown> shown = new ArrayList<>();
  int visits;
  int misses;
  int lastPositives;
  boolean gone;

  WorldUser copy() {
    WorldUser copy = new WorldUser();
    copy.id = id;
    copy.activity = activity;
    copy.liking = liking;
    copy.loves = loves;
    copy.fit = fit;
    copy.habit = habit;
    copy.boost = boost;
    copy.mood = mood;
    copy.likedByGenre = likedByGenre.clone();
    copy.shown = new ArrayList<>(shown);
    copy.visits = visits;
    copy.misses = misses;
    copy.lastPositives = lastPositives;
    copy.gone = gone;
    return copy;
  }

  boolean loves(int item) {
    return item % GENRES == loves[0] || item % GENRES == loves[1];
  }
}
