package accordion.model.state;

import static accordion.InputException.require;

import accordion.core.Archive;
import accordion.model.visits.VisitModel;
import java.nio.DoubleBuffer;
import java.nio.FloatBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;

/** Users' states as arrays in a model file. */
public final class UserColumns {
  // A user's numbers: time, then these eight, then the excitation.
  private static final int WIDTH = 9 + VisitModel.CHANNELS;
  private static final int HIDDEN_NUMBERS = 5;
  private static final double HUGE = 1e12;
  private static final int MOST_VALUES = 500_000_000;

  private UserColumns() {}

  public static void write(List<UserState> users, Archive out) {
    var numbers = DoubleBuffer.allocate(users.size() * WIDTH);
    for (UserState user : users) {
      numbers
          .put(user.time)
          .put(user.visiting.presence)
          .put(user.visiting.shape)
          .put(user.visiting.rate);
      numbers
          .put(user.responses.impressions)
          .put(user.responses.positives)
          .put(user.responses.expected);
      numbers.put(user.visits).put(user.fixedRate).put(user.visiting.excitation);
    }
    out.put("users/numbers.f64", numbers.array());
    putLists(
        out,
        "users/bag",
        users.stream().map(u -> Arrays.copyOf(u.responses.bag, u.responses.bagSize)).toList());
    putLists(out, "users/layouts", users.stream().map(user -> user.layouts).toList());
  }

  private static void putLists(Archive out, String name, List<int[]> lists) {
    int[] first = new int[lists.size() + 1];
    for (int i = 0; i < lists.size(); i++) {
      first[i + 1] = first[i] + lists.get(i).length;
    }
    out.put(name + "-first.i32", first);
    out.put(name + ".i32", lists.stream().flatMapToInt(Arrays::stream).toArray());
  }

  public static List<UserState> read(
      CheckedArchive in, int count, int items, int layouts, double end) {
    var numbers =
        DoubleBuffer.wrap(in.doubles("users/numbers.f64", (long) count * WIDTH, -HUGE, HUGE));
    int[] bags = in.ints("users/bag.i32", CheckedArchive.ANY, 0, items - 1);
    int[] firstLiked = in.starts("users/bag-first.i32", count, bags.length, UserState.BAG);
    int[] own = in.ints("users/layouts.i32", CheckedArchive.ANY, 0, layouts - 1);
    int[] firstOwn = in.starts("users/layouts-first.i32", count, own.length, own.length);
    List<UserState> users = new ArrayList<>(count);
    for (int u = 0; u < count; u++) {
      UserState user = new UserState();
      user.time = numbers.get();
      user.visiting.presence = numbers.get();
      user.visiting.shape = numbers.get();
      user.visiting.rate = numbers.get();
      user.responses.impressions = numbers.get();
      user.responses.positives = numbers.get();
      user.responses.expected = numbers.get();
      user.visits = (int) numbers.get();
      user.fixedRate = numbers.get();
      numbers.get(user.visiting.excitation);
      in.range("a user's time", end - 1e-6, HUGE, user.time);
      in.range("a user's activity", 1 / HUGE, HUGE, user.visiting.shape, user.visiting.rate);
      in.range(
          "a user's counts",
          0,
          user.responses.impressions,
          user.responses.positives,
          user.responses.expected);
      in.range("a user's state", 0, HUGE, user.visiting.presence, user.visits, user.fixedRate);
      in.range("a user's excitation", 0, HUGE, user.visiting.excitation);
      user.responses.bagSize = firstLiked[u + 1] - firstLiked[u];
      System.arraycopy(bags, firstLiked[u], user.responses.bag, 0, user.responses.bagSize);
      user.layouts = Arrays.copyOfRange(own, firstOwn[u], firstOwn[u + 1]);
      users.add(user);
    }
    return users;
  }

  /** Writes what format 2 adds to {@link #write}. */
  public static void writeDeclared(List<UserState> users, List<Column> columns, Archive out) {
    out.put(
        "users/hidden.f64",
        users.stream()
            .flatMapToDouble(
                user ->
                    DoubleStream.of(
                        user.visiting.present,
                        user.visiting.mood,
                        user.responses.liking,
                        user.visiting.misses,
                        user.visiting.newness))
            .toArray());
    for (Column column : columns) {
      long total = users.stream().mapToLong(user -> user.get(column).length).sum();
      require(
          total < MOST_VALUES,
          "The users' %s is over the limit of 2 GB for one array.",
          column.name());
      FloatBuffer values = FloatBuffer.allocate((int) total);
      int[] first = new int[users.size() + 1];
      for (int u = 0; u < users.size(); u++) {
        first[u + 1] = values.put(users.get(u).get(column)).position();
      }
      out.put("users/" + column.name() + "-first.i32", first);
      out.put("users/" + column.name() + ".f32", values.array());
    }
  }

  /** The inverse of {@link #writeDeclared}, into users that {@link #read} gave. */
  public static void readDeclared(CheckedArchive in, List<UserState> users, Stateful model) {
    var hidden =
        DoubleBuffer.wrap(
            in.doubles("users/hidden.f64", (long) users.size() * HIDDEN_NUMBERS, -100, 100));
    for (Column column : model.columns()) {
      String name = "users/" + column.name();
      if (column.equals(History.COLUMN)
          && !in.archive().has(name + ".f32")
          && !in.archive().has(name + "-first.i32")) {
        // No prediction needs it, so a file may leave it out.
        continue;
      }
      float[] values = in.floats(name + ".f32", CheckedArchive.ANY, MOST_VALUES);
      int[] first = in.starts(name + "-first.i32", users.size(), values.length, values.length);
      for (int u = 0; u < users.size(); u++) {
        users.get(u).set(column, Arrays.copyOfRange(values, first[u], first[u + 1]));
      }
    }
    for (int u = 0; u < users.size(); u++) {
      UserState user = users.get(u);
      user.visiting.present = hidden.get();
      user.visiting.mood = hidden.get();
      user.responses.liking = hidden.get();
      user.visiting.misses = hidden.get();
      user.visiting.newness = hidden.get();
      in.range(
          "a user's state",
          0,
          1,
          user.visiting.present,
          user.visiting.mood,
          user.visiting.misses,
          user.visiting.newness);
      in.archive().check(model.accepts(user), "a user's state does not fit the model");
    }
  }
}
