package accordion.simulate.engine;

import accordion.InputException;
import accordion.core.Seeds;
import accordion.model.live.LiveTest;
import accordion.model.parts.Parts;
import accordion.model.state.Days;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.model.visits.VisitModel;
import accordion.model.visits.VisitPlan;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.RecentImpressions;
import accordion.policy.live.CellArm;
import accordion.policy.slate.ExploringPolicy;
import accordion.policy.slate.PartialPolicy;
import accordion.policy.slate.SparsePolicy;
import accordion.simulate.SimulateOptions;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import accordion.simulate.requests.RequestArm;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.AhrensDieterMarsagliaTsangGammaSampler;
import org.jspecify.annotations.Nullable;

/**
 * One simulated user. Each of their visits has its own random streams, one for each purpose, so two
 * policies meet the same luck for as long as they can.
 */
public final class SimulatedUser {
  /** What a stream of random numbers is for. */
  public enum Purpose {
    ACTIVITY,
    WAIT,
    LAYOUT,
    POLICY,
    SLATE,
    RESPONSE,
    HIDDEN,
    LEAVING
  }

  private static final int VISIT_BITS = 21;
  private static final int MAX_VISITS = 2_000_000;
  private static final int PURPOSES = 8;
  // Rounded to milliseconds, the next visit must still start after this one's gap.
  private static final double MARGIN = 2 / Days.MILLIS;

  private final Parts parts;
  private final int set;
  private final int index;
  private final int origin;
  private final boolean newcomer;
  private final UserState state;
  private final long seed;
  private final boolean fixedVisits;
  private final double end;
  private final double activity;
  private double ownRate = Double.NaN;
  private @Nullable SlotObserver observer;
  // Of a user of a live test, until the run begins: the state from which their first wait was
  // drawn.
  private @Nullable UserState beforeWait;
  private @Nullable RunImpressions recent;
  private final int loggedUser;
  private boolean due;
  private boolean countsOnly;
  private int visits;
  private final WeeklySums.UserWeek week = new WeeklySums.UserWeek();
  private final List<Metric> metrics;
  // [metrics, their widths]
  private final double[][] observed;

  /**
   * Who is played, and with which random numbers.
   *
   * @param newcomer whether they make their first visit at the state's time
   */
  record Identity(int index, int origin, boolean newcomer, long seed, long hiddenSeed) {}

  SimulatedUser(
      Population.Draw draw,
      List<Metric> metrics,
      Identity identity,
      UserState state,
      SimulateOptions options) {
    parts = draw.parameters();
    set = draw.set();
    index = identity.index;
    origin = identity.origin;
    newcomer = identity.newcomer;
    this.state = state;
    seed = identity.seed;
    loggedUser = newcomer || options.cold() ? -1 : origin;
    fixedVisits = options.fixedVisits();
    end = parts.end() + options.days();
    this.metrics = metrics;
    observed = new double[metrics.size()][];
    Arrays.setAll(observed, m -> new double[metrics.get(m).width()]);
    activity =
        parts.visits().hasActivity()
            ? AhrensDieterMarsagliaTsangGammaSampler.of(
                    Seeds.stream(identity.hiddenSeed, Purpose.ACTIVITY.ordinal()),
                    state.visiting.shape,
                    1 / state.visiting.rate)
                .sample()
            : 1;
    parts.drawHidden(state, Seeds.stream(identity.hiddenSeed, Purpose.HIDDEN.ordinal()));
    if (newcomer) {
      due = state.time < end;
    } else {
      beforeWait = state.get(LiveTest.MEMBERSHIP).length == 0 ? null : state.withoutColumns();
      await();
    }
  }

  /**
   * Readies them for a policy. Under a cell of the log's live test, they start as if they had been
   * in it all along.
   */
  void begin(ExploringPolicy policy) {
    if (recent == null && mayReadHistory(policy)) {
      recent = new RunImpressions(parts.outcomes().size());
    }
    if (beforeWait != null && policy.base() instanceof CellArm cell) {
      state.rewind(beforeWait);
      cell.admit(state, set, policy.share());
      ownRate = Double.NaN;
      await();
    }
    beforeWait = null;
  }

  private static boolean mayReadHistory(ExploringPolicy policy) {
    Policy base = policy.base();
    return !(base instanceof SparsePolicy
        || base instanceof PartialPolicy
        || base instanceof CellArm
        || base instanceof RequestArm
        || Policies.isLogged(base)
        || base.equals(Policies.random()));
  }

  RecentImpressions history() {
    return RunImpressions.after(parts, loggedUser, recent);
  }

  /**
   * The context in which this source will first serve the visit that is due, as {@link VisitLoop}
   * draws it.
   */
  int firstContext(int source) {
    UniformRandomProvider random = furtherStream(true);
    int[] sources = plan().sources();
    int context = -1;
    for (int part = 0;
        part < sources.length && (part == 0 || sources[part - 1] != source);
        part++) {
      if (part == 0 || sources[part] != sources[part - 1]) {
        context = parts.features().contexts().draw(state, sources[part], random);
      }
    }
    return context;
  }

  /** The stream for that visit's contexts, or else for its outcomes. */
  UniformRandomProvider furtherStream(boolean contexts) {
    return Seeds.stream(seed, -2L * visits - (contexts ? 1 : 2));
  }

  /** The stream for the visit that is due. */
  public UniformRandomProvider stream(Purpose purpose) {
    return Seeds.stream(seed, (long) visits * PURPOSES + purpose.ordinal());
  }

  private void await() {
    UniformRandomProvider random = stream(Purpose.WAIT);
    if (fixedVisits) {
      double wait = -Math.log(1 - random.nextDouble()) / state.fixedRate;
      state.time += wait;
      parts.visits().mood().advance(state, wait, random);
      due = state.time < end;
      return;
    }
    if (Double.isNaN(ownRate)) {
      ownRate = activity * parts.visits().baseRate(state);
    }
    due = state.visiting.present > 0 && parts.visits().awaitVisit(state, ownRate, end, random);
  }

  /**
   * Whether the next visit starts before this day and within the run. It starts at the state's
   * time.
   */
  public boolean isDue(double before) {
    return due && state.time < before && (observer == null || !observer.isDone());
  }

  /** Leaves out the metrics that totals do not hold, and the history unless something reads it. */
  void countOnly(boolean historyIsRead) {
    countsOnly = true;
    state.skipsHistory = !historyIsRead;
  }

  /** Shows every later slot to {@code follower}. */
  public void watch(SlotObserver follower) {
    observer = follower;
  }

  @Nullable SlotObserver observer() {
    return observer;
  }

  /** Once the run is over: the chance that the user ever visits again. */
  public double chanceOfReturn() {
    VisitModel model = parts.visits();
    double own = activity * model.baseRate(state);
    return -state.visiting.present
        * Math.expm1(
            -model.area(state, Math.max(own, Double.MIN_NORMAL), Double.POSITIVE_INFINITY));
  }

  /** The parameters that this user is played under. */
  Parts parts() {
    return parts;
  }

  /** As {@link Scenario#set}. */
  int set() {
    return set;
  }

  List<Metric> metrics() {
    return metrics;
  }

  /** The plan of the visit that is due: the same however often it is asked for. */
  public VisitPlan plan() {
    return plan(stream(Purpose.LAYOUT));
  }

  VisitPlan plan(UniformRandomProvider routing) {
    return parts.layouts().plan(state, routing);
  }

  /** The user's time, in days of the run. */
  public double day() {
    return state.time - parts.end();
  }

  /** Ends the visit that was due, and finds the next. */
  void leave(Visit visit, double duration) {
    for (int m = 0; m < observed.length; m++) {
      if (!countsOnly || Metrics.isInTotals(m)) {
        metrics.get(m).observe(visit, day(), end - parts.end(), observed[m]);
      }
    }
    if (recent != null) {
      recent.add(visit);
    }
    ownRate = visit.positives > 0 || visit.signals.slots > 0 ? Double.NaN : ownRate;
    parts.visits().endVisit(visit, 0);
    if (state.visiting.present < 1) {
      state.visiting.present =
          stream(Purpose.LEAVING).nextDouble() < state.visiting.present ? 1 : 0;
    }
    if (++visits > MAX_VISITS) {
      throw new InputException(
          "A simulated user passed the limit of 2,000,000 visits. Lower --days.");
    }

    state.time += duration + parts.layouts().gap() + MARGIN;
    await();
  }

  /** Writes all that a run changes. */
  void save(DataOutput out) throws IOException {
    state.save(out, parts.columns());
    out.writeDouble(ownRate);
    out.writeBoolean(recent != null);
    if (recent != null) {
      recent.save(out);
    }
    out.writeBoolean(due);
    out.writeInt(visits);
    week.save(out);
    for (double[] numbers : observed) {
      for (double number : numbers) {
        out.writeDouble(number);
      }
    }
  }

  /** Takes up where the same user was {@link #save saved}, perhaps in another process. */
  void restore(DataInput in) throws IOException {
    state.restore(in, parts.columns());
    beforeWait = null;
    ownRate = in.readDouble();
    if (in.readBoolean()) {
      recent = new RunImpressions(parts.outcomes().size());
      recent.restore(in);
    }
    due = in.readBoolean();
    visits = in.readInt();
    week.restore(in, metrics);
    for (double[] numbers : observed) {
      for (int i = 0; i < numbers.length; i++) {
        numbers[i] = in.readDouble();
      }
    }
  }

  /** The id of the visit that is due, unique in the run. */
  public long visitId() {
    return ((long) index << VISIT_BITS) + visits;
  }

  /** The user's number in the run. */
  public int index() {
    return index;
  }

  /** The trained user behind this one. */
  public int origin() {
    return origin;
  }

  /** A policy has no scores of its own for a newcomer, whoever they resemble. */
  String idForPolicies() {
    return newcomer ? Newcomers.id(index) : parts.users().get(origin);
  }

  public UserState state() {
    return state;
  }

  /** What this one of {@link #metrics} has made of their visits. */
  double[] observed(int metric) {
    return observed[metric];
  }

  WeeklySums.UserWeek week() {
    return week;
  }
}
