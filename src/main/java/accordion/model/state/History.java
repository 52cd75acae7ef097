package accordion.model.state;

import java.util.Arrays;
import java.util.function.IntConsumer;

/**
 * Every item that a user has been shown, and whether they liked it. The column holds the number of
 * items, and then one more than each item, in order, negated if it got a positive.
 */
public final class History {
  public static final Column COLUMN = new Column("history");

  private History() {}

  private static int size(float[] entries) {
    return entries.length == 0 ? 0 : (int) entries[0];
  }

  /** Returns whether the user had been shown the item before. */
  public static boolean add(UserState user, int item, boolean positive) {
    float[] entries = user.get(COLUMN);
    int size = size(entries);
    float entry = item + 1f;
    int low = 1;
    int high = size + 1;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (Math.abs(entries[middle]) < entry) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    boolean known = low <= size && Math.abs(entries[low]) == entry;
    if (!known) {
      if (size + 2 > entries.length) {
        entries = Arrays.copyOf(entries, size + size / 2 + 32);
        user.set(COLUMN, entries);
      }
      System.arraycopy(entries, low, entries, low + 1, size + 1 - low);
      entries[0] = size + 1f;
    }
    if (positive || !known) {
      entries[low] = positive ? -entry : entry;
    }
    return known;
  }

  /** An item may come twice. A model of format 1 knows of its log only the bag. */
  public static void forEach(UserState user, boolean onlyLiked, IntConsumer action) {
    float[] entries = user.get(COLUMN);
    for (int at = 1; at <= size(entries); at++) {
      if (!onlyLiked || entries[at] < 0) {
        action.accept((int) Math.abs(entries[at]) - 1);
      }
    }
    Arrays.stream(user.responses.bag, 0, user.responses.bagSize).forEach(action);
  }

  /** Each item once. */
  public static void forEachShown(UserState user, IntConsumer action) {
    float[] entries = user.get(COLUMN);
    for (int at = 1; at <= size(entries); at++) {
      action.accept((int) Math.abs(entries[at]) - 1);
    }
  }

  /** Whether the model file left out what the user was shown. */
  public static boolean isLost(UserState user) {
    return user.responses.impressions > 0 && user.get(COLUMN).length == 0;
  }

  /** Drops the spare room. */
  public static void compact(UserState user) {
    float[] entries = user.get(COLUMN);
    user.set(COLUMN, Arrays.copyOf(entries, entries.length == 0 ? 0 : size(entries) + 1));
  }

  public static boolean isValid(UserState user, int items) {
    float[] entries = user.get(COLUMN);
    int size = size(entries);
    float before = 0;
    for (int at = 1; at <= size; at++) {
      if (at == entries.length || Math.abs(entries[at]) < before + 1) {
        return false;
      }
      before = Math.abs(entries[at]);
    }
    return size >= 0 && before <= items;
  }
}
