package accordion.simulate.engine;

import static accordion.InputException.require;

import accordion.core.Figures;
import accordion.core.Seeds;
import accordion.model.parts.Parts;
import accordion.model.state.Column;
import accordion.model.state.UserState;
import accordion.model.visits.Clock;
import accordion.replay.VisitFilter;
import accordion.simulate.SimulateOptions;
import org.apache.commons.rng.UniformRandomProvider;

/** The users who make their first visit during a run. Each is like one who came late in the log. */
public final class Newcomers {
  private static final int MOST = 500_000_000;

  private final Parts parts;
  private final SimulateOptions options;
  private final int count;
  private final double phase;

  /** {@code scale} is the size of the run's population over that of the log's. */
  Newcomers(Parts parts, SimulateOptions options, double scale) {
    this.parts = parts;
    this.options = options;
    require(
        !options.arrivals() || parts.arrivals().areKnown(),
        "--arrivals needs a model that has learned how users arrive, which format 1 has not. Train"
            + " it again with the defaults.");
    double expected = options.arrivals() ? scale * parts.newUsers(options.days()) : 0;
    require(
        expected <= MOST,
        "%s new users would arrive, over the limit of 500 million. Lower --users or --days.",
        Figures.of(expected));
    count = (int) Math.round(expected);
    phase = Seeds.stream(options.seed(), "newcomers").nextDouble();
  }

  public static String id(int user) {
    return "new-" + (user + 1);
  }

  int count() {
    return count;
  }

  /** The trained user whom this newcomer resembles. The golden ratio spreads them over the run. */
  int origin(int newcomer) {
    int[] late = parts.arrivals().newcomers();
    double place = (phase + newcomer * 0.6180339887498949) % 1;
    return late.length == 0
        ? (int) (place * parts.users().size())
        : late[(int) (place * late.length)];
  }

  /** As they are when their first visit starts. They come in the order of their numbers. */
  UserState state(int newcomer, UniformRandomProvider random) {
    double start = parts.ageAfter(0);
    double age =
        parts
            .arrivals()
            .quantile(
                (newcomer + random.nextDouble()) / count, start, parts.ageAfter(options.days()));
    Clock clock = parts.visits().clock();
    double day = Math.max(parts.end(), clock.unwarp(clock.warp(parts.end()) + age - start));
    UserState state = VisitFilter.newcomer(parts, day);
    if (parts.arrivals().newcomers().length > 0) {
      UserState like = parts.states().get(origin(newcomer));
      state = like.withoutHistory(day);
      state.visiting.newness = 1;
      for (Column column : parts.columns()) {
        if (column.isLasting()) {
          state.set(column, like.get(column).clone());
        }
      }
    }
    state.fixedRate = parts.arrivals().fixedRate();
    return state;
  }
}
