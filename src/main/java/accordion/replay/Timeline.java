package accordion.replay;

import accordion.core.Seeds;
import accordion.log.visits.Impressions;
import accordion.model.state.Days;
import accordion.model.state.UserState;
import accordion.tensor.IndexLists;
import accordion.tensor.Weights;

/**
 * A log on the model's time axis. A visit is open from its first row until the gap after its last.
 * Times that are whole hours or whole days are spread over that hour or day, since a rate that
 * learned them as they stand would be a spike.
 */
public final class Timeline {
  private static final long HOUR = 3_600_000;
  private static final long DAY = 24 * HOUR;

  public final Impressions log;
  public final double begin;
  public final double end;

  /** [visits] */
  public final double[] start;

  public final double[] close;
  public final int[] user;

  /** The items of all positives, in the order of the rows. */
  public final int[] liked;

  /** [visits + 1] how many of those come before each visit. */
  public final int[] likedBefore;

  /** The milliseconds that times were spread over; 0 if they were not. */
  public final long resolution;

  public Timeline(Impressions log) {
    this.log = log;
    resolution = resolution(log);
    start = new double[log.visits()];
    close = new double[log.visits()];
    user = new int[log.visits()];
    liked = log.positive().stream().map(row -> log.item()[row]).toArray();
    likedBefore = new int[log.visits() + 1];
    long latest = log.end();
    for (int u = 0; u < users(); u++) {
      long seed = Seeds.derive(0, log.users().get(u));
      for (int v = first(u); v < first(u + 1); v++) {
        long shift =
            resolution == 0 ? 0 : Math.floorMod(Seeds.derive(seed, log.startOf(v)), resolution);
        latest = Math.max(latest, log.startOf(v) + resolution);
        user[v] = u;
        start[v] = Days.of(log.startOf(v) + shift);
        close[v] = Days.of(log.endOf(v) + shift + log.gap());
        if (v > first(u)) {
          close[v - 1] = Math.min(close[v - 1], start[v]);
        }
        likedBefore[v + 1] = likedBefore[v];
        for (int row = log.firstRow()[v]; row < log.firstRow()[v + 1]; row++) {
          likedBefore[v + 1] += log.positive().get(row) ? 1 : 0;
        }
      }
    }
    begin = Days.of(log.start());
    end = Days.of(latest);
  }

  /** Distances from the first time are used, so that midnight may be that of any zone. */
  private static long resolution(Impressions log) {
    long offHour = 0;
    long offDay = 0;
    for (int v = 0; v < log.visits() && offHour == 0; v++) {
      offHour += (log.startOf(v) - log.start()) % HOUR == 0 ? 0 : 1;
      // Daylight saving moves midnight by an hour.
      offDay += (log.startOf(v) - log.start() + HOUR) % DAY <= 2 * HOUR ? 0 : 1;
    }
    if (offHour > 0) {
      return 0;
    }
    return offDay == 0 && log.end() - log.start() > DAY - HOUR ? DAY : HOUR;
  }

  public Impressions log() {
    return log;
  }

  public double start(int visit) {
    return start[visit];
  }

  public double close(int visit) {
    return close[visit];
  }

  public double end() {
    return end;
  }

  public int users() {
    return log.users().size();
  }

  public int items() {
    return log.items().size();
  }

  /** The user's first visit; their last is the one before the next user's first. */
  public int first(int u) {
    return log.firstVisit()[u];
  }

  /** Whether the wait after this visit ends in another, rather than at the end of the log. */
  public boolean returns(int visit) {
    return visit + 1 < first(user[visit] + 1);
  }

  /** Whether this is the rest of an earlier log's visit, which stayed open until that day. */
  public boolean continues(int visit, double openUntil) {
    return log.gap() > 0 && start[visit] < openUntil - 1 / Days.MILLIS;
  }

  /** When the wait after this visit ends. */
  public double waitEnd(int visit) {
    return returns(visit) ? start[visit + 1] : Math.max(end, close[visit]);
  }

  /** Where, in {@link #liked}, the bag of this visit's user starts if it ends at {@code to}. */
  public int bagStart(int visit, int to) {
    return Math.max(likedBefore[first(user[visit])], to - UserState.BAG);
  }

  public int bagSize(int visit) {
    return likedBefore[visit] - bagStart(visit, likedBefore[visit]);
  }

  /** A network's hidden layer for the user's bag as it stood when the visit began. */
  public void activate(Weights network, int visit, float[] hidden) {
    network.activate(liked, bagStart(visit, likedBefore[visit]), likedBefore[visit], hidden);
  }

  /** Appends the user's bag as it stood when the visit began. */
  public void addBag(int visit, IndexLists bag) {
    bag.add(liked, bagStart(visit, likedBefore[visit]), likedBefore[visit]);
  }
}
