package accordion.policy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.Progress;
import accordion.model.Models;
import accordion.model.Simulator;
import accordion.model.TreeModels;
import accordion.model.parts.Imitator;
import accordion.model.parts.ImitatorBatch;
import accordion.model.parts.Parts;
import accordion.model.visits.Clock;
import accordion.policy.slate.ExploringPolicy;
import accordion.policy.slate.Shortlist;
import accordion.policy.slate.ShortlistDraw;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import accordion.simulate.engine.VisitorView;
import accordion.tensor.LazyWeights;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * With {@code rerank}, a visit asks only about its candidates, and comes out as if it had asked
 * about all.
 */
class RerankCostTest {
  private static final SimulateOptions WEEK = SimulateOptions.days(7).withThreads(1);
  private static final Simulator SAMPLE = Simulator.load(Path.of("models/sample.model"));

  @TempDir Path folder;

  /** The same scores, with no way to ask for one. */
  private record Whole(Policy inner) implements Policy {
    @Override
    public void score(Visitor visitor, float[] scores) {
      inner.score(visitor, scores);
    }

    @Override
    public Policy prepare(Catalog catalog) {
      return new Whole(inner.prepare(catalog));
    }
  }

  private static Simulator withTree() {
    int items = LazyWeights.FEWEST_ITEMS;
    Imitator flat = TreeModels.flat(items, 2, 0.5);
    double[] ones = DoubleStream.generate(() -> 0.1).limit(items).toArray();
    Parts dense =
        Models.simulator(
                Models.visits(Clock.flat(1, 7, Models.END), 1, 0, 0, 0, items), 40, 3, ones, ones)
            .parts();
    return new Simulator(dense.withImitators(List.of(flat.with(TreeModels.tree(flat, 1).tree()))));
  }

  private List<String[]> rows(Simulator simulator, Policy policy) throws IOException {
    Path file = folder.resolve("rows.csv");
    Simulation.write(
        simulator,
        Policies.named(Policies.boltzmann(Policies.rerank(policy, 12), 0.7), "mine"),
        WEEK,
        file,
        Progress.SILENT);
    return Files.readAllLines(file).stream().skip(1).sorted().map(line -> line.split(",")).toList();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ' ',
      value = {
        "false scores:file=F",
        "false rank:file=F",
        "false value:reward=2,popularity=1,file=F,score=1",
        "true value:logged=0.5,reward=1",
        "true logged"
      })
  void temperedRowsAndPropensitiesAreThoseOfWholeScores(boolean tree, String spec)
      throws IOException {
    Simulator simulator = tree ? withTree() : SAMPLE;
    List<String> items = simulator.items();
    Path table =
        Files.write(
            folder.resolve("items.csv"),
            Stream.concat(
                    Stream.of("item,score"),
                    IntStream.range(0, items.size())
                        .filter(item -> item % 5 > 0)
                        .mapToObj(item -> items.get(item) + "," + (1.5 + Math.sin(item))))
                .toList());
    Policy policy = ExploringPolicy.of(Policies.parse(spec.replace("=F", "=" + table))).base();
    List<String[]> found = rows(simulator, policy);
    List<String[]> expected = rows(simulator, new Whole(policy));
    assertThat(found).hasSizeGreaterThan(500).hasSameSizeAs(expected);
    for (int row = 0; row < found.size(); row++) {
      assertThat(Arrays.copyOf(found.get(row), 6)).isEqualTo(Arrays.copyOf(expected.get(row), 6));
      assertThat(Double.parseDouble(found.get(row)[6]))
          .isCloseTo(Double.parseDouble(expected.get(row)[6]), withinPercentage(0.05));
    }
  }

  @Test
  void scoresForEveryoneAreNotAskedForAtEachVisit() {
    AtomicInteger calls = new AtomicInteger();
    Policy shared =
        new Policy() {
          @Override
          public void score(Visitor visitor, float[] scores) {
            calls.incrementAndGet();
            Arrays.fill(scores, 1);
          }

          @Override
          public Scope scope() {
            return Scope.EVERYONE;
          }
        };
    assertThat(Simulation.run(SAMPLE, Policies.rerank(shared, 12), WEEK).visits())
        .isGreaterThan(1000);
    assertThat(calls).hasValue(1);
  }

  @Test
  void fittedUntilAsksForEachUsersWholeScoresOnce() {
    List<String> whole = new ArrayList<>();
    Reranker counting =
        visitor -> {
          int[] candidates = visitor.candidates();
          if (candidates.length > 12) {
            whole.add(visitor.user());
          }
          float[] scores = new float[candidates.length];
          IntStream.range(0, scores.length)
              .forEach(
                  i -> scores[i] = (float) Math.sin(candidates[i] + visitor.user().hashCode()));
          return scores;
        };
    Simulation.run(
        SAMPLE,
        Policies.fittedUntil(
            Policies.rerank(counting, 12), SAMPLE.provenance().end().minus(Duration.ofDays(14))),
        WEEK);
    assertThat(whole).hasSizeGreaterThan(SAMPLE.users().size() / 2).doesNotHaveDuplicates();
  }

  @Test
  void theLoggedRecommendersShareInTheChoiceIsTheSameDownATree() {
    Parts parts = withTree().parts();
    Parts scanned = parts.withImitators(List.of(parts.imitators().get(0).with(null)));
    assertThat(loggedShare(parts))
        .isBetween(0.5, 0.97)
        .isCloseTo(loggedShare(scanned), within(0.015));
  }

  private static double loggedShare(Parts parts) {
    try (ImitatorBatch batch = new ImitatorBatch(parts)) {
      VisitorView view =
          new VisitorView(parts, batch)
              .of("u0", 0, parts.states().get(0), batch.add(parts.states().get(0)));
      ShortlistDraw draws = new ShortlistDraw(parts.items().size());
      Random random = new Random(1);
      return IntStream.range(0, 1000)
          .mapToDouble(
              trial -> draws.draw(Shortlist.ALL.reranking(100), view, random).loggedShare(5))
          .average()
          .orElseThrow();
    }
  }
}
