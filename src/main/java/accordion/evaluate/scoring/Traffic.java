package accordion.evaluate.scoring;

import accordion.Estimate;
import accordion.Progress;
import accordion.core.Workers;
import accordion.evaluate.Evaluation;
import accordion.log.visits.Impressions;
import accordion.model.parts.Parts;
import accordion.policy.Policies;
import accordion.policy.slate.ExploringPolicy;
import accordion.simulate.SimulateOptions;
import accordion.simulate.engine.Engine;
import accordion.simulate.engine.RunResult;
import accordion.simulate.metrics.Metrics;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** The forecast of all visits after training, by known users and new ones. */
public final class Traffic {
  private static final int REPLICATES = 4;

  private Traffic() {}

  /** {@code counts} says which of the log's users count; those held out of training do not. */
  public static Evaluation.Traffic of(
      HeldOut data, IntPredicate counts, long seed, Workers workers, Progress progress) {
    Parts parts = data.parts();
    Impressions log = data.log();
    long visits = 0;
    long newUsers = 0;
    for (int user : IntStream.range(0, log.users().size()).filter(counts).toArray()) {
      int trained = data.known().user(user);
      long own =
          trained >= 0
              ? data.newVisits(trained).count()
              : IntStream.range(log.firstVisit()[user], log.firstVisit()[user + 1])
                  .filter(visit -> data.timeline().start(visit) >= parts.end())
                  .count();
      visits += own;
      newUsers += trained < 0 && own > 0 ? 1 : 0;
    }
    double days = data.timeline().end() - parts.end();
    double[] totals = new double[REPLICATES];
    double ofNew = 0;
    try (Engine engine =
        new Engine(parts, SimulateOptions.days(days).withSeed(seed).withArrivals(true))) {
      ExploringPolicy logged = engine.prepare(Policies.logged(), progress);
      for (int replicate = 0; replicate < REPLICATES; replicate++) {
        progress.update("Forecasting with new users", replicate, REPLICATES);
        RunResult result = engine.run(logged, replicate).play(workers);
        float[] each = result.values(Metrics.VISITS);
        totals[replicate] = result.total(Metrics.VISITS);
        ofNew +=
            IntStream.range(0, each.length)
                    .filter(engine.population()::isNew)
                    .mapToDouble(user -> each[user])
                    .sum()
                / REPLICATES;
      }
    }
    double expected = parts.newUsers(days);
    double relative = Math.hypot(parts.arrivals().error(), 1 / Math.sqrt(expected + 1));
    Estimate count = Estimate.normal(expected, relative * (expected + 1));
    return new Evaluation.Traffic(
        visits,
        Forecast.predict(parts, totals, relative * ofNew),
        newUsers,
        new Estimate(expected, Math.max(0, count.low()), count.high()));
  }
}
