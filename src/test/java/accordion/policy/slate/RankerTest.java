package accordion.policy.slate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.core.Seeds;
import accordion.policy.Visitor;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.junit.jupiter.api.Test;

class RankerTest {
  private static final int ITEMS = 300;

  private record Guest(float[] logged, RandomGenerator random) implements Visitor {
    @Override
    public String user() {
      return "u";
    }

    @Override
    public int index() {
      return 0;
    }

    @Override
    public double day() {
      return 0;
    }

    @Override
    public int[] liked() {
      return new int[0];
    }

    @Override
    public void loggedScores(float[] scores) {
      System.arraycopy(logged, 0, scores, 0, scores.length);
    }

    @Override
    public void predictedRewards(float[] probabilities) {
      throw new UnsupportedOperationException();
    }
  }

  private static ExploringPolicy ranking(float... given) {
    return ExploringPolicy.of(
        (Ranker) (visitor, scores) -> System.arraycopy(given, 0, scores, 0, given.length));
  }

  private static List<Integer> whole(SlateSampler slate) {
    UniformRandomProvider random = Seeds.stream(1, 1);
    List<Integer> items = new ArrayList<>();
    while (!slate.isOver()) {
      int item = slate.draw(random);
      assertThat(slate.probability(item)).isPositive();
      items.add(item);
      slate.take(item);
    }
    return items;
  }

  @Test
  void aSlateIsTheScoresInOrderWhateverTheirSignOrScale() {
    Random random = new Random(1);
    float[] scores = new float[ITEMS];
    for (int item = 0; item < ITEMS; item++) {
      scores[item] = item % 3 == 0 ? random.nextInt(5) - 2 : (float) (1e-6 * random.nextGaussian());
    }
    scores[7] = Float.NaN;
    scores[8] = Float.NEGATIVE_INFINITY;
    scores[9] = -Float.MAX_VALUE;
    scores[10] = Float.POSITIVE_INFINITY;
    SlateSampler slate = new SlateSampler(ITEMS);
    slate.fill(ranking(scores), null);
    List<Integer> items = whole(slate);
    assertThat(items)
        .hasSize(ITEMS - 2)
        .doesNotHaveDuplicates()
        .doesNotContain(7, 8)
        .isSortedAccordingTo(Comparator.comparingDouble(item -> -scores[item]));
    slate.restart();
    assertThat(whole(slate)).isEqualTo(items);
  }

  @Test
  void tiesShareASlotAndEpsilonMixesIn() {
    SlateSampler slate = new SlateSampler(4);
    slate.fill(ranking(0, -0f, -1, Float.NaN).exploring(Double.POSITIVE_INFINITY, 0.2), null);
    assertThat(IntStream.range(0, 4).mapToDouble(slate::probability).toArray())
        .containsExactly(new double[] {0.45, 0.45, 0.05, 0.05}, within(1e-12));
    slate.take(2);
    slate.take(0);
    assertThat(slate.probability(1)).isCloseTo(0.9, within(1e-12));
  }

  @Test
  void weightsDependOnlyOnTheOrder() {
    float[] logits = new float[4];
    float[] ranks = new float[4];
    ranking(-3, 2, -1e9f, Float.NaN).score(null, logits);
    ranking(0.5f, 1, 0.33f, Float.NaN).score(null, ranks);
    assertThat(logits).containsExactly(ranks);
    assertThat(logits)
        .containsExactly(
            new float[] {
              (float) Math.sqrt(2.5 / 1.5), (float) Math.sqrt(7), (float) Math.sqrt(0.6), 0
            },
            within(1e-6f));
  }

  @Test
  void aVisitorWithNoScoreIsServedAsLogged() {
    SlateSampler slate = new SlateSampler(2);
    slate.fill(ranking(Float.NaN, Float.NaN), new Guest(new float[] {3, 1}, new Random(1)));
    assertThat(slate.probability(0)).isCloseTo(0.75, within(1e-6));
  }

  /** Each item has a hidden match, which the logged weights follow and the ranker cannot see. */
  @Test
  void rerankingKeepsAsMuchOfTheLoggedKnowledgeAsItSays() {
    Random random = new Random(2);
    int[] sizes = {6, 60, 200, ITEMS};
    double[] match = new double[sizes.length];
    double[] claimed = new double[sizes.length];
    int trials = 500;
    SlateSampler slate = new SlateSampler(ITEMS);
    for (int trial = 0; trial < trials; trial++) {
      double[] hidden = random.doubles(ITEMS).map(ignored -> random.nextGaussian()).toArray();
      float[] logged = new float[ITEMS];
      IntStream.range(0, ITEMS).forEach(item -> logged[item] = (float) Math.exp(hidden[item]));
      for (int size = 0; size < sizes.length; size++) {
        slate.fill(
            ranking(new float[ITEMS]).among(Shortlist.ALL.reranking(sizes[size])),
            new Guest(logged, random));
        assertThat(IntStream.range(0, ITEMS).filter(item -> slate.probability(item) > 0))
            .hasSize(sizes[size]);
        match[size] +=
            IntStream.range(0, ITEMS)
                .mapToDouble(item -> slate.probability(item) * hidden[item])
                .sum();
        claimed[size] += slate.shortlistedShare(6) / trials;
      }
    }
    for (int size = 0; size < sizes.length; size++) {
      assertThat(claimed[size]).isCloseTo(match[size] / match[0], within(0.04));
    }
    assertThat(claimed[2]).isBetween(0.2, 0.6);
  }
}
