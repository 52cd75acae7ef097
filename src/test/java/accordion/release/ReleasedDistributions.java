package accordion.release;

import static accordion.release.ReleasedAnswers.FIXTURES;
import static accordion.release.ReleasedAnswers.JSON;
import static accordion.release.ReleasedAnswers.SMALL;

import accordion.cli.Cli;
import accordion.experiment.Experiment;
import accordion.experiment.Lifts;
import accordion.model.Simulator;
import accordion.policy.Policies;
import accordion.query.Queries;
import accordion.query.QueryOptions;
import accordion.query.Question;
import accordion.simulate.Environment;
import accordion.simulate.SimulateOptions;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.hipparchus.stat.descriptive.StreamingStatistics;

/**
 * The random results of the released model files. A release may draw them differently, and must
 * keep their distribution. As with {@link ReleasedAnswers}, {@link #main} records them with a
 * release's jar.
 */
final class ReleasedDistributions {
  static final int RECORDED_SEEDS = 100;
  private static final String SCORES = "scores:file=data/scores.csv";
  private static final List<String> SIMULATIONS =
      List.of(
          SMALL + " --policy logged",
          SMALL + " --policy logged:inverse-temperature=1/2",
          SMALL + " --policy " + SCORES + ",epsilon=0.1,share=0.6",
          SMALL + " --policy popular:inverse-temperature=inf --most-active 100",
          SMALL + " --policy nmf:rank=4 --retrain 2,3",
          SMALL + " --policy thompson --retrain 2,3",
          SMALL + " --cold",
          SMALL + " --visits fixed --policy random",
          SMALL + " --users 900",
          FIXTURES + "version-2.model",
          FIXTURES + "version-2-features.model --arrivals",
          FIXTURES + "version-3.model");

  /** Named figures under one seed. */
  interface Run {
    JsonNode figures(long seed) throws IOException;
  }

  private final Simulator small = Simulator.load(Path.of(SMALL));
  private final Path scratch;

  ReleasedDistributions(Path scratch) {
    this.scratch = scratch;
  }

  /** Writes each figure's mean and standard deviation to the file {@code args[0]}. */
  public static void main(String[] args) throws IOException {
    Map<String, Map<String, double[]>> all = new LinkedHashMap<>();
    for (var run :
        new ReleasedDistributions(Files.createTempDirectory("answers")).all().entrySet()) {
      Map<String, double[]> figures = all.computeIfAbsent(run.getKey(), key -> new TreeMap<>());
      over(run.getValue(), 1000, RECORDED_SEEDS)
          .forEach(
              (name, values) ->
                  figures.put(
                      name, new double[] {values.getMean(), values.getStandardDeviation()}));
    }
    ReleasedAnswers.write(all, Path.of(args[0]));
  }

  static Map<String, StreamingStatistics> over(Run run, long firstSeed, int seeds)
      throws IOException {
    Map<String, StreamingStatistics> all = new TreeMap<>();
    for (long seed = firstSeed; seed < firstSeed + seeds; seed++) {
      for (var figure : run.figures(seed).properties()) {
        if (figure.getValue().isNumber()) {
          all.computeIfAbsent(figure.getKey(), key -> new StreamingStatistics())
              .addValue(figure.getValue().asDouble());
        }
      }
    }
    return all;
  }

  Map<String, Run> all() {
    Map<String, Run> runs = new LinkedHashMap<>();
    SIMULATIONS.forEach(
        words ->
            runs.put("simulate " + words.replace(FIXTURES, ""), seed -> simulation(words, seed)));
    SimulateOptions week = SimulateOptions.days(7).withMostActive(60);
    runs.put("stepping", seed -> steps(Environment.of(small, week.withSeed(seed), 16)));
    runs.put(
        "endless stepping", seed -> steps(Environment.endless(small, week.withSeed(seed), 16)));
    runs.put("queries", this::queries);
    runs.put("compare", this::comparison);
    return runs;
  }

  private JsonNode simulation(String words, long seed) throws IOException {
    Path file = scratch.resolve("simulated.csv");
    List<Object> args =
        new ArrayList<>(List.of(("simulate " + words + " --days 10 --json").split(" ")));
    args.addAll(List.of("--seed", seed, "--out", file));
    ObjectNode totals = (ObjectNode) Cli.run(args.toArray()).json();
    if (totals.get("outcomes") instanceof ObjectNode outcomes) {
      totals.setAll(outcomes);
    }
    List<String> lines = Files.readAllLines(file);
    int propensity = List.of(lines.get(0).split(",")).indexOf("propensity");
    return totals.put(
        "mean log propensity",
        lines.stream()
            .skip(1)
            .mapToDouble(line -> Math.log(Double.parseDouble(line.split(",", -1)[propensity])))
            .average()
            .orElseThrow());
  }

  /** Plays slates that rotate with the step. Some are short, or have a gap and a repeat. */
  private static JsonNode steps(Environment environment) {
    double waited = 0;
    List<Environment.Seat> seats = environment.reset();
    for (int step = 0; step < 120 && !environment.isFinished(); step++) {
      int[][] slates = new int[seats.size()][];
      for (int seat = 0; seat < slates.length; seat++) {
        int first = (7 * step + 3 * seat) % 80;
        slates[seat] =
            seat % 4 == 0
                ? new int[] {first, Environment.NONE, first, first + 1}
                : IntStream.range(first, first + 12).toArray();
      }
      seats = environment.step(slates);
      waited += seats.stream().mapToDouble(Environment.Seat::waited).sum();
    }
    return JSON.<ObjectNode>valueToTree(environment.totals()).put("waited", waited);
  }

  private JsonNode queries(long seed) {
    String user = small.users().get(3);
    List<String> some = small.items().subList(0, 5);
    var before = new Question.Before(some, small.items().subList(5, 12), 14);
    QueryOptions options = QueryOptions.defaults().withSamples(50).withSeed(seed);
    return JSON.createObjectNode()
        .put(
            "hit",
            Queries.ask(small, user, Policies.logged(), new Question.Hit(some, 7), options)
                .estimate())
        .put(
            "before",
            Queries.ask(small, user, Policies.parse("popular"), before, options).estimate());
  }

  private JsonNode comparison(long seed) {
    Lifts lift =
        Experiment.on(small, SimulateOptions.days(7).withSeed(seed))
            .withReplicates(2)
            .compare(Policies.logged(), Policies.parse(SCORES))
            .lift();
    return JSON.createObjectNode()
        .put("positives", lift.positives().estimate())
        .put("visits", lift.visits().estimate());
  }
}
