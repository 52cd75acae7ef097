package accordion.model.features;

import accordion.core.Archive;
import accordion.features.Encoding;
import accordion.model.state.CheckedArchive;
import accordion.model.state.Column;
import accordion.model.state.FloatTables;
import accordion.model.state.UserState;
import org.jspecify.annotations.Nullable;

/**
 * What the feature network is fed.
 *
 * @param itemEncoding null without a table of items
 * @param userEncoding null without a table of users
 * @param items [items] as {@link SparseRows}: the encoded features, and then the directions of
 *     taste
 * @param summaries [items, {@link #SUMMARY}] the principal components of those, which stand for an
 *     item in a history
 * @param unknownUser as {@link SparseRows}, for a user whom the table lacks
 */
public record FeatureInputs(
    @Nullable Encoding itemEncoding,
    @Nullable Encoding userEncoding,
    Widths widths,
    float[][] items,
    float[][] summaries,
    float[] unknownUser) {
  /** The user's encoded features, as {@link SparseRows}. */
  public static final Column USER = Column.lasting("features");

  /** The latest positives that the network sees. */
  public static final int HISTORY = 6;

  public static final int SUMMARY = 8;

  private static final String FOLDER = "response/features/";
  private static final int MOST_WIDTH = 1 << 16;

  /** Of the network's inputs. One that the model has nothing for is a single zero. */
  public record Widths(int user, int context, int item) {}

  /** A row as {@link #USER} holds it. An empty column would mean that nothing is known. */
  public static float[] ofUser(float[] row) {
    return row.length == 0 ? new float[2] : row;
  }

  public float[] user(UserState user) {
    return user.get(USER).length == 0 ? unknownUser : user.get(USER);
  }

  /** Writes the summaries of {@code liked[from..to)} into zeros, the latest first. */
  public void history(int[] liked, int from, int to, float[] into, int offset) {
    for (int back = 0; back < Math.min(HISTORY, to - from); back++) {
      System.arraycopy(summaries[liked[to - 1 - back]], 0, into, offset + back * SUMMARY, SUMMARY);
    }
  }

  void save(Archive out) {
    if (itemEncoding != null) {
      itemEncoding.save(out, FOLDER + "item-");
    }
    if (userEncoding != null) {
      userEncoding.save(out, FOLDER + "user-");
    }
    out.put(FOLDER + "widths.i32", new int[] {widths.user, widths.context, widths.item});
    SparseRows.save(items, out, FOLDER + "items");
    SparseRows.save(new float[][] {unknownUser}, out, FOLDER + "unknown-user");
    out.put(FOLDER + "summaries.f32", FloatTables.flat(summaries));
  }

  static FeatureInputs load(CheckedArchive in, int items, int context) {
    int[] widths = in.ints(FOLDER + "widths.i32", 3, 1, MOST_WIDTH);
    in.range("the context's width", Math.max(1, context), Math.max(1, context), widths[1]);
    return new FeatureInputs(
        encoding(in, "item-"),
        encoding(in, "user-"),
        new Widths(widths[0], widths[1], widths[2]),
        SparseRows.load(in, FOLDER + "items", items, widths[2]),
        FloatTables.rows(
            in.floats(FOLDER + "summaries.f32", (long) items * SUMMARY, MOST_WIDTH), items),
        SparseRows.load(in, FOLDER + "unknown-user", 1, widths[0])[0]);
  }

  private static @Nullable Encoding encoding(CheckedArchive in, String of) {
    return in.archive().has(FOLDER + of + "encoding.json")
        ? Encoding.load(in.archive(), FOLDER + of)
        : null;
  }
}
