package accordion.release;

import static java.nio.charset.StandardCharsets.UTF_8;

import accordion.cli.Cli;
import accordion.model.Simulator;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.query.Queries;
import accordion.query.QueryOptions;
import accordion.query.Question;
import accordion.simulate.Environment;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.codec.digest.DigestUtils;

/**
 * What the product computes from {@code models/small.model}. It uses only the promised API and the
 * command line, so it also runs against a release's jar, where {@link #main} records the answers.
 */
final class SmallModelAnswers {
  static final ObjectMapper JSON = new ObjectMapper();

  private static final String MODEL = "models/small.model";
  private static final String LOG = "data/log.csv.gz";
  private static final String SCORES = "scores:file=data/scores.csv";
  private static final List<String> SIMULATIONS =
      List.of(
          "--policy logged",
          "--policy logged:inverse-temperature=1/2 --seed 7",
          "--policy " + SCORES + ",epsilon=0.1,share=0.6",
          "--policy popular:inverse-temperature=inf --most-active 100",
          "--policy nmf:rank=4 --retrain 2,3",
          "--policy thompson --retrain 2,3",
          "--cold",
          "--visits fixed --policy random",
          "--users 900");

  private final Simulator simulator = Simulator.load(Path.of(MODEL));
  private final Path scratch;

  SmallModelAnswers(Path scratch) {
    this.scratch = scratch;
  }

  /** Writes all answers to the file {@code args[0]}, one a line. */
  public static void main(String[] args) throws Exception {
    List<String> lines = new ArrayList<>();
    for (var answer :
        new SmallModelAnswers(Files.createTempDirectory("answers")).all().entrySet()) {
      lines.add(
          JSON.writeValueAsString(answer.getKey())
              + ": "
              + JSON.writeValueAsString(answer.getValue().call()));
    }
    Files.writeString(Path.of(args[0]), "{\n" + String.join(",\n", lines) + "\n}\n");
  }

  Map<String, Callable<Object>> all() {
    Map<String, Callable<Object>> answers = new LinkedHashMap<>();
    answers.put("integrated visit rates", this::integratedRates);
    answers.put("imitator and response probabilities", this::probabilities);
    answers.put("evaluate", this::evaluation);
    SIMULATIONS.forEach(flags -> answers.put("simulate " + flags, () -> simulation(flags)));
    SimulateOptions week = SimulateOptions.days(7).withMostActive(60);
    answers.put("stepping", () -> steps(Environment.of(simulator, week, 16)));
    answers.put("endless stepping", () -> steps(Environment.endless(simulator, week, 16)));
    answers.put("queries", this::queries);
    answers.put("compare logged with scores", () -> comparison(SCORES));
    answers.put("compare logged with ucb", () -> comparison("ucb"));
    answers.put("sweep", this::sweep);
    return answers;
  }

  /** The chance of no visit is exp(-integral of the rate), so it shows the rate without noise. */
  private Object integratedRates() {
    Map<String, Double> integrals = new TreeMap<>();
    for (String user : simulator.users().subList(0, 6)) {
      for (double days : new double[] {0.25, 1, 7}) {
        integrals.put(
            user + " over " + days, -Math.log(ask(user, "logged", new Question.NoVisit(days))));
      }
    }
    return integrals;
  }

  private Object queries() {
    String user = simulator.users().get(3);
    List<String> some = simulator.items().subList(0, 5);
    List<String> others = simulator.items().subList(5, 12);
    return new TreeMap<>(
        Map.of(
            "hit", ask(user, "logged", new Question.Hit(some, 7)),
            "before", ask(user, "popular", new Question.Before(some, others, 14))));
  }

  private double ask(String user, String policy, Question question) {
    QueryOptions options = QueryOptions.defaults().withSamples(200);
    return Queries.ask(simulator, user, Policies.parse(policy), question, options).estimate();
  }

  /** What a policy is told at the first and the last visit of a few users, for every fifth item. */
  private Object probabilities() {
    Map<String, Object> seen = new TreeMap<>();
    Policy recorder =
        (visitor, scores) -> {
          float[] rewards = new float[scores.length];
          visitor.predictedRewards(rewards);
          visitor.loggedScores(scores);
          double total = IntStream.range(0, scores.length).mapToDouble(i -> scores[i]).sum();
          Map<String, Object> visit = new LinkedHashMap<>();
          visit.put("day", visitor.day());
          visit.put("liked", visitor.liked());
          visit.put("shown", everyFifth(scores, total));
          visit.put("positive", everyFifth(rewards, 1));
          seen.putIfAbsent(visitor.user() + " first", visit);
          seen.put(visitor.user() + " last", visit);
        };
    Simulation.run(simulator, recorder, SimulateOptions.days(10).withMostActive(4).withThreads(1));
    return seen;
  }

  private static double[] everyFifth(float[] values, double divisor) {
    return IntStream.range(0, values.length / 5)
        .mapToDouble(i -> values[5 * i] / divisor)
        .toArray();
  }

  private Object evaluation() throws IOException {
    Path rows = scratch.resolve("scored.csv");
    ObjectNode result = command("evaluate " + MODEL + " " + LOG + " --rows", rows);
    // The verdict is prose about the figures.
    result.remove("verdict");
    return result.set("rows", summary(rows, "time,user,item,reward", "p_reward", "p_item"));
  }

  private Object simulation(String flags) throws IOException {
    Path rows = scratch.resolve("simulated.csv");
    ObjectNode totals = command("simulate " + MODEL + " --days 10 " + flags + " --out", rows);
    return totals.set(
        "rows", summary(rows, "time,user,visit,position,item,reward,source", "propensity"));
  }

  /**
   * A digest of the exact columns, whatever the rows' order. Probabilities may differ in their last
   * bits, so each such column gives its mean logarithm and a dozen of its values.
   */
  private static JsonNode summary(Path csv, String exact, String... probabilities)
      throws IOException {
    List<String> lines = Files.readAllLines(csv);
    List<String> header = List.of(lines.get(0).split(","));
    List<String[]> rows = lines.stream().skip(1).sorted().map(line -> line.split(",", -1)).toList();
    int[] columns = Arrays.stream(exact.split(",")).mapToInt(header::indexOf).toArray();
    String text =
        rows.stream()
            .map(row -> Arrays.stream(columns).mapToObj(column -> row[column]).toList().toString())
            .collect(Collectors.joining("\n"));
    ObjectNode summary = JSON.createObjectNode().put("count", rows.size());
    summary.put("sha256", DigestUtils.sha256Hex(text.getBytes(UTF_8)));
    for (String name : probabilities) {
      int column = header.indexOf(name);
      double[] values = rows.stream().mapToDouble(row -> Double.parseDouble(row[column])).toArray();
      ObjectNode node = summary.putObject(name);
      node.put("mean_log", Arrays.stream(values).map(Math::log).average().orElseThrow());
      IntStream.range(0, 12)
          .mapToDouble(i -> values[i * values.length / 12])
          .forEach(node.putArray("some")::add);
    }
    return summary;
  }

  /** Plays slates that rotate with the step. Some are short, or have a gap and a repeat. */
  private Object steps(Environment environment) {
    StringBuilder exact = new StringBuilder();
    double days = 0;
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
      for (Environment.Seat seat : seats) {
        exact.append(List.of(seat.user(), seat.slots(), seat.impressions(), seat.positives()));
        exact.append(Arrays.toString(seat.responses())).append(Arrays.toString(seat.liked()));
        days += seat.day();
        waited += seat.waited();
      }
    }
    return JSON.<ObjectNode>valueToTree(environment.totals())
        .put("sha256", DigestUtils.sha256Hex(exact.toString()))
        .put("sum_of_days", days)
        .put("sum_of_waits", waited);
  }

  private Object comparison(String treatment) {
    String flags = " --days 7 --replicates 2 --control logged --treatment";
    return pointEstimates(
        command("compare " + MODEL + flags, treatment).retain("control", "treatment", "lift"));
  }

  private Object sweep() {
    String flags = " --days 7 --replicates 2 --policy popular --param";
    return pointEstimates(
        command("sweep " + MODEL + flags, "inverse-temperature=2,1/4").retain("arms", "leader"));
  }

  private static JsonNode pointEstimates(JsonNode result) {
    result.findParents("estimate").forEach(interval -> ((ObjectNode) interval).retain("estimate"));
    return result;
  }

  private static ObjectNode command(String words, Object last) {
    List<Object> args = new ArrayList<>(List.of(words.split(" ")));
    args.addAll(List.of(last, "--json"));
    return (ObjectNode) Cli.run(args.toArray()).json();
  }
}
