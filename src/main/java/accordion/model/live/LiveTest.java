package accordion.model.live;

import static java.util.Objects.requireNonNull;

import accordion.Estimate;
import accordion.core.Archive;
import accordion.model.posterior.Priors;
import accordion.model.state.CheckedArchive;
import accordion.model.state.Column;
import accordion.model.state.FloatTables;
import accordion.model.state.GaussianWeights;
import accordion.model.state.UserState;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The cells of an A/B test in the training log: what each was shown, and what that did.
 *
 * @param days from the test's first row to the end of the log
 * @param period the days in each of a cell's {@code byPeriod}
 * @param cells the control first
 * @param tilts [cells, items] the factors on the shared imitators' weights
 * @param effects [cells, {@link #width}] over the logged recommenders, with their joint errors
 */
public record LiveTest(
    double days, double period, List<Measured> cells, float[][] tilts, GaussianWeights effects) {
  /** The user's cell, and the share of their satisfaction that dates from the test. */
  public static final Column MEMBERSHIP = new Column("live-test");

  /** Places among a cell's effects. This one is on the log-odds of a positive. */
  public static final int LOG_ODDS = 0;

  /** What a slot feeds to satisfaction. */
  public static final int ON_RATE = 1;

  public static final int ON_LEAVING = 2;

  /** From here on, the log of the factor on each outcome, given the reward. */
  public static final int OUTCOMES = 3;

  private static final String ENTRY = "live-test/cells.json";
  private static final String TILTS = "live-test/tilts.f32";
  private static final String EFFECTS = "live-test/effects";

  /**
   * One cell.
   *
   * @param personalisation the power on how far the shared imitator favours an item for one user
   * @param means by metric, over the whole test
   */
  public record Measured(
      String name,
      int users,
      double personalisation,
      Map<String, Estimate> means,
      List<Map<String, Estimate>> byPeriod) {
    public Measured {
      requireNonNull(name);
      Stream.concat(Stream.of(means), byPeriod.stream())
          .forEach(each -> each.values().forEach(Objects::requireNonNull));
    }
  }

  private record Stored(double days, double period, List<Measured> cells) {
    Stored {
      cells.forEach(Objects::requireNonNull);
    }
  }

  public List<String> names() {
    return cells.stream().map(Measured::name).toList();
  }

  /** The number of each cell's effects. */
  public int width() {
    return effects.size() / cells.size();
  }

  public LiveTest with(double[] otherEffects) {
    return new LiveTest(
        days, period, cells, tilts, new GaussianWeights(otherEffects, effects.root()));
  }

  public boolean accepts(UserState user) {
    float[] own = user.get(MEMBERSHIP);
    return own.length == 0
        || (own.length == 2 && own[0] >= 0 && own[0] < cells.size() && own[1] >= 0 && own[1] <= 1);
  }

  public void save(Archive out) {
    out.putJson(ENTRY, new Stored(days, period, cells));
    out.put(TILTS, FloatTables.flat(tilts));
    effects.save(out, EFFECTS);
  }

  public static @Nullable LiveTest load(CheckedArchive in, int items, int outcomes) {
    if (!in.archive().has(ENTRY)) {
      return null;
    }
    Stored stored = in.archive().json(ENTRY, Stored.class);
    int count = stored.cells.size();
    in.range("the live test's cells", 2, Priors.LiveTests.MOST_CELLS, count);
    in.range("the live test", 0, 1e9, stored.days, stored.period);
    Measured first = stored.cells.get(0);
    for (Measured cell : stored.cells) {
      in.range("a cell", 0, Priors.LiveTests.MOST_PERSONALISATION, cell.personalisation);
      in.archive()
          .check(
              cell.byPeriod.size() == first.byPeriod.size()
                  && cell.means.keySet().containsAll(List.of("visits", "impressions", "positives"))
                  && Stream.concat(Stream.of(cell.means), cell.byPeriod.stream())
                      .allMatch(means -> means.keySet().equals(first.means.keySet())),
              ENTRY + " is not whole");
    }
    float[] tilts = in.floats(TILTS, (long) count * items, 1e9f);
    in.archive()
        .check(
            IntStream.range(0, tilts.length).allMatch(i -> tilts[i] > 0),
            TILTS + " is out of range");
    return new LiveTest(
        stored.days,
        stored.period,
        stored.cells,
        FloatTables.rows(tilts, count),
        GaussianWeights.load(in, EFFECTS, count * (OUTCOMES + outcomes)));
  }
}
