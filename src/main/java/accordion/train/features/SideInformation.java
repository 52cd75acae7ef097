package accordion.train.features;

import accordion.Progress;
import accordion.core.Figures;
import accordion.features.Encoding;
import accordion.features.FeatureTable;
import accordion.features.Leaks;
import accordion.log.visits.Impressions;
import accordion.model.features.FeatureInputs;
import accordion.model.features.Releases;
import accordion.model.features.UserGroups;
import accordion.model.state.Days;
import accordion.model.state.UserState;
import accordion.replay.Timeline;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What training knows beside the log's ids and rewards.
 *
 * @param context null if the log has none of use
 */
public record SideInformation(
    EncodedTable items,
    EncodedTable users,
    @Nullable Encoding context,
    Releases releases,
    UserGroups groups) {
  public static final SideInformation NONE =
      new SideInformation(
          EncodedTable.NONE, EncodedTable.NONE, null, Releases.NONE, UserGroups.NONE);

  /**
   * Encodes the tables and the context, and looks for leaks.
   *
   * @param timeline with the table's further items in its catalogue
   * @param cautions gets what every use of the model should repeat
   */
  public static SideInformation of(
      Timeline timeline,
      @Nullable FeatureTable itemTable,
      @Nullable FeatureTable userTable,
      List<String> cautions,
      Progress progress) {
    Impressions log = timeline.log;
    Encoding context = log.context().isEmpty() ? null : Encoding.fit(log.context());
    if (context != null) {
      context.notes().forEach(progress::warn);
      cautions.addAll(Leaks.inContext(log));
    }
    SideInformation side =
        new SideInformation(
            itemTable == null
                ? EncodedTable.NONE
                : EncodedTable.of(itemTable, shownItems(log), log.items(), progress),
            userTable == null
                ? EncodedTable.NONE
                : EncodedTable.of(userTable, log.users(), log.users(), progress),
            context == null || context.width() == 0 ? null : context,
            itemTable == null ? Releases.NONE : releases(itemTable, timeline, progress),
            userTable == null ? UserGroups.NONE : groups(userTable, log.users()));
    Stream.of(itemTable, userTable)
        .filter(Objects::nonNull)
        .forEach(table -> cautions.addAll(Leaks.inTable(table, log)));
    return side;
  }

  private static List<String> shownItems(Impressions log) {
    BitSet shown = new BitSet();
    Arrays.stream(log.item()).forEach(shown::set);
    return shown.stream().mapToObj(log.items()::get).toList();
  }

  /** An item that was shown before its date is taken to have been out from then. */
  private static Releases releases(FeatureTable table, Timeline timeline, Progress progress) {
    Impressions log = timeline.log;
    long[] released = table.released();
    double[] day =
        log.items().stream()
            .mapToInt(table::row)
            .mapToDouble(
                row ->
                    row < 0 || released[row] == FeatureTable.NO_DATE
                        ? Releases.ALWAYS
                        : Math.max(
                            Releases.ALWAYS, Math.min(-Releases.ALWAYS, Days.of(released[row]))))
            .toArray();
    BitSet early = new BitSet();
    for (int visit = 0; visit < log.visits(); visit++) {
      double start = Days.of(log.startOf(visit));
      for (int row = log.firstRow()[visit]; row < log.firstRow()[visit + 1]; row++) {
        int item = log.item()[row];
        if (start < day[item]) {
          // Dates are often only right to the day.
          early.set(item, early.get(item) || start < day[item] - 1);
          day[item] = start;
        }
      }
    }
    if (!early.isEmpty()) {
      progress.warn(
          "The log shows %s items over a day before their release in %s, such as '%s'. Each counts as released when it was first shown."
              .formatted(
                  Figures.of(early.cardinality()),
                  table.name(),
                  log.items().get(early.nextSetBit(0))));
    }
    return new Releases(day);
  }

  private static UserGroups groups(FeatureTable table, List<String> users) {
    int[] rows = users.stream().mapToInt(table::row).toArray();
    SortedMap<String, List<String>> labels = new TreeMap<>();
    for (String column : table.segmentColumns()) {
      List<String> byRow = table.segment(column);
      labels.put(
          column,
          Arrays.stream(rows)
              .mapToObj(row -> row < 0 ? UserGroups.NO_ROW : byRow.get(row))
              .toList());
    }
    return UserGroups.of(labels);
  }

  public int contextWidth() {
    return context == null ? 0 : context.width();
  }

  /** Whether the feature network has anything to learn from. */
  public boolean hasFeatures() {
    return items.width() + users.width() + contextWidth() > 0;
  }

  /** Gives a state the features of this user of the log. */
  public UserState describe(int user, UserState state) {
    if (users.width() > 0) {
      state.set(FeatureInputs.USER, FeatureInputs.ofUser(users.rows()[user]));
    }
    return state;
  }

  /** Tells a checkpoint of other tables from one of these. Empty without tables. */
  public String identity() {
    if (items.encoding() == null && users.encoding() == null) {
      return "";
    }
    double[] days = IntStream.range(0, items.rows().length).mapToDouble(releases::day).toArray();
    return " " + Arrays.deepHashCode(new Object[] {items.rows(), users.rows(), days});
  }
}
