package accordion.replay;

import static accordion.InputException.require;

import accordion.core.Seeds;
import accordion.log.visits.Impressions;
import accordion.log.visits.OutcomeColumn;
import accordion.log.visits.ServingColumns;
import accordion.tensor.WeightedSampler;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.rng.UniformRandomProvider;

/** The changes that training can make to a log before it learns from it. */
public final class LogAdjustments {
  /** How many other items are taken to have been shown beside each positive. */
  public static final int PASSED_OVER = 4;

  /** What a model of a log of positives alone records. */
  public static final String POSITIVES_ONLY =
      "The log has no impression without a positive. Each positive is taken to have been shown with"
          + " "
          + PASSED_OVER
          + " other items, drawn in proportion to the square root of their popularity. Impression"
          + " counts and positive rates rest on that, and so does any comparison of policies.";

  private LogAdjustments() {}

  /** Whether {@code --hold-out-users} leaves this user out. */
  public static boolean isHeldOut(String user, double share, long seed) {
    return Seeds.stream(Seeds.derive(seed, "held-out users"), user).nextDouble() < share;
  }

  /** The log of the users who are not held out. It keeps all items and sources. */
  public static Impressions withoutHeldOut(Impressions log, double share, long seed) {
    int[] users =
        IntStream.range(0, log.users().size())
            .filter(u -> !isHeldOut(log.users().get(u), share, seed))
            .toArray();
    require(users.length > 0, "--hold-out-users leaves nobody to train on. Lower it.");
    return ofUsers(log, users);
  }

  /** The log of these users, given in order. It keeps all items and sources. */
  public static Impressions ofUsers(Impressions log, int[] users) {
    int[] visits = expand(users, log.firstVisit());
    int[] rows = expand(visits, log.firstRow());
    BitSet positive = new BitSet();
    IntStream.range(0, rows.length)
        .filter(row -> log.positive().get(rows[row]))
        .forEach(positive::set);
    return copy(
        log,
        Arrays.stream(users).mapToObj(log.users()::get).toList(),
        starts(users, log.firstVisit()),
        starts(visits, log.firstRow()),
        rows,
        Arrays.stream(rows).map(row -> log.item()[row]).toArray(),
        positive);
  }

  private static int[] expand(int[] chosen, int[] first) {
    return Arrays.stream(chosen).flatMap(i -> IntStream.range(first[i], first[i + 1])).toArray();
  }

  private static int[] starts(int[] chosen, int[] first) {
    int[] starts = new int[chosen.length + 1];
    for (int i = 0; i < chosen.length; i++) {
      starts[i + 1] = starts[i] + first[chosen[i] + 1] - first[chosen[i]];
    }
    return starts;
  }

  public static boolean hasOnlyPositives(Impressions log) {
    return log.positive().nextClearBit(0) >= log.rows() && log.items().size() > PASSED_OVER;
  }

  /**
   * Adds the impressions of {@link #POSITIVES_ONLY}, each positive at a random place among them.
   */
  public static Impressions withPassedOver(Impressions log, long seed) {
    int group = PASSED_OVER + 1;
    require(
        (long) log.rows() * group < Integer.MAX_VALUE - 8,
        "A log of positives alone may have at most 400 million rows.");
    float[] weights = new float[log.items().size()];
    Arrays.stream(log.item()).forEach(item -> weights[item]++);
    for (int item = 0; item < weights.length; item++) {
      weights[item] = (float) Math.sqrt(weights[item]);
    }
    WeightedSampler urn = new WeightedSampler(weights.length);
    urn.fill(weights);
    UniformRandomProvider random = Seeds.stream(seed, "passed over");
    int[] item = new int[log.rows() * group];
    BitSet positive = new BitSet();
    for (int row = 0; row < log.rows(); row++) {
      int place = row * group + random.nextInt(group);
      positive.set(place);
      urn.putBack();
      urn.remove(log.item()[row]);
      for (int i = row * group; i < (row + 1) * group; i++) {
        item[i] = i == place || urn.total() == 0 ? log.item()[row] : urn.find(random.nextDouble());
        urn.remove(item[i]);
      }
    }
    return copy(
        log,
        log.users(),
        log.firstVisit(),
        Arrays.stream(log.firstRow()).map(row -> row * group).toArray(),
        IntStream.range(0, item.length).map(row -> row / group).toArray(),
        item,
        positive);
  }

  /** {@code rows} gives the old row whose time and source each new one has. */
  private static Impressions copy(
      Impressions log,
      List<String> users,
      int[] firstVisit,
      int[] firstRow,
      int[] rows,
      int[] item,
      BitSet positive) {
    double[] propensity = log.propensity();
    short[] source = log.source() == null ? null : new short[rows.length];
    for (int row = 0; source != null && row < rows.length; row++) {
      source[row] = (short) log.sourceOf(rows[row]);
    }
    short[] logged = log.cell();
    short[] cell = logged == null ? null : new short[rows.length];
    for (int row = 0; logged != null && cell != null && row < rows.length; row++) {
      cell[row] = logged[rows[row]];
    }
    BitSet slateStart = new BitSet();
    for (int row = 0; row < rows.length; row++) {
      slateStart.set(
          row, log.slateStart().get(rows[row]) && (row == 0 || rows[row - 1] != rows[row]));
    }
    return new Impressions(
        users,
        log.items(),
        log.sources(),
        log.cells(),
        firstVisit,
        firstRow,
        Arrays.stream(rows).mapToLong(row -> log.time()[row]).toArray(),
        item,
        positive,
        slateStart,
        source,
        cell,
        propensity == null || log.rows() < rows.length
            ? null
            : Arrays.stream(rows).mapToDouble(row -> propensity[row]).toArray(),
        null,
        log.start(),
        log.end(),
        log.gap(),
        outcomes(log, rows, positive),
        log.context().stream().map(column -> column.select(rows)).toList(),
        log.rows() < rows.length ? ServingColumns.NONE : log.serving().select(rows));
  }

  /** An item that is only taken to have been passed over has none of any outcome. */
  private static List<OutcomeColumn> outcomes(Impressions log, int[] rows, BitSet positive) {
    List<OutcomeColumn> selected =
        log.outcomes().stream().map(column -> column.select(rows)).toList();
    IntStream.range(0, rows.length)
        .filter(row -> log.positive().get(rows[row]) && !positive.get(row))
        .forEach(row -> selected.forEach(column -> column.value()[row] = 0));
    return selected;
  }

  /** The same rows, in a catalogue that also has these items. */
  public static Impressions withItems(Impressions log, List<String> more) {
    List<String> items =
        Stream.concat(log.items().stream(), more.stream()).distinct().sorted().toList();
    if (items.size() == log.items().size()) {
      return log;
    }
    int[] place =
        log.items().stream().mapToInt(id -> Collections.binarySearch(items, id)).toArray();
    return new Impressions(
        log.users(),
        items,
        log.sources(),
        log.cells(),
        log.firstVisit(),
        log.firstRow(),
        log.time(),
        Arrays.stream(log.item()).map(item -> place[item]).toArray(),
        log.positive(),
        log.slateStart(),
        log.source(),
        log.cell(),
        log.propensity(),
        log.position(),
        log.start(),
        log.end(),
        log.gap(),
        log.outcomes(),
        log.context(),
        log.serving());
  }
}
