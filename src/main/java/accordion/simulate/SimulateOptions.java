package accordion.simulate;

import static accordion.InputException.require;

import accordion.Internal;
import accordion.core.Figures;
import accordion.core.Seeds;
import accordion.core.Workers;
import java.util.function.Consumer;
import java.util.stream.DoubleStream;

/** Who is simulated, for how long, and how. Immutable. */
public final class SimulateOptions {
  private static final double MAX_DAYS = 36_500;
  private static final int MAX_RETRAININGS = 10_000;

  private double days;
  private int users;
  private int mostActive;
  private boolean cold;
  private boolean arrivals;
  private boolean fixedVisits;
  private double firstRetraining = 3;
  private double retrainingInterval = 7;
  private long seed = Seeds.DEFAULT;
  private int threads = Workers.allCores();

  private SimulateOptions() {}

  /** Continues the trained users for this long. */
  public static SimulateOptions days(double days) {
    require(
        days > 0 && days <= MAX_DAYS,
        "--days must be above 0 and at most 36,500, not %s.",
        Figures.of(days));
    return new SimulateOptions().with(copy -> copy.days = days);
  }

  private SimulateOptions with(Consumer<SimulateOptions> change) {
    SimulateOptions copy = new SimulateOptions();
    copy.days = days;
    copy.users = users;
    copy.mostActive = mostActive;
    copy.cold = cold;
    copy.arrivals = arrivals;
    copy.fixedVisits = fixedVisits;
    copy.firstRetraining = firstRetraining;
    copy.retrainingInterval = retrainingInterval;
    copy.seed = seed;
    copy.threads = threads;
    change.accept(copy);
    return copy;
  }

  /** Draws a new population of this size from the trained users. */
  public SimulateOptions withUsers(int count) {
    require(count >= 1, "--users must be 1 or more, not %s.", count);
    return with(copy -> copy.users = count);
  }

  /** Keeps only the trained users with the most visits. */
  public SimulateOptions withMostActive(int count) {
    require(count >= 1, "--most-active must be 1 or more, not %s.", count);
    return with(copy -> copy.mostActive = count);
  }

  /** Whether users start with empty histories. */
  public SimulateOptions withCold(boolean value) {
    return with(copy -> copy.cold = value);
  }

  /** Whether new users join, at the rate that the log shows. */
  public SimulateOptions withArrivals(boolean value) {
    return with(copy -> copy.arrivals = value);
  }

  /** Whether each user visits at their logged average rate, whatever they are shown. */
  public SimulateOptions withFixedVisits(boolean value) {
    return with(copy -> copy.fixedVisits = value);
  }

  /** A policy that learns retrains after {@code first} days, and then every {@code interval}. */
  public SimulateOptions withRetraining(double first, double interval) {
    require(first > 0 && interval > 0, "--retrain takes days above 0, not %s,%s.", first, interval);
    require(
        days / interval <= MAX_RETRAININGS,
        "--retrain asks for more than 10,000 retrainings. Lengthen it.");
    return with(
        copy -> {
          copy.firstRetraining = first;
          copy.retrainingInterval = interval;
        });
  }

  public SimulateOptions withSeed(long value) {
    return with(copy -> copy.seed = value);
  }

  /** Results do not depend on this. */
  public SimulateOptions withThreads(int count) {
    return with(copy -> copy.threads = Workers.checkThreads(count));
  }

  public double days() {
    return days;
  }

  public boolean fixedVisits() {
    return fixedVisits;
  }

  public long seed() {
    return seed;
  }

  public int threads() {
    return threads;
  }

  /** 0 for the trained users themselves. */
  @Internal
  public int users() {
    return users;
  }

  /** 0 for all. */
  @Internal
  public int mostActive() {
    return mostActive;
  }

  @Internal
  public boolean arrivals() {
    return arrivals;
  }

  @Internal
  public boolean cold() {
    return cold;
  }

  /** The days, from the start, on which the stages of a run end. */
  @Internal
  public double[] stageEnds(boolean learns) {
    DoubleStream retrainings =
        DoubleStream.iterate(
            firstRetraining, day -> learns && day < days, day -> day + retrainingInterval);
    return DoubleStream.concat(retrainings, DoubleStream.of(days)).toArray();
  }
}
