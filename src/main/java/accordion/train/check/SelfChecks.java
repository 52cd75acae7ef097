package accordion.train.check;

import accordion.Estimate;
import accordion.Progress;
import accordion.model.SelfCheck;
import accordion.model.parts.Parts;
import accordion.model.posterior.Priors.Checks;
import accordion.model.posterior.Tolerance;
import accordion.policy.Policies;
import accordion.policy.slate.ExploringPolicy;
import accordion.simulate.SimulateOptions;
import accordion.simulate.engine.Engine;
import accordion.simulate.engine.Population;
import accordion.simulate.engine.SimulatedUser;
import accordion.train.common.TrainingContext;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;

/** Plays the {@link RecentPast} under the logged recommenders, and sets it beside what happened. */
public final class SelfChecks {
  private static final int REPLICATES = 10;

  /** The part of the model that a figure tests. */
  public enum Part {
    VISITS,
    RESPONSES,
    EXPOSURE
  }

  private record Rule(Tolerance tolerance, Part part) {}

  private static final Rule OF_OUTCOMES = new Rule(Checks.OUTCOME, Part.RESPONSES);
  private static final Map<String, Rule> RULES =
      Map.of(
          Tally.VISITS,
          new Rule(Checks.VISITS, Part.VISITS),
          Tally.POSITIVE_RATE,
          new Rule(Checks.POSITIVE_RATE, Part.RESPONSES),
          Tally.REPEAT_RATE,
          new Rule(Checks.REPEAT_RATE, Part.EXPOSURE),
          Tally.CONCENTRATION,
          new Rule(Checks.CONCENTRATION, Part.EXPOSURE),
          Tally.PERSONALISATION,
          new Rule(Checks.PERSONALISATION, Part.EXPOSURE));

  private SelfChecks() {}

  /** The model's users are those of the job's log. {@code bots} count for nothing. */
  public static SelfCheck of(TrainingContext job, Parts parts, BitSet bots) {
    job.progress().update("Replaying the last days", 0, 1);
    if (!(job.timeline().end > job.timeline().begin)) {
      return new SelfCheck(true, 0, Map.of());
    }
    return check(job, new RecentPast(job, parts, bots).period);
  }

  /**
   * The same for a log that comes after the model's end.
   *
   * @param played whose users stand at its end, or at their first visit
   * @param reading the same model with all of the log's users and items
   * @param inLog [users] where each stands in the log, or -1
   */
  public static SelfCheck ofLaterRows(
      TrainingContext job, Parts played, Parts reading, int[] inLog, BitSet bots) {
    return check(job, LaterPeriod.of(job, played, reading, inLog, bots));
  }

  private static SelfCheck check(TrainingContext job, PlayedPeriod past) {
    List<Map<String, Double>> simulated;
    try (Engine engine =
        new Engine(
            past.before(), SimulateOptions.days(past.days()).withSeed(job.seed("self-check")))) {
      simulated = job.workers().map(REPLICATES, replicate -> play(engine, past, replicate));
    }
    Map<String, SelfCheck.Statistic> statistics = new LinkedHashMap<>();
    past.observed()
        .figures(past.before().users().size())
        .forEach(
            (name, observed) -> {
              double[] values =
                  simulated.stream()
                      .mapToDouble(figures -> figures.getOrDefault(name, Double.NaN))
                      .filter(Double::isFinite)
                      .toArray();
              if (Double.isFinite(observed) && values.length > REPLICATES / 2) {
                statistics.put(name, judge(values, observed, rule(name).tolerance));
              }
            });
    return new SelfCheck(
        statistics.values().stream().allMatch(SelfCheck.Statistic::passed),
        past.days(),
        statistics);
  }

  private static Rule rule(String name) {
    return RULES.getOrDefault(name, OF_OUTCOMES);
  }

  /** The parts behind the figures that missed. */
  public static Set<Part> atFault(SelfCheck check) {
    return check.statistics().entrySet().stream()
        .filter(entry -> !entry.getValue().passed())
        .map(entry -> rule(entry.getKey()).part)
        .collect(Collectors.toSet());
  }

  private static Map<String, Double> play(Engine engine, PlayedPeriod past, int replicate) {
    Population population = engine.population();
    List<SimulatedUser> people =
        IntStream.range(0, population.size())
            .mapToObj(
                user ->
                    past.arriving().get(population.origin(user))
                        ? population.arriving(user, replicate)
                        : population.person(user, replicate))
            .toList();
    ExploringPolicy logged = engine.prepare(Policies.logged(), Progress.SILENT);
    Tally tally = past.observed().empty();
    engine.advance(people, past.before().end() + past.days(), user -> logged, tally);
    return tally.figures(people.size());
  }

  private static SelfCheck.Statistic judge(double[] values, double observed, Tolerance tolerance) {
    double mean = StatUtils.mean(values);
    double spread = Math.sqrt(StatUtils.variance(values) * (1 + 1.0 / values.length));

    return new SelfCheck.Statistic(
        Estimate.normal(mean, spread), observed, tolerance.allows(mean, observed, spread));
  }
}
