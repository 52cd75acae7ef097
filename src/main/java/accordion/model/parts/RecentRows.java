package accordion.model.parts;

import accordion.core.Archive;
import accordion.log.visits.Impressions;
import accordion.model.state.CheckedArchive;
import java.util.Arrays;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/**
 * Each user's latest impressions in the training log, oldest first, for rankers that read them.
 *
 * @param first [users + 1] where each one's rows start; empty if none are kept
 * @param item [rows] one more than the item, negated if it got a positive
 * @param age [rows] seconds before the end of training
 * @param outcomes [rows, outcomes] NaN where one is unknown
 */
public record RecentRows(int[] first, int[] item, int[] age, float[] outcomes) {
  public static final RecentRows NONE =
      new RecentRows(new int[0], new int[0], new int[0], new float[0]);

  /** The most that a user has. */
  public static final int LENGTH = 64;

  // A log with very many users keeps fewer for each.
  private static final int MOST_VALUES = 48_000_000;
  private static final String FOLDER = "recent/";
  // Stands for NaN in a file, whose numbers are all checked.
  private static final float UNKNOWN = -1;

  /** {@code end} is that of training, in milliseconds. */
  public static RecentRows of(Impressions log, long end) {
    int users = log.users().size();
    int width = log.outcomes().size();
    IntUnaryOperator start = user -> log.firstRow()[log.firstVisit()[user]];
    RecentRows made =
        blank(users, width, user -> start.applyAsInt(user + 1) - start.applyAsInt(user));
    int[] first = made.first;
    for (int user = 0; user < users; user++) {
      for (int at = first[user]; at < first[user + 1]; at++) {
        int row = start.applyAsInt(user + 1) - (first[user + 1] - at);
        made.item[at] = (log.item()[row] + 1) * (log.positive().get(row) ? -1 : 1);
        made.age[at] =
            (int) Math.max(0, Math.min(Integer.MAX_VALUE, (end - log.time()[row]) / 1000));
        for (int k = 0; k < width; k++) {
          made.outcomes[at * width + k] = log.outcomes().get(k).value()[row];
        }
      }
    }
    return made;
  }

  private static RecentRows blank(int users, int width, IntUnaryOperator available) {
    int[] first = new int[users + 1];
    for (int most = LENGTH;
        most == LENGTH || (most > 0 && (long) first[users] * (2 + width) > MOST_VALUES);
        most /= 2) {
      for (int user = 0; user < users; user++) {
        first[user + 1] = first[user] + Math.min(most, available.applyAsInt(user));
      }
    }
    return new RecentRows(
        first, new int[first[users]], new int[first[users]], new float[first[users] * width]);
  }

  /**
   * These rows and then those of a log that ends so many seconds later.
   *
   * @param inLater [users] where each stands in that log, or -1
   */
  public RecentRows followedBy(RecentRows later, int[] inLater, long seconds, int width) {
    RecentRows made =
        blank(inLater.length, width, user -> count(user) + later.count(inLater[user]));
    for (int user = 0; user < inLater.length; user++) {
      int fresh = later.count(inLater[user]);
      for (int back = 1; back <= made.count(user); back++) {
        RecentRows from = back <= fresh ? later : this;
        int row =
            back <= fresh
                ? later.first[inLater[user] + 1] - back
                : first[user + 1] - (back - fresh);
        int at = made.first[user + 1] - back;
        made.item[at] = from.item[row];
        made.age[at] =
            (int) Math.min(Integer.MAX_VALUE, from.age[row] + (back <= fresh ? 0 : seconds));
        System.arraycopy(from.outcomes, row * width, made.outcomes, at * width, width);
      }
    }
    return made;
  }

  /** Zero for anyone whom it does not know. */
  public int count(int user) {
    return user < 0 || user + 1 >= first.length ? 0 : first[user + 1] - first[user];
  }

  void save(Archive out) {
    if (first.length > 0) {
      out.put(FOLDER + "first.i32", first);
      out.put(FOLDER + "item.i32", item);
      out.put(FOLDER + "age.i32", age);
      float[] stored = outcomes.clone();
      IntStream.range(0, stored.length)
          .filter(i -> Float.isNaN(stored[i]))
          .forEach(i -> stored[i] = UNKNOWN);
      out.put(FOLDER + "outcomes.f32", stored);
    }
  }

  static RecentRows load(CheckedArchive in, int users, int items, int width) {
    if (!in.archive().has(FOLDER + "first.i32")) {
      return NONE;
    }
    int[] item = in.ints(FOLDER + "item.i32", CheckedArchive.ANY, -items, items);
    in.archive()
        .check(
            Arrays.stream(item).noneMatch(entry -> entry == 0),
            FOLDER + "item.i32 holds an index that is out of range");
    float[] outcomes =
        in.floats(FOLDER + "outcomes.f32", (long) item.length * width, Float.MAX_VALUE);
    IntStream.range(0, outcomes.length)
        .filter(i -> outcomes[i] < 0)
        .forEach(i -> outcomes[i] = Float.NaN);
    return new RecentRows(
        in.starts(FOLDER + "first.i32", users, item.length, LENGTH),
        item,
        in.ints(FOLDER + "age.i32", item.length, 0, Integer.MAX_VALUE),
        outcomes);
  }
}
