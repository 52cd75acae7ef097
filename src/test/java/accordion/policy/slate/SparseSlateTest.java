package accordion.policy.slate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.Progress;
import accordion.core.Seeds;
import accordion.model.Models;
import accordion.model.TreeModels;
import accordion.model.features.Contexts;
import accordion.model.features.Features;
import accordion.model.features.Releases;
import accordion.model.features.UserGroups;
import accordion.model.parts.Behaviour;
import accordion.model.parts.Imitator;
import accordion.model.parts.ImitatorBatch;
import accordion.model.parts.Parts;
import accordion.model.state.History;
import accordion.model.state.UserState;
import accordion.policy.Catalog;
import accordion.policy.Feedback;
import accordion.policy.Policies;
import accordion.simulate.engine.VisitorView;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.inference.ChiSquareTest;
import org.apache.commons.rng.UniformRandomProvider;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Slates that are drawn without a scan, beside those from every item's score. */
class SparseSlateTest {
  private static final int ITEMS = 2100;

  @TempDir static Path folder;
  private static Parts parts;
  private static ImitatorBatch imitation;
  private static UserState state;

  /** One item in ten is new or not yet out, and the user has seen one in seven. */
  @BeforeAll
  static void makeWorld() throws IOException {
    double[] even = new double[ITEMS];
    Arrays.fill(even, 0.1);
    Parts plain =
        Models.simulator(Models.visits(Models.clock(), 1, 0, 0, 0, ITEMS), 2, 5, even, even)
            .parts();
    Imitator flat = TreeModels.flat(ITEMS, 3, 1);
    float[] pickup = {3, 2, 1.5f, 1, 0.5f, 0.8f};
    double[] released = new double[ITEMS];
    Arrays.setAll(released, i -> i % 10 == 0 ? Models.END + 10.5 - i / 40.0 : Releases.ALWAYS);
    parts =
        plain
            .withImitators(List.of(flat.with(0.2, pickup).with(TreeModels.tree(flat, 2).tree())))
            .with(
                new Behaviour(
                    plain.visits(),
                    plain.layouts(),
                    plain.arrivals(),
                    plain.response(),
                    plain.outcomes(),
                    new Features(new Releases(released), Contexts.NONE, UserGroups.NONE)));
    state = new UserState();
    state.time = Models.END;
    IntStream.range(0, ITEMS / 7).forEach(i -> History.add(state, 7 * i, i % 2 == 0));
    state.responses.like(14);
    state.responses.positives = 1;
    imitation = new ImitatorBatch(parts);
    imitation.add(state);
    writeTables();
  }

  private static void writeTables() throws IOException {
    Random random = new Random(1);
    StringBuilder ranks = new StringBuilder("user,item,score\n");
    StringBuilder vectors = new StringBuilder("item,f0,f1\n");
    for (int item = 0; item < ITEMS; item++) {
      ranks.append(item % 20 < 3 ? "u0,i" + item + "," + (random.nextInt(40) - 20) + "\n" : "");
      vectors.append("i" + item + "," + random.nextGaussian() + "," + random.nextGaussian() + "\n");
    }
    Files.writeString(folder.resolve("ranks.csv"), ranks);
    Files.writeString(folder.resolve("items.csv"), vectors);
    Files.writeString(folder.resolve("users.csv"), "user,f0,f1\nu0,0.5,-1.5\n");
  }

  @AfterAll
  static void close() {
    imitation.close();
  }

  private static final class SomeFeedback implements Feedback {
    @Override
    public int users() {
      return 30;
    }

    @Override
    public long impressions(int item) {
      return 40 + item % 50;
    }

    @Override
    public long positives(int item) {
      return item < 300 ? 1 + item % 30 : 0;
    }

    @Override
    public int[] liked(int user) {
      return IntStream.range(0, 300).filter(item -> item % 30 >= user).toArray();
    }

    @Override
    public RandomGenerator random() {
      return new Random(2);
    }
  }

  private static ExploringPolicy prepared(String spec) {
    return ExploringPolicy.of(Policies.parse(spec.replace("@", folder + "/")))
        .prepare(Catalog.of(parts, Progress.SILENT))
        .retrain(new SomeFeedback());
  }

  private static VisitorView visitor(String user) {
    return new VisitorView(parts, imitation).of(user, 0, state, 0).at(0, Seeds.stream(1, 1));
  }

  private static SlateSampler sparse(ExploringPolicy policy, String user) {
    SlateSampler slate = new SlateSampler(ITEMS);
    assertThat(slate.startSparse(policy, visitor(user))).isTrue();
    return slate;
  }

  private static double[] chances(SlateSampler slate) {
    return IntStream.range(0, ITEMS).mapToDouble(slate::probability).toArray();
  }

  static List<String> policies() {
    return List.of(
        "logged",
        "logged:exclude=seen,epsilon=0.1",
        "nmf:rank=3,exclude=liked",
        "thompson",
        "thompson:inverse-temperature=20,exclude=seen",
        "ucb:inverse-temperature=0.5",
        "popular:inverse-temperature=4,epsilon=0.3",
        "rank:file=@ranks.csv",
        "rank:file=@ranks.csv,exclude=seen,epsilon=0.2",
        "vectors:users=@users.csv,items=@items.csv,exclude=liked");
  }

  @ParameterizedTest
  @MethodSource("policies")
  void everyPropensityIsThatOfAScanDownToTheLastItem(String spec) {
    for (String user : List.of("u0", "u1")) {
      SlateSampler sparse = sparse(prepared(spec), user);
      SlateSampler dense = new SlateSampler(ITEMS);
      dense.fill(prepared(spec), visitor(user));
      UniformRandomProvider random = Seeds.stream(3, 3);
      for (int slot = 0; slot < ITEMS + 50 && !dense.isOver(); slot++) {
        if (slot < 3 || slot % 400 == 0) {
          assertThat(chances(sparse)).containsExactly(chances(dense), within(1e-4));
          assertThat(Arrays.stream(chances(sparse)).sum()).isCloseTo(1, within(1e-5));
        }
        int item = sparse.draw(random);
        double expected = dense.probability(item);
        assertThat(sparse.probability(item))
            .isPositive()
            .isCloseTo(expected, within(1e-3 * expected));
        sparse.take(item);
        dense.take(item);
        assertThat(sparse.isOver()).isEqualTo(dense.isOver());
      }
    }
  }

  @ParameterizedTest
  @MethodSource("policies")
  void drawsFollowThePropensities(String spec) {
    SlateSampler slate = sparse(prepared(spec), "u0");
    UniformRandomProvider random = Seeds.stream(4, 4);
    IntStream.range(0, 5).forEach(slot -> slate.take(slate.draw(random)));
    double[] chances = chances(slate);
    int draws = 100_000;
    // Rare items are pooled, by a rule that keeps new, seen and other items apart.
    double[] expected = new double[ITEMS + 70];
    long[] observed = new long[expected.length];
    int[] cell = new int[ITEMS];
    Arrays.setAll(cell, item -> chances[item] * draws < 10 ? ITEMS + item % 70 : item);
    IntStream.range(0, ITEMS).forEach(item -> expected[cell[item]] += chances[item] * draws);
    IntStream.range(0, draws).forEach(draw -> observed[cell[slate.draw(random)]]++);
    int[] used = IntStream.range(0, expected.length).filter(c -> expected[c] > 0).toArray();
    long[] counts = Arrays.stream(used).mapToLong(c -> observed[c]).toArray();
    assertThat(Arrays.stream(counts).sum()).isEqualTo(draws);
    if (used.length > 1) {
      double[] means = Arrays.stream(used).mapToDouble(c -> expected[c]).toArray();
      assertThat(new ChiSquareTest().chiSquareTest(means, counts)).isGreaterThan(1e-4);
    }
  }

  @ParameterizedTest
  @MethodSource("policies")
  void askingForPropensitiesOrDrawingEarlierSlatesChangesNoDraw(String spec) {
    int[][] slates = new int[3][600];
    SlateSampler slate = sparse(prepared(spec), "u0");
    for (int run = 0; run < slates.length; run++) {
      UniformRandomProvider random = Seeds.stream(5, 5);
      for (int slot = 0; slot < slates[run].length && !slate.isOver(); slot++) {
        slates[run][slot] = slate.draw(random);
        if (run == 1) {
          assertThat(slate.probability(slates[run][slot])).isPositive();
        }
        slate.take(slates[run][slot]);
      }
      slate.restart();
    }
    assertThat(slates[1]).isEqualTo(slates[0]).isEqualTo(slates[2]);
  }

  @Test
  void aGreedyBanditShowsItsBestItemsInOrder() {
    ExploringPolicy policy = prepared("thompson").exploring(Double.POSITIVE_INFINITY, 0);
    float[] scores = new float[ITEMS];
    policy.score(visitor("u0"), scores);
    parts.releases().hide(Models.END, scores, 0);
    float[] sorted = scores.clone();
    Arrays.sort(sorted);
    SlateSampler slate = sparse(policy, "u0");
    for (int slot = 0; slot < 100; slot++) {
      int item = slate.draw(Seeds.stream(6, slot));
      assertThat(scores[item]).isEqualTo(sorted[ITEMS - 1 - slot]);
      slate.take(item);
    }
  }
}
