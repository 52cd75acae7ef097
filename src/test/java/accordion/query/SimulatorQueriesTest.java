package accordion.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.cli.Cli;
import accordion.core.Seeds;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.model.Simulator;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.query.QueryOptions.Method;
import accordion.query.Question.Hit;
import accordion.query.Question.NoVisit;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import accordion.train.TrainOptions;
import accordion.train.Trainer;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SimulatorQueriesTest {
  private static final int USERS = 120;
  private static final long DAY = 86_400;
  private static final List<String> A = List.of("i1", "i7");
  private static final List<String> B = List.of("i0", "i4");
  private static final QueryOptions DEFAULTS = QueryOptions.defaults();

  @TempDir static Path folder;
  private static Simulator simulator;

  /** Users of varied activity see slates of three, and come back sooner after a positive. */
  @BeforeAll
  static void train() throws IOException {
    var random = Seeds.stream(1, 1);
    StringBuilder log = new StringBuilder("time,user,item,reward\n");
    for (int user = 0; user < USERS; user++) {
      double rate = random.nextDouble(0.3, 1.5);
      for (double day = random.nextDouble(); day < 20; ) {
        int positives = 0;
        for (int slot = 0; slot < 3; slot++) {
          int item = 3 * (int) (4 * Math.pow(random.nextDouble(), 2)) + slot;
          int reward = random.nextDouble() < (item % 2 == user % 2 ? 0.4 : 0.1) ? 1 : 0;
          positives += reward;
          long time = 19_700 * DAY + (long) (day * DAY) + slot;
          log.append(time + ",u" + user + ",i" + item + "," + reward + "\n");
        }
        day += 0.03 - Math.log(1 - random.nextDouble()) / (rate * (1 + positives));
      }
    }
    Path file = Files.writeString(folder.resolve("log.csv"), log);
    simulator =
        Trainer.fit(Log.read(file, LogOptions.defaults()), TrainOptions.defaults().withEpochs(2));
  }

  @Test
  @Tag("slow")
  void everyQuestionAgreesWithCountingUnderEveryKindOfPolicy() {
    Agreement agreement = new Agreement(2000);
    List<String> specs =
        List.of(
            "logged",
            "random:share=0.5",
            "popular:inverse-temperature=3,epsilon=0.1",
            "nmf:rank=2");
    // One seed for each policy gives 30 scores, whose spread varies by 13%. Three give 7%.
    for (int seed = 0; seed < 3 * specs.size(); seed++) {
      Policy policy = Policies.parse(specs.get(seed % specs.size()));
      String user = "u" + seed % specs.size();
      Map<String, Question> questions = Agreement.questions(A, B, 2);
      questions.put("no visit", new NoVisit(1));
      if (policy.learns()) {
        // What a policy learns depends on the seed, and these runs must share a policy.
        questions.values().removeIf(question -> question.end() > 3);
      }
      agreement.add(
          questions,
          (question, options) -> Queries.ask(simulator, user, policy, question, options),
          seed);
    }
    QueriesTest.assertStandardNormal(agreement);
  }

  @Test
  @Tag("slow")
  void tablesAgreeWithTheRowsOfOrdinarySimulations() throws IOException {
    Policy policy = Policies.parse("ucb:inverse-temperature=4");
    Path rows = folder.resolve("rows.csv");
    int runs = 20;
    long hit = 0;
    long visited = 0;
    for (int seed = 0; seed < runs; seed++) {
      Simulation.write(simulator, policy, SimulateOptions.days(5).withSeed(seed), rows);
      List<String[]> lines =
          Files.readAllLines(rows).stream().skip(1).map(line -> line.split(",")).toList();
      visited += users(lines.stream());
      hit += users(lines.stream().filter(line -> A.contains(line[4]) && line[5].equals("1")));
    }
    QueryOptions options = DEFAULTS.withSamples(50);
    assertThat(Queries.askEach(simulator, policy, new Hit(A, 5), options).mean().estimate())
        .isCloseTo((double) hit / runs / USERS, within(0.04));
    assertThat(Queries.askEach(simulator, policy, new NoVisit(5), options).mean().estimate())
        .isCloseTo(1 - (double) visited / runs / USERS, within(0.015));
  }

  private static long users(Stream<String[]> lines) {
    return lines.map(line -> line[1]).distinct().count();
  }

  @Test
  void anItemThatIsAlmostNeverShownStillCountsInEverySlot() {
    double[] chances = new double[2];
    for (int i = 0; i < 2; i++) {
      float score = i == 0 ? 1e-7f : 2e-7f;
      Policy policy =
          (visitor, scores) -> {
            Arrays.fill(scores, 1);
            scores[simulator.items().indexOf("i3")] = score;
          };
      Answer answer = Queries.ask(simulator, "u1", policy, new Hit(List.of("i3"), 7), DEFAULTS);
      assertThat(answer.efficiency()).isGreaterThan(1e6);
      assertThat(answer.se()).isLessThan(0.05 * answer.estimate());
      chances[i] = answer.estimate();
    }
    assertThat(chances[1] / chances[0]).isCloseTo(2, within(0.01));
  }

  @Test
  void aLearningPolicyChangesTheAnswerOnlyAfterItRetrains() {
    QueryOptions options = DEFAULTS.withCurvePoints(2).withSamples(4000);
    Question question = new Hit(List.of("i3"), 6);
    Answer learning =
        Queries.ask(
            simulator, "u1", Policies.parse("ucb:inverse-temperature=50"), question, options);
    Answer uniform = Queries.ask(simulator, "u1", Policies.random(), question, options);
    assertThat(learning.curve().get(0).estimate())
        .isCloseTo(uniform.curve().get(0).estimate(), within(0.01));
    assertThat(learning.estimate()).isNotCloseTo(uniform.estimate(), within(5 * uniform.se()));
  }

  @Test
  void futuresWithNoVisitDoNotClaimCertainty() {
    Answer answer = Queries.ask(simulator, "u1", Policies.logged(), new Hit(A, 1e-7), DEFAULTS);
    assertThat(answer.estimate()).isZero();
    assertThat(answer.high()).isPositive();
  }

  @Test
  void answersDoNotDependOnTheThreads() {
    for (Method method : Method.values()) {
      QueryOptions options = DEFAULTS.withMethod(method).withSamples(300);
      assertThat(
              Queries.askNewcomer(
                  simulator, Policies.logged(), new Hit(A, 4), options.withThreads(1)))
          .isEqualTo(
              Queries.askNewcomer(
                  simulator, Policies.logged(), new Hit(A, 4), options.withThreads(3)));
    }
  }

  @Test
  void oneCommandWritesAChurnList() throws IOException {
    Path model = folder.resolve("m.model");
    Path table = folder.resolve("churn.csv");
    Path report = folder.resolve("churn.html");
    simulator.save(model);
    JsonNode all =
        Cli.run(
                "query",
                model,
                "--no-visit",
                "--within",
                2,
                "--out",
                table,
                "--report",
                report,
                "--json")
            .json();
    assertThat(all.get("rows").asInt()).isEqualTo(USERS);
    assertThat(report).content().contains("The most probable");
    String[] top = Files.readAllLines(table).get(1).split(",");
    JsonNode one =
        Cli.run("query", model, "--no-visit", "--within", 2, "--user", top[0], "--json").json();
    assertThat(one.get("estimate").asDouble())
        .isEqualTo(Double.parseDouble(top[1]))
        .isGreaterThan(all.get("estimate").asDouble());
    Cli.run("query", model, "--no-visit", "--within", 2, "--user", "nobody")
        .isRefused("no user 'nobody'");
    Cli.run("query", model, "--hit", "i99", "--within", 2, "--user", "u1")
        .isRefused("no item 'i99'");
    Cli.run("query", model, "--hit", "i1", "--within", 1e6, "--user", "u1").isRefused("3,650 days");
  }
}
