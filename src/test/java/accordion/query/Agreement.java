package accordion.query;

import accordion.core.Seeds;
import accordion.query.QueryOptions.Method;
import accordion.query.Question.Nth;
import accordion.query.Question.Span;
import accordion.sequence.EventSequence;
import accordion.sequence.Processes;
import accordion.sequence.SequenceModel;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import org.apache.commons.rng.sampling.ListSampler;

/** Holds importance sampling against a long naive run, by kind of question, over many cases. */
public final class Agreement {
  private static final int SHORT_RUN = 500;

  /**
   * One question about one case.
   *
   * @param z the difference from the naive run, in standard errors
   * @param coverage the share of short runs whose interval holds the mean of the other short runs
   */
  public record Result(double z, double coverage, double efficiency) {}

  private final int longRun;
  private final Map<String, List<Result>> results = new LinkedHashMap<>();

  /** Each method draws {@code longRun} futures; importance sampling does so in short runs. */
  public Agreement(int longRun) {
    this.longRun = longRun;
  }

  public Map<String, List<Result>> results() {
    return results;
  }

  /** One question of each kind, about disjoint sets {@code a} and {@code b}. */
  public static Map<String, Question> questions(List<String> a, List<String> b, double time) {
    Map<String, Question> questions = new LinkedHashMap<>();
    questions.put("hit", new Question.Hit(a, time));
    questions.put(
        "avoid",
        new Question.Avoid(
            List.of(
                new Span(a, 0, time / 2),
                new Span(b, time / 3, time),
                new Span(a, 1.2 * time, 1.5 * time))));
    questions.put("before", new Question.Before(a, b));
    questions.put("before, limited", new Question.Before(a, b, time));
    questions.put("nth, integrated", new Nth(3, a));
    questions.put("nth, direct", new Nth(3, a, Nth.Form.DIRECT));
    questions.put("nth, complement", new Nth(3, a, Nth.Form.COMPLEMENT));
    questions.put("next mark", new Nth(1, a));
    questions.put("next time", new Question.Next(time / 4));
    return questions;
  }

  /** Asks about random thirds of the types, after a history of five events. */
  public void add(SequenceModel model, long seed) {
    List<String> names = new ArrayList<>(model.types().names());
    ListSampler.shuffle(Seeds.stream(seed, "types"), names);
    int third = names.size() / 3;
    EventSequence history = Processes.history(model, 5, seed);
    add(
        questions(names.subList(0, third), names.subList(third, 2 * third), 1),
        (question, options) -> Queries.ask(model, history, question, options),
        seed);
  }

  public void add(
      Map<String, Question> questions, BiFunction<Question, QueryOptions, Answer> ask, long seed) {
    questions.forEach(
        (kind, question) ->
            results
                .computeIfAbsent(kind, none -> new ArrayList<>())
                .add(compare(question, ask, Seeds.derive(seed, kind))));
  }

  private Result compare(
      Question question, BiFunction<Question, QueryOptions, Answer> ask, long seed) {
    QueryOptions options = QueryOptions.defaults().withThreads(1);
    Answer naive =
        ask.apply(question, options.withMethod(Method.NAIVE).withSamples(longRun).withSeed(seed));
    int count = longRun / SHORT_RUN;
    List<Answer> runs =
        IntStream.rangeClosed(1, count)
            .mapToObj(
                run -> ask.apply(question, options.withSamples(SHORT_RUN).withSeed(seed + run)))
            .toList();
    double sum = runs.stream().mapToDouble(Answer::estimate).sum();
    double p = sum / count;
    double variance =
        runs.stream().mapToDouble(run -> run.se() * run.se() * SHORT_RUN).sum() / count;
    double covered =
        runs.stream()
            .filter(
                run -> run.exact() || run.interval().contains((sum - run.estimate()) / (count - 1)))
            .count();
    double z = (p - naive.estimate()) / Math.sqrt((p * (1 - p) + variance) / longRun);
    return new Result(z, covered / count, p * (1 - p) / variance);
  }
}
