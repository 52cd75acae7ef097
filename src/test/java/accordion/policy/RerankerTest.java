package accordion.policy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.Progress;
import accordion.export.MadeUp;
import accordion.model.Models;
import accordion.model.Simulator;
import accordion.model.TreeModels;
import accordion.model.parts.Imitator;
import accordion.model.parts.ImitatorBatch;
import accordion.model.parts.Parts;
import accordion.model.parts.RecentRows;
import accordion.model.visits.Clock;
import accordion.onnx.Graph;
import accordion.policy.slate.Candidates;
import accordion.policy.slate.Ranker;
import accordion.policy.slate.Shortlist;
import accordion.policy.slate.ShortlistDraw;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import accordion.simulate.engine.VisitorView;
import accordion.tensor.LazyWeights;
import accordion.tensor.WeightedSampler;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import onnx.Onnx.TensorProto.DataType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a policy sees of a visit, and scores for its candidates alone. */
class RerankerTest {
  private static final Path FEATURES =
      Path.of("src/test/resources/accordion/model/version-2-features.model");
  private static final SimulateOptions WEEK = SimulateOptions.days(7).withThreads(1);

  @TempDir Path folder;

  private static float score(int item) {
    return (float) Math.sin(item);
  }

  private static Reranker byItem() {
    return visitor -> {
      float[] scores = new float[visitor.candidates().length];
      IntStream.range(0, scores.length).forEach(i -> scores[i] = score(visitor.candidates()[i]));
      return scores;
    };
  }

  private static Ranker whole() {
    return (visitor, scores) ->
        IntStream.range(0, scores.length).forEach(item -> scores[item] = score(item));
  }

  private String rows(Simulator simulator, Policy policy) throws IOException {
    Path file = folder.resolve("rows.csv");
    Simulation.write(simulator, Policies.named(policy, "mine"), WEEK, file, Progress.SILENT);
    return Files.readAllLines(file).stream().sorted().collect(Collectors.joining("\n"));
  }

  @ParameterizedTest
  @ValueSource(ints = {12, 1000})
  void scoresForTheCandidatesGiveTheRowsOfScoresForAll(int candidates) throws IOException {
    Simulator simulator = Simulator.load(Path.of("models/sample.model"));
    assertThat(rows(simulator, Policies.exclude(Policies.rerank(byItem(), candidates), "liked")))
        .hasSizeGreaterThan(10_000)
        .isEqualTo(
            rows(simulator, Policies.exclude(Policies.rerank(whole(), candidates), "liked")));
  }

  @Test
  void soDoATableAndVectorsThatAreAskedAboutTheCandidatesAlone() throws IOException {
    Simulator simulator = Simulator.load(Path.of("models/sample.model"));
    List<String> items = simulator.items();
    String scores =
        IntStream.range(0, items.size())
            .mapToObj(item -> items.get(item) + "," + score(item) + "\n")
            .collect(Collectors.joining());
    Path table = Files.writeString(folder.resolve("items.csv"), "item,score\n" + scores);
    Path users =
        Files.writeString(
            folder.resolve("users.csv"),
            "user,score\n" + String.join(",1\n", simulator.users()) + ",1\n");
    UnaryOperator<Policy> served = policy -> Policies.exclude(Policies.rerank(policy, 12), "liked");
    assertThat(
            List.of(
                rows(simulator, served.apply(Policies.rank(table))),
                rows(simulator, served.apply(Policies.vectors(users, table)))))
        .containsOnly(rows(simulator, served.apply(whole())));
  }

  @Test
  void soDoTheyWhereAVisitHasSeveralSources() throws IOException {
    Simulator simulator = MadeUp.trained(folder);
    Set<String> asked = new HashSet<>();
    Reranker watching =
        visitor -> {
          asked.add(visitor.source() + " " + visitor.slots());
          return byItem().rank(visitor);
        };
    assertThat(rows(simulator, Policies.rerank(watching, 8)))
        .isEqualTo(rows(simulator, Policies.rerank(whole(), 8)));
    assertThat(asked).contains("home 3", "../search 1");
  }

  @Test
  void theHistoryHoldsTheRunsEarlierVisits() throws IOException {
    Simulator simulator = Simulator.load(FEATURES);
    Map<String, RecentImpressions> latest = new HashMap<>();
    Reranker watching =
        visitor -> {
          latest.put(visitor.user(), visitor.history());
          return byItem().rank(visitor);
        };
    Map<String, List<String[]>> played =
        rows(simulator, watching)
            .lines()
            .map(line -> line.split(","))
            .filter(row -> !row[0].equals("time"))
            .collect(Collectors.groupingBy(row -> row[1]));
    assertThat(latest.values()).anyMatch(past -> past.items().length > 0);
    latest.forEach(
        (user, past) -> {
          List<String[]> own = played.get(user);
          List<String[]> before =
              own.stream().filter(row -> !row[2].equals(own.get(own.size() - 1)[2])).toList();
          assertThat(
                  IntStream.range(0, past.items().length)
                      .mapToObj(
                          i ->
                              simulator.items().get(past.items()[i]) + (past.rewards()[i] ? 1 : 0)))
              .containsExactlyInAnyOrderElementsOf(
                  before
                      .subList(Math.max(0, before.size() - RecentRows.LENGTH), before.size())
                      .stream()
                      .map(row -> row[4] + row[5])
                      .toList());
          assertThat(past.outcomes()).containsOnlyKeys(simulator.outcomes());
        });
  }

  @Test
  void candidatesFromATreeComeAtTheImitatorsChances() {
    int items = LazyWeights.FEWEST_ITEMS;
    Imitator flat = TreeModels.flat(items, 2, 0.5);
    double[] ones = DoubleStream.generate(() -> 0.1).limit(items).toArray();
    Parts dense =
        Models.simulator(
                Models.visits(Clock.flat(1, 7, Models.END), 1, 0, 0, 0, items), 1, 3, ones, ones)
            .parts();
    Parts parts = dense.withImitators(List.of(flat.with(TreeModels.tree(flat, 1).tree())));
    try (ImitatorBatch batch = new ImitatorBatch(parts)) {
      VisitorView view =
          new VisitorView(parts, batch)
              .of("u0", 0, parts.states().get(0), batch.add(parts.states().get(0)));
      float[] weights = new float[items];
      view.loggedScores(weights);
      Random random = new Random(1);
      ShortlistDraw draws = new ShortlistDraw(items);
      WeightedSampler urn = new WeightedSampler(items);
      urn.fill(weights);
      // The mean log weight of the 40 candidates, by the tree and by an urn.
      double[] sums = new double[2];
      for (int trial = 0; trial < 2000; trial++) {
        Candidates drawn = draws.draw(Shortlist.ALL.reranking(40), view, random);
        assertThat(drawn.items()).doesNotHaveDuplicates();
        urn.putBack();
        for (int item : drawn.items()) {
          int other = urn.find(random.nextDouble());
          urn.remove(other);
          sums[0] += Math.log(weights[item]) / 80_000;
          sums[1] += Math.log(weights[other]) / 80_000;
        }
      }
      assertThat(sums[0]).isCloseTo(sums[1], within(0.025));
    }
  }

  @Test
  void anOnnxModelScoresCandidatesByTheHistory() throws IOException {
    Simulator simulator = Simulator.load(Path.of("models/sample.model"));
    // Up by the item's number while the user's history has an even count of positives, and else
    // down.
    Graph graph = new Graph("parity");
    String positives =
        graph.apply(
            "MatMul",
            graph.input("history_rewards", DataType.FLOAT, Graph.BATCH, 8),
            graph.matrix(
                "ones", Stream.generate(() -> new float[] {1}).limit(8).toArray(float[][]::new)));
    String sign = graph.apply("Cos", graph.apply("Mul", positives, graph.scalar(Math.PI)));
    graph.output(
        "scores",
        graph.apply("Mul", graph.input("candidates", DataType.FLOAT, Graph.BATCH, "n"), sign),
        Graph.BATCH,
        "n");
    Path onnx = Files.write(folder.resolve("parity.onnx"), graph.bytes());
    Path items =
        Files.write(
            folder.resolve("items.csv"),
            Stream.concat(Stream.of("item"), simulator.items().stream()).toList());
    Reranker same =
        visitor -> {
          boolean[] rewards = visitor.history().rewards();
          long count =
              IntStream.range(Math.max(0, rewards.length - 8), rewards.length)
                  .filter(i -> rewards[i])
                  .count();
          float[] scores = new float[visitor.candidates().length];
          IntStream.range(0, scores.length)
              .forEach(i -> scores[i] = visitor.candidates()[i] * (count % 2 == 0 ? 1 : -1));
          return scores;
        };
    assertThat(
            rows(simulator, Policies.parse("onnx:file=" + onnx + ",items=" + items + ",rerank=12")))
        .isEqualTo(rows(simulator, Policies.rerank(same, 12)));
  }

  @Test
  void closeScoresKeepTheirOrderAndPaddingIsNotShown() throws IOException {
    Simulator simulator = Simulator.load(Path.of("models/sample.model"));
    List<String> found = new ArrayList<>();
    for (DoubleUnaryOperator scale :
        List.<DoubleUnaryOperator>of(
            x -> x, x -> 1.7e9 + x, x -> 1 - 1e-9 * Math.exp(-x), x -> 1e300 * x)) {
      Stream<String> scores =
          IntStream.range(0, simulator.items().size())
              .mapToObj(
                  item -> simulator.items().get(item) + "," + scale.applyAsDouble(score(item)));
      Stream<String> padding =
          Stream.of("-1,-3.4028235e+38", "-1,-3.4028235e+38").limit(found.size());
      Files.write(
          folder.resolve("scores.csv"),
          Stream.of(Stream.of("item,score"), scores, padding)
              .flatMap(Function.identity())
              .toList());
      found.add(rows(simulator, Policies.rerank(Policies.rank(folder.resolve("scores.csv")), 12)));
    }
    assertThat(found).map(rows(simulator, Policies.rerank(whole(), 12))::equals).containsOnly(true);
  }
}
