package accordion.query;

import static accordion.InputException.require;

import accordion.Progress;
import accordion.core.Figures;
import accordion.core.Seeds;
import accordion.core.Workers;
import accordion.model.Simulator;
import accordion.model.parts.Parts;
import accordion.policy.Policy;
import accordion.query.process.Estimator;
import accordion.query.process.Estimators;
import accordion.query.process.SampledFuture;
import accordion.query.sampling.FutureSampler;
import accordion.query.sampling.MonteCarloMean;
import accordion.query.user.UserQuery;
import accordion.sequence.EventSequence;
import accordion.sequence.PointProcess;
import accordion.sequence.Sequences;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** Answers questions about the future. The same seed gives the same answer on any threads. */
public final class Queries {
  private Queries() {}

  /** The probability of {@code question} after {@code history}. */
  public static Answer ask(
      PointProcess process, EventSequence history, Question question, QueryOptions options) {
    Estimator estimator = new Estimators(process.types(), options).of(question);
    return answer(question, sampler(process, history, estimator, options.seed(), options), options);
  }

  /** The probability after each of {@code histories}. */
  public static Answers askEach(
      PointProcess process, Sequences histories, Question question, QueryOptions options) {
    List<EventSequence> list = histories.list();
    require(!list.isEmpty(), "There are no sequences to ask about.");
    QueryOptions plain = options.withCurvePoints(0);
    Estimator estimator = new Estimators(process.types(), plain).of(question);
    return table(
        "sequence",
        list.stream().map(EventSequence::id).toList(),
        i -> sampler(process, list.get(i), estimator, Seeds.derive(options.seed(), i), plain),
        question,
        plain);
  }

  /** The probability for one of a simulator's users, from the end of training. */
  public static Answer ask(
      Simulator simulator, String user, Policy policy, Question question, QueryOptions options) {
    int index = simulator.users().indexOf(user);
    require(index >= 0, "The model has no user '%s'. Use an id from its log.", user);
    return ask(simulator.parts(), index, policy, question, options);
  }

  /** The probability for someone with no history, who joins as training ends. */
  public static Answer askNewcomer(
      Simulator simulator, Policy policy, Question question, QueryOptions options) {
    Parts parts = UserQuery.withNewcomer(simulator.parts());
    return ask(parts, simulator.users().size(), policy, question, options);
  }

  /** The probability for each of a simulator's users. */
  public static Answers askEach(
      Simulator simulator, Policy policy, Question question, QueryOptions options) {
    QueryOptions plain = options.withCurvePoints(0);
    try (UserQuery query = new UserQuery(simulator.parts(), policy, question, plain)) {
      return table("user", simulator.users(), query::sampler, question, plain);
    }
  }

  private static Answer ask(
      Parts parts, int user, Policy policy, Question question, QueryOptions options) {
    try (UserQuery query = new UserQuery(parts, policy, question, options)) {
      return answer(question, query.sampler(user), options);
    }
  }

  private static FutureSampler sampler(
      PointProcess process,
      EventSequence history,
      Estimator estimator,
      long seed,
      QueryOptions options) {
    PointProcess.State origin = process.after(history);
    return new FutureSampler(
        (first, count) ->
            IntStream.range(first, first + count)
                .mapToObj(
                    i ->
                        new SampledFuture(
                            process, origin, Seeds.stream(seed, i), options.maxEvents()))
                .map(estimator.draw())
                .toList(),
        estimator.isExact());
  }

  private static Answer answer(Question question, FutureSampler sampler, QueryOptions options) {
    MonteCarloMean mean = MonteCarloMean.of(question, sampler, options);
    mean.warnings().forEach(options.progress()::warn);
    return mean.answer();
  }

  /** Threads share out the histories rather than each one's futures. */
  private static Answers table(
      String subject,
      List<String> ids,
      IntFunction<FutureSampler> samplers,
      Question question,
      QueryOptions options) {
    QueryOptions single = options.withThreads(1).withProgress(Progress.SILENT);
    List<Answers.Row> rows = new ArrayList<>();
    List<String> warnings = new ArrayList<>();
    try (Workers workers = new Workers(options.threads())) {
      workers.stream(
          ids.size(),
          i -> MonteCarloMean.of(question, samplers.apply(i), single),
          mean -> {
            String id = ids.get(rows.size());
            rows.add(new Answers.Row(id, mean.answer()));
            mean.warnings().stream()
                .limit(1)
                .forEach(text -> warnings.add("'" + id + "': " + text));
            options.progress().update("Answering", rows.size(), ids.size());
          });
    }
    if (!warnings.isEmpty()) {
      String count = Figures.of(warnings.size());
      options
          .progress()
          .warn(count + " answers carry a warning. The first is for " + warnings.get(0));
    }
    return new Answers(subject, rows);
  }
}
