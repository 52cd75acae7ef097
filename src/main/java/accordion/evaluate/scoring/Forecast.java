package accordion.evaluate.scoring;

import accordion.Estimate;
import accordion.Progress;
import accordion.core.Workers;
import accordion.evaluate.Evaluation;
import accordion.evaluate.realism.Discriminator;
import accordion.log.visits.Impressions;
import accordion.model.parts.Parts;
import accordion.model.state.Days;
import accordion.policy.Policies;
import accordion.policy.slate.ExploringPolicy;
import accordion.simulate.SimulateOptions;
import accordion.simulate.engine.Engine;
import accordion.simulate.engine.Population;
import accordion.simulate.engine.RunResult;
import accordion.simulate.metrics.Metrics;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;
import org.hipparchus.stat.correlation.PearsonsCorrelation;
import org.jspecify.annotations.Nullable;

/** A free-running simulation of the held-out period, beside what the trained users really did. */
public final class Forecast {
  private static final double WANTED_VISITS = 2_000_000;
  private static final int FEWEST_REPLICATES = 4;
  private static final int MOST_REPLICATES = 64;
  private static final int BUCKETS = 9;

  private final HeldOut data;
  private final Parts parts;
  private final double days;
  private final double[] observed;
  private final double[] expected;
  private final double[] usersForecast = new double[BUCKETS];
  private final double[] itemsObserved;
  private final double[] itemsForecast;
  private final double[] dailyObserved;
  private final List<long[]> daily = new ArrayList<>();
  private final Discriminator discriminator;
  private final ResponseTotals responses;
  private double positives;

  public Forecast(HeldOut data, long seed, Workers workers, Progress progress) {
    this.data = data;
    parts = data.parts();
    days = data.timeline().end() - parts.end();
    observed = new double[parts.users().size()];
    expected = new double[observed.length];
    itemsObserved = new double[parts.items().size()];
    itemsForecast = new double[itemsObserved.length];
    dailyObserved = new double[(int) Math.ceil(days)];
    observe();
    discriminator = new Discriminator(data);
    responses = new ResponseTotals(data);
    try (Engine engine = new Engine(parts, SimulateOptions.days(days).withSeed(seed))) {
      Population population = engine.population();
      int replicates =
          (int)
              Math.max(
                  FEWEST_REPLICATES,
                  Math.min(MOST_REPLICATES, WANTED_VISITS / population.expectedVisits()));
      ExploringPolicy logged = engine.prepare(Policies.logged(), progress);
      for (int replicate = 0; replicate < replicates; replicate++) {
        progress.update("Forecasting", replicate, replicates);
        Engine.Run run = engine.run(logged, replicate);
        if (replicate == 0) {
          run.writingTo(rows -> discriminator.addSimulated(rows, population));
        }
        add(run.play(workers), population, 1.0 / replicates);
      }
    }
  }

  private void observe() {
    Impressions log = data.log();
    for (int user = 0; user < observed.length; user++) {
      for (int visit : data.newVisits(user).toArray()) {
        observed[user]++;
        dailyObserved[
            (int) Math.min(dailyObserved.length - 1, data.timeline().start(visit) - parts.end())]++;
        IntStream.range(log.firstRow()[visit], log.firstRow()[visit + 1])
            .map(data.known()::item)
            .filter(item -> item >= 0)
            .forEach(item -> itemsObserved[item]++);
      }
    }
  }

  private void add(RunResult outcome, Population population, double share) {
    for (int user = 0; user < outcome.users(); user++) {
      expected[population.origin(user)] += share * outcome.values(Metrics.VISITS)[user];
      usersForecast[bucket(outcome.values(Metrics.VISITS)[user])] += share;
    }
    Arrays.setAll(
        itemsForecast, item -> itemsForecast[item] + share * (double) outcome.shown(item));
    positives += share * outcome.total(Metrics.POSITIVES);
    daily.add(outcome.dailyVisits());
    responses.add(outcome);
  }

  /** 0, 1, 2, 3-4, 5-8 and so on. */
  private static int bucket(double visits) {
    return visits == 0
        ? 0
        : Math.min(BUCKETS - 1, 33 - Integer.numberOfLeadingZeros((int) visits - 1));
  }

  Estimate total() {
    return predict(daily.stream().mapToDouble(run -> (double) Arrays.stream(run).sum()).toArray());
  }

  /**
   * An interval for what really happens: the runs' spread, and that of the trend during training.
   */
  private Estimate predict(double[] runs) {
    return predict(parts, runs, 0);
  }

  /** The same, with one more standard error. */
  static Estimate predict(Parts parts, double[] runs, double error) {
    double mean = StatUtils.mean(runs);
    double[] trend = parts.visits().clock().factors().trend();
    double wander =
        StatUtils.variance(
            Arrays.stream(trend, 0, Math.max(1, trend.length - 1)).map(Math::log).toArray());
    double half =
        Estimate.Z95
            * Math.sqrt(
                StatUtils.variance(runs) * (1 + 1.0 / runs.length)
                    + wander * mean * mean
                    + error * error);
    return new Estimate(mean, Math.max(0, mean - half), mean + half);
  }

  public Map<String, Evaluation.Total> totals() {
    return responses.byName();
  }

  public Evaluation.@Nullable Realism realism() {
    return discriminator.result();
  }

  double error() {
    return meanError(user -> expected[user]);
  }

  double baselineError() {
    return meanError(user -> days * data.baselines().rate(parts.states().get(user)));
  }

  private double meanError(IntToDoubleFunction forecast) {
    return IntStream.range(0, observed.length)
        .mapToDouble(user -> Math.abs(forecast.applyAsDouble(user) - observed[user]))
        .average()
        .orElse(0);
  }

  @Nullable Double popularityCorrelation() {
    double correlation =
        itemsObserved.length < 3
            ? Double.NaN
            : new PearsonsCorrelation().correlation(itemsObserved, itemsForecast);
    return Double.isNaN(correlation) ? null : correlation;
  }

  double positiveRate() {
    return positives == 0 ? 0 : positives / StatUtils.sum(itemsForecast);
  }

  public ChartSeries.Future pictures() {
    double[] usersObserved = new double[BUCKETS];
    Arrays.stream(observed).forEach(visits -> usersObserved[bucket(visits)]++);
    return new ChartSeries.Future(
        IntStream.range(0, dailyObserved.length)
            .mapToDouble(day -> (parts.end() + day) * Days.MILLIS)
            .toArray(),
        dailyObserved,
        IntStream.range(0, dailyObserved.length)
            .mapToObj(
                day -> predict(daily.stream().mapToDouble(run -> (double) run[day]).toArray()))
            .toList(),
        usersObserved,
        usersForecast,
        parts.items(),
        itemsObserved,
        itemsForecast);
  }
}
