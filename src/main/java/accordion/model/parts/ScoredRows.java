package accordion.model.parts;

import accordion.core.Archive;
import accordion.model.state.CheckedArchive;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The latest rows of the training log, each with what the model would have said had it not seen
 * that row. They test a candidate's scores. Rows are ordered by user.
 *
 * @param day counted from the end of training
 * @param positive 1 or 0
 * @param preference the part of the log-odds that is the user's taste for this item over others
 */
public record ScoredRows(
    int[] user,
    int[] item,
    int[] positive,
    float[] day,
    float[] logOdds,
    float[] variance,
    float[] preference) {
  public static final ScoredRows NONE = empty(0);

  /** The most that a model keeps, but for ties in their day. */
  public static final int MOST = 300_000;

  /** One entry of each array. */
  public record Row(
      int user,
      int item,
      int positive,
      float day,
      float logOdds,
      float variance,
      float preference) {}

  /** The latest of these rows and of those of a later log, which ends so many days later. */
  public ScoredRows followedBy(List<Row> later, double days) {
    Stream<Row> earlier =
        IntStream.range(0, size())
            .mapToObj(
                i ->
                    new Row(
                        user[i],
                        item[i],
                        positive[i],
                        (float) (day[i] - days),
                        logOdds[i],
                        variance[i],
                        preference[i]));
    List<Row> rows = Stream.concat(earlier, later.stream()).toList();
    double earliest =
        rows.stream()
            .mapToDouble(Row::day)
            .sorted()
            .skip(Math.max(0, rows.size() - MOST))
            .findFirst()
            .orElse(0);
    rows =
        rows.stream()
            .filter(row -> row.day >= earliest)
            .sorted(Comparator.comparingInt(Row::user))
            .toList();
    ScoredRows all = empty(rows.size());
    for (int i = 0; i < rows.size(); i++) {
      Row row = rows.get(i);
      all.user[i] = row.user;
      all.item[i] = row.item;
      all.positive[i] = row.positive;
      all.day[i] = row.day;
      all.logOdds[i] = row.logOdds;
      all.variance[i] = row.variance;
      all.preference[i] = row.preference;
    }
    return all;
  }

  public static ScoredRows empty(int rows) {
    return new ScoredRows(
        new int[rows],
        new int[rows],
        new int[rows],
        new float[rows],
        new float[rows],
        new float[rows],
        new float[rows]);
  }

  public int size() {
    return user.length;
  }

  void save(Archive out) {
    out.put("rows/user.i32", user);
    out.put("rows/item.i32", item);
    out.put("rows/positive.i32", positive);
    out.put("rows/day.f32", day);
    out.put("rows/log-odds.f32", logOdds);
    out.put("rows/variance.f32", variance);
    out.put("rows/preference.f32", preference);
  }

  static ScoredRows load(CheckedArchive in, int users, int items) {
    int[] user = in.ints("rows/user.i32", CheckedArchive.ANY, 0, users - 1);
    return new ScoredRows(
        user,
        in.ints("rows/item.i32", user.length, 0, items - 1),
        in.ints("rows/positive.i32", user.length, 0, 1),
        in.floats("rows/day.f32", user.length, Float.MAX_VALUE),
        in.logits("rows/log-odds.f32", user.length),
        in.logits("rows/variance.f32", user.length),
        in.logits("rows/preference.f32", user.length));
  }
}
