package accordion.bench;

import accordion.query.Answer;
import accordion.query.Queries;
import accordion.query.QueryOptions;
import accordion.query.Question;
import accordion.sequence.EventSequence;
import accordion.sequence.SequenceModel;
import accordion.sequence.Sequences;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import org.hipparchus.stat.descriptive.DescriptiveStatistics;

/**
 * The hitting-time experiment of section 5.1 of Boyd et al. Arguments: MODEL SEQUENCES QUERIES.
 * Times are the CPU time of one thread.
 */
public final class QueryEfficiency {
  private static final int SAMPLES = 1000;
  private static final ThreadMXBean CLOCK = ManagementFactory.getThreadMXBean();

  /** {@code byTime} is how much longer counting takes to reach the same error. */
  record Trial(double probability, double byVariance, double byTime) {}

  private QueryEfficiency() {}

  public static void main(String[] args) {
    SequenceModel model = SequenceModel.load(Path.of(args[0]));
    List<EventSequence> sequences = Sequences.read(Path.of(args[1])).list();
    List<Trial> trials = new ArrayList<>();
    for (EventSequence sequence : sequences.subList(0, Integer.parseInt(args[2]))) {
      trials.add(
          trial(
              options -> Queries.ask(model, sequence.first(5), sixthEvent(sequence), options),
              trials.size()));
    }
    print(trials);
  }

  /** Given five events: does the type of the sixth occur by ten times the sixth's time? */
  static Question sixthEvent(EventSequence sequence) {
    double end = sequence.start() + 10 * (sequence.time(5) - sequence.start());
    return new Question.Hit(List.of(sequence.types().get(5)), end - sequence.time(4));
  }

  static Trial trial(Function<QueryOptions, Answer> ask, long seed) {
    QueryOptions options =
        QueryOptions.defaults().withSamples(SAMPLES).withThreads(1).withSeed(seed);
    long start = CLOCK.getCurrentThreadCpuTime();
    Answer answer = ask.apply(options);
    long middle = CLOCK.getCurrentThreadCpuTime();
    ask.apply(options.withMethod(QueryOptions.Method.NAIVE));
    double speed = (double) (CLOCK.getCurrentThreadCpuTime() - middle) / (middle - start);
    return new Trial(answer.estimate(), answer.efficiency(), answer.efficiency() * speed);
  }

  static void print(List<Trial> trials) {
    System.out.println(
        "probability     queries   by variance: median, mean   by time: median, mean");
    double[][] ranges = {{0, 1}, {0, 0.001}, {0.001, 0.01}, {0.01, 0.99}, {0.99, 1}};
    for (double[] range : ranges) {
      List<Trial> part =
          trials.stream()
              .filter(t -> t.probability > range[0] && t.probability <= range[1])
              .toList();
      System.out.printf(
          "%5s to %-5s %8d %27s %23s%n",
          range[0],
          range[1],
          part.size(),
          summary(part, Trial::byVariance),
          summary(part, Trial::byTime));
    }
  }

  private static String summary(List<Trial> trials, ToDoubleFunction<Trial> part) {
    var statistics = new DescriptiveStatistics(trials.stream().mapToDouble(part).toArray());
    return "%.3g, %.3g".formatted(statistics.getPercentile(50), statistics.getMean());
  }
}
