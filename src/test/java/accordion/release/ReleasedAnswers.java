package accordion.release;

import accordion.cli.Cli;
import accordion.model.Simulator;
import accordion.policy.Policies;
import accordion.query.Queries;
import accordion.query.QueryOptions;
import accordion.query.Question;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;

/**
 * The rates and probabilities of the released model files, which take no random number. This uses
 * only the promised API and the command line, so {@link #main} can record them with a release's
 * jar.
 */
final class ReleasedAnswers {
  static final ObjectMapper JSON = new ObjectMapper();
  static final String SMALL = "models/small.model";
  static final String FIXTURES = "src/test/resources/accordion/model/";

  private final Path scratch;

  ReleasedAnswers(Path scratch) {
    this.scratch = scratch;
  }

  /** Writes all answers to the file {@code args[0]}. */
  public static void main(String[] args) throws Exception {
    Map<String, Object> all = new LinkedHashMap<>();
    for (var answer : new ReleasedAnswers(Files.createTempDirectory("answers")).all().entrySet()) {
      all.put(answer.getKey(), answer.getValue().call());
    }
    write(all, Path.of(args[0]));
  }

  /** A key on each line. */
  static void write(Map<String, ?> answers, Path file) throws IOException {
    List<String> lines = new ArrayList<>();
    for (var answer : answers.entrySet()) {
      lines.add(
          JSON.writeValueAsString(answer.getKey())
              + ": "
              + JSON.writeValueAsString(answer.getValue()));
    }
    Files.writeString(file, "{\n" + String.join(",\n", lines) + "\n}\n");
  }

  Map<String, Callable<Object>> all() {
    Map<String, Callable<Object>> answers = new LinkedHashMap<>();
    answers.put("integrated visit rates", ReleasedAnswers::integratedRates);
    answers.put("small", () -> scores(SMALL, "data/log.csv.gz"));
    for (String name : List.of("version-2", "version-2-features", "version-3")) {
      answers.put(
          name, () -> scores(FIXTURES + name + ".model", FIXTURES + name + "-later.csv.gz"));
    }
    return answers;
  }

  /** The chance of no visit is exp(-integral of the rate), so it shows the rate without noise. */
  private static Object integratedRates() {
    Simulator simulator = Simulator.load(Path.of(SMALL));
    QueryOptions options = QueryOptions.defaults().withSamples(200);
    Map<String, Double> integrals = new TreeMap<>();
    for (String user : simulator.users().subList(0, 6)) {
      for (double days : new double[] {0.25, 1, 7}) {
        var none =
            Queries.ask(simulator, user, Policies.logged(), new Question.NoVisit(days), options);
        integrals.put(user + " over " + days, -Math.log(none.estimate()));
      }
    }
    return integrals;
  }

  /** The likelihood of the visits that follow training, and the probabilities of their rows. */
  private Object scores(String model, String log) throws IOException {
    Path rows = scratch.resolve("scored.csv");
    ObjectNode kept = (ObjectNode) Cli.run("evaluate", model, log, "--rows", rows, "--json").json();
    // These come from simulations, or are prose about the figures.
    kept.remove(List.of("verdict", "realism", "totals", "traffic"));
    kept.withObject("/visits").remove(List.of("forecast", "forecast_error"));
    List<String> lines = Files.readAllLines(rows);
    List<String> header = List.of(lines.get(0).split(","));
    for (String name : List.of("p_reward", "p_item")) {
      double[] values =
          lines.stream()
              .skip(1)
              .sorted()
              .mapToDouble(line -> Double.parseDouble(line.split(",")[header.indexOf(name)]))
              .toArray();
      IntStream.range(0, 12)
          .mapToDouble(i -> values[i * values.length / 12])
          .forEach(kept.putArray(name)::add);
    }
    return kept.put("scored_rows", lines.size() - 1);
  }
}
